package howdah;

import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadFactory;

/** Threads that never keep the JVM alive. */
final class Daemons {
  static final ThreadFactory FACTORY =
      task -> {
        Thread thread = new Thread(task, "howdah");
        thread.setDaemon(true);
        return thread;
      };

  static ExecutorService inOrder() {
    return Executors.newSingleThreadExecutor(FACTORY);
  }

  static void start(Runnable task) {
    FACTORY.newThread(task).start();
  }
}
