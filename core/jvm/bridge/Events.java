package howdah;

import java.util.HashMap;
import java.util.Map;
import org.apache.spark.ExceptionFailure;
import org.apache.spark.InternalAccumulator;
import org.apache.spark.TaskFailedReason;
import org.apache.spark.TaskKilled;
import org.apache.spark.scheduler.AccumulableInfo;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerExecutorMetricsUpdate;
import org.apache.spark.scheduler.SparkListenerStageCompleted;
import org.apache.spark.scheduler.SparkListenerStageSubmitted;
import org.apache.spark.scheduler.SparkListenerTaskEnd;
import org.apache.spark.scheduler.SparkListenerTaskStart;
import org.apache.spark.scheduler.TaskInfo;
import scala.collection.JavaConverters;

/** Tells Node of the stages and tasks that Spark runs. */
final class Events extends SparkListener {
  private final Bridge bridge;
  /** By Spark's id for the stage. */
  private final Map<Integer, Job> jobs = new HashMap<>();

  Events(Bridge bridge) {
    this.bridge = bridge;
  }

  private Frame event(String type, int stage) {
    return Frame.of(type).with("job", jobs.containsKey(stage) ? jobs.get(stage).id : -1).with("stageId", stage);
  }

  @Override
  public void onStageSubmitted(SparkListenerStageSubmitted event) {
    var stage = event.stageInfo();
    jobs.values().removeIf(job -> bridge.jobs.get(job.id) != job);
    Job job = bridge.jobs.get(Integer.valueOf(event.properties().getProperty(Job.ID)));
    if (job == null) return;
    jobs.put(stage.stageId(), job);
    String key = stage.rddInfos().head().name().split(" ")[0];
    bridge.send(event("stageStart", stage.stageId()).with("stage", key).with("tasks", stage.numTasks()));
  }

  @Override
  public void onStageCompleted(SparkListenerStageCompleted event) {
    var stage = event.stageInfo();
    if (stage.failureReason().isEmpty()) bridge.send(event("stageEnd", stage.stageId()));
  }

  @Override
  public void onTaskStart(SparkListenerTaskStart event) {
    TaskInfo task = event.taskInfo();
    Job job = jobs.get(event.stageId());
    if (job == null) return;
    job.runningTasks.add(task.taskId());
    Frame start = event("taskStart", event.stageId()).with("task", task.taskId()).with("partition", task.partitionId());
    start.with("attempt", job.firstAttempt + NodeTask.attemptOf(event.stageAttemptId(), task.attemptNumber()));
    bridge.send(start.with("worker", "executor " + task.executorId() + " on " + task.host()));
  }

  @Override
  public void onExecutorMetricsUpdate(SparkListenerExecutorMetricsUpdate event) {
    for (var task : JavaConverters.seqAsJavaList(event.accumUpdates())) {
      for (AccumulableInfo metric : JavaConverters.seqAsJavaList(task._4())) {
        if (!metric.name().contains(InternalAccumulator.input$.MODULE$.BYTES_READ())) continue;
        Frame progress = event("taskProgress", (Integer) task._2()).with("task", task._1());
        bridge.send(progress.with("bytesRead", metric.update().get()));
      }
    }
  }

  @Override
  public void onTaskEnd(SparkListenerTaskEnd event) {
    Frame end = event("taskEnd", event.stageId()).with("task", event.taskInfo().taskId());
    var reason = event.reason();
    String description = reason instanceof ExceptionFailure ? ((ExceptionFailure) reason).description() : null;
    if (description != null && description.startsWith(NodeTask.FAILURE)) {
      end.with("failure", description.substring(NodeTask.FAILURE.length()));
    } else if (reason instanceof TaskFailedReason) {
      end.with("reason", ((TaskFailedReason) reason).toErrorString()).with("wasKilled", reason instanceof TaskKilled);
    }
    bridge.send(end);
    if (jobs.containsKey(event.stageId())) jobs.get(event.stageId()).runningTasks.remove(event.taskInfo().taskId());
  }
}
