package howdah;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeoutException;
import org.apache.spark.SparkContext;
import org.apache.spark.TaskContext;
import scala.collection.Iterator;
import scala.runtime.AbstractFunction2;
import scala.runtime.BoxedUnit;

/** One action. It is one Spark job, or a series of them when Node takes the results a few partitions at a time. */
final class Job {
  static final String ID = "howdah.job";
  static final String FIRST_ATTEMPT = "howdah.firstAttempt";

  /** A task on an executor that has gone silent is not worth waiting for any longer. */
  private static final long SETTLE_MILLIS = 60_000;

  private static final long POLL_MILLIS = 20;

  final int id;
  final int firstAttempt;
  final Set<Long> runningTasks = ConcurrentHashMap.newKeySet();
  /** Not the id, which the steps of a job share: a late cancel must not reach the next. */
  private final String group = "howdah-" + UUID.randomUUID();

  private final Bridge bridge;
  private final SparkContext spark;
  private final Frame request;
  private final StageRDD stage;
  private final Semaphore turns = new Semaphore(1);
  private volatile boolean isCancelled;
  private volatile boolean isRunning = true;

  Job(Bridge bridge, Frame request, StageRDD stage) {
    this.bridge = bridge;
    this.request = request;
    this.stage = stage;
    spark = bridge.spark;
    id = request.number("job");
    firstAttempt = request.number("firstAttempt");
  }

  void start() {
    bridge.jobs.put(id, this);
    Daemons.start(this::run);
  }

  void resume() {
    turns.release();
  }

  void cancel() {
    isCancelled = true;
    turns.release();
    // Spark ignores the cancelling of a job that it has yet to hear of.
    Daemons.start(
        () -> {
          for (; isRunning && !spark.isStopped(); pause()) spark.cancelJobGroup(group);
        });
  }

  private void run() {
    Frame end = Frame.of("jobEnd").with("job", id);
    try {
      spark.setJobGroup(group, request.text("name"), false);
      spark.setLocalProperty(ID, String.valueOf(id));
      spark.setLocalProperty(FIRST_ATTEMPT, String.valueOf(firstAttempt));
      spark.setCallSite(request.text("name"));
      for (JsonNode window : request.get("windows")) {
        turns.acquire();
        if (isCancelled) break;
        List<Object> partitions = new ArrayList<>();
        window.forEach(partition -> partitions.add(partition.asInt()));
        spark.runJob(stage, new Gather(), StageRDD.seqOf(partitions), new Deliver(partitions), Plan.anyClass());
      }
    } catch (Throwable error) {
      end.with("error", error.getMessage() == null ? error.toString() : error.getMessage());
      // A task that was launched at the last moment is announced only after the failure.
      pause();
    }
    isRunning = false;
    settle();
    bridge.jobs.remove(id);
    bridge.send(end);
  }

  /** Killed and speculative tasks outlive a Spark job, and may still be writing. */
  private void settle() {
    long deadline = System.currentTimeMillis() + SETTLE_MILLIS;
    try {
      while (!spark.isStopped() && System.currentTimeMillis() < deadline) {
        spark.listenerBus().waitUntilEmpty(SETTLE_MILLIS);
        if (runningTasks.isEmpty()) return;
        pause();
      }
    } catch (TimeoutException overdue) {
      // The job's outcome is known all the same.
    }
  }

  private static void pause() {
    java.util.concurrent.locks.LockSupport.parkNanos(POLL_MILLIS * 1_000_000);
  }

  private static final class Gather extends AbstractFunction2<TaskContext, Iterator<Object>, byte[][]>
      implements Serializable {
    @Override
    public byte[][] apply(TaskContext context, Iterator<Object> blocks) {
      List<byte[]> all = new ArrayList<>();
      while (blocks.hasNext()) all.add((byte[]) blocks.next());
      return all.toArray(new byte[0][]);
    }
  }

  private final class Deliver extends AbstractFunction2<Object, byte[][], BoxedUnit> {
    private final List<Object> partitions;

    Deliver(List<Object> partitions) {
      this.partitions = partitions;
    }

    @Override
    public BoxedUnit apply(Object index, byte[][] blocks) {
      Frame result = Frame.of("result").with("job", id).with("partition", partitions.get((Integer) index));
      result.blobs.addAll(List.of(blocks));
      bridge.send(result);
      return BoxedUnit.UNIT;
    }
  }
}
