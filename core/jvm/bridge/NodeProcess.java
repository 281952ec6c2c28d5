package howdah;

import java.io.IOException;
import java.io.Serializable;
import java.net.ServerSocket;
import java.net.SocketTimeoutException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Deque;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ScheduledFuture;
import java.util.concurrent.TimeUnit;
import org.apache.spark.SparkEnv;
import org.apache.spark.TaskContext;
import org.apache.spark.network.util.JavaUtils;

/** A long-lived Node process on an executor, which runs one task at a time. It ends when its input closes. */
final class NodeProcess {
  static final class Command implements Serializable {
    final String node;
    /** Its path on the driver's machine. */
    final String script;

    final String argument;

    Command(Frame start) {
      node = start.text("node");
      script = start.text("script");
      argument = start.text("argument");
    }
  }

  static final class CannotStart extends IOException {
    CannotStart(Command command, String reason) {
      super(
          "The executor on " + SparkEnv.get().blockManager().blockManagerId().host()
              + " cannot run '" + command.node + "'. Install Node.js 20.19 or later there,"
              + " and set howdah.executor.node to its path. " + reason);
    }
  }

  /** How long a cancelled task has to abort what it is writing. */
  private static final int GRACE_SECONDS = 3;

  private static final int POLL_MILLIS = 100;
  /** worker-main.ts exits with this when its heap is full. */
  private static final int OUT_OF_MEMORY = 87;
  /** By SIGKILL. */
  private static final int KILLED = 128 + 9;

  private static final Deque<NodeProcess> IDLE = new ConcurrentLinkedDeque<>();
  private static final ScheduledExecutorService WATCHDOG = Executors.newSingleThreadScheduledExecutor(Daemons.FACTORY);
  private static Tokens tokens;

  final Channel channel;
  private final Process process;
  private final LastLines output;
  private final Path scratch;
  private ScheduledFuture<?> watch;

  private NodeProcess(Command command, Path root) throws IOException {
    scratch = Files.createTempDirectory(root.getParent(), "node-");
    String secret = Channel.newSecret();
    try (ServerSocket server = Channel.listen()) {
      String script = Shipments.locate(root, command.script).toString();
      var builder = new ProcessBuilder(command.node, script, command.argument, root.toString(), scratch.toString());
      builder.environment().put("HOWDAH_EXECUTOR", server.getLocalPort() + ":" + secret);
      builder.environment().put("HOWDAH_FORMAT_SERVER", FormatServer.address(root));
      // The executors of a local-cluster inherit the secret of the driver, which is not for user code.
      builder.environment().remove("HOWDAH_DRIVER");
      builder.environment().put("HADOOP_TOKEN_FILE_LOCATION", tokens.file.toString());
      try {
        process = builder.start();
      } catch (IOException error) {
        throw new CannotStart(command, error.getMessage());
      }
      output = new LastLines(process);
      channel = await(server, secret, command);
    }
  }

  private Channel await(ServerSocket server, String secret, Command command) throws IOException {
    server.setSoTimeout(POLL_MILLIS);
    while (process.isAlive()) {
      try {
        Channel admitted = Channel.admit(server.accept(), secret);
        if (admitted != null) return admitted;
      } catch (SocketTimeoutException notYet) {
        if (TaskContext.get().isInterrupted()) process.destroyForcibly();
      }
    }
    throw new CannotStart(command, "It exited with code " + process.exitValue() + ". " + output.quote());
  }

  /** Before each task, and each second for one that outlasts a token. */
  private static synchronized void refreshTokens(Path root) throws IOException {
    if (tokens == null) {
      tokens = new Tokens(root.getParent());
      Runnable refresh =
          () -> {
            try {
              tokens.refresh();
            } catch (IOException unwritten) {
              // The next task fails with the reason.
            }
          };
      WATCHDOG.scheduleWithFixedDelay(refresh, 1, 1, TimeUnit.SECONDS);
    }
    tokens.refresh();
  }

  static NodeProcess borrow(Code code, TaskContext context) throws IOException {
    Path root = Shipments.unpack(code.shipments);
    refreshTokens(root);
    NodeProcess found = IDLE.poll();
    for (; found != null && !found.process.isAlive(); found = IDLE.poll()) found.end();
    NodeProcess node = found != null ? found : new NodeProcess(code.command, root);
    node.output.clear();
    // The task's own thread may be blocked on the socket, where it would not notice that Spark has killed it.
    Runnable check =
        () -> {
          if (context.isInterrupted()) node.channel.close();
        };
    node.watch = WATCHDOG.scheduleWithFixedDelay(check, POLL_MILLIS, POLL_MILLIS, TimeUnit.MILLISECONDS);
    return node;
  }

  void giveBack() {
    watch.cancel(false);
    IDLE.push(this);
  }

  /** Closing the socket cancels the task. One that does not stop in time is killed. */
  void end() {
    watch.cancel(false);
    channel.close();
    if (!hasExited()) {
      process.descendants().forEach(ProcessHandle::destroyForcibly);
      process.destroyForcibly();
      hasExited();
    }
    try {
      JavaUtils.deleteRecursively(scratch.toFile());
    } catch (Exception kept) {
      // Spark removes the executor's folders when it ends.
    }
  }

  String causeOfDeath() {
    String host = SparkEnv.get().blockManager().blockManagerId().host();
    String what = "The Node process of executor " + SparkEnv.get().executorId() + " on " + host;
    if (!hasExited()) return what + " stopped answering. " + output.quote();
    int code = process.exitValue();
    if (code == OUT_OF_MEMORY) {
      return what + " ran out of memory. Raise the context's `memory` or howdah.worker.heap,"
          + " or hold less in the job's functions. " + output.quote();
    }
    String advice = code == KILLED ? " It was killed, perhaps for its memory: see spark.executor.memoryOverhead." : "";
    return what + " exited with code " + code + "." + advice + " " + output.quote();
  }

  private boolean hasExited() {
    try {
      return process.waitFor(GRACE_SECONDS, TimeUnit.SECONDS);
    } catch (InterruptedException interrupted) {
      return !process.isAlive();
    }
  }
}
