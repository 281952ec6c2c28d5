package howdah;

import java.io.IOException;
import java.io.NotSerializableException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import org.apache.spark.TaskContext;
import org.apache.spark.rdd.RDD;
import org.apache.spark.util.TaskCompletionListener;
import scala.Tuple2;

/** One partition of a stage, as the blocks that a Node process makes. Node asks for its input as it needs it. */
final class NodeTask implements Iterator<Object> {
  /** Marks a failure of Howdah's in the text that Spark keeps of an exception. */
  static final String FAILURE = "Howdah task failed: ";

  private static final int BYTES_PER_ANSWER = 1 << 19;
  /** Spark counts attempts afresh when it reruns a stage, but each needs a number of its own. */
  private static final int ATTEMPTS_PER_STAGE = 1000;
  /** A coalesced partition can have thousands of inputs, which should not all be held at once. */
  private static final int MAX_OPENED_EARLY = 4;

  private final StageRDD stage;
  private final StageRDD.Part part;
  private final TaskContext context;
  private final Code code;
  private final List<scala.collection.Iterator<?>> inputs = new ArrayList<>();
  private final Map<Integer, scala.collection.Iterator<?>> readers = new HashMap<>();
  private NodeProcess node;
  private Object ready;
  private int blocks;
  private long bytes;

  NodeTask(StageRDD stage, StageRDD.Part part, TaskContext context) {
    this.stage = stage;
    this.part = part;
    this.context = context;
    code = stage.code;
    for (int index = 0; index < part.inputs.size(); index++) {
      // A persisted input may need a Node process too. Going first, it leaves that process for this task.
      inputs.add(index < MAX_OPENED_EARLY && parentOf(index) instanceof StageRDD ? open(index) : null);
    }
    context.addTaskCompletionListener(
        (TaskCompletionListener)
            ended -> {
              if (node != null) node.end();
            });
    try {
      node = NodeProcess.borrow(code, context);
      Frame task = Frame.of("task").with("job", code.job).with("kind", stage.kind);
      node.channel.write(task.with("attempt", attempt()).add(part.slice));
    } catch (IOException error) {
      throw lost(error);
    }
  }

  static int attemptOf(int stageAttempt, int taskAttempt) {
    return stageAttempt * ATTEMPTS_PER_STAGE + taskAttempt;
  }

  private int attempt() {
    int first = Integer.parseInt(context.getLocalProperty(Job.FIRST_ATTEMPT));
    return first + attemptOf(context.stageAttemptNumber(), context.attemptNumber());
  }

  private RDD<?> parentOf(int input) {
    return stage.parents.get(part.inputs.get(input).parent);
  }

  private scala.collection.Iterator<?> open(int index) {
    return parentOf(index).iterator(part.inputs.get(index).partition, context);
  }

  /** An input from its start: the one that was opened early, for its first reader. */
  private scala.collection.Iterator<?> take(int index) {
    var opened = inputs.set(index, null);
    return opened != null ? opened : open(index);
  }

  @Override
  public boolean hasNext() {
    while (ready == null && node != null) {
      Frame frame;
      try {
        frame = node.channel.read();
      } catch (IOException error) {
        throw lost(error);
      }
      Frame answer = handle(frame);
      try {
        if (answer != null) node.channel.write(answer);
      } catch (IOException error) {
        throw lost(error);
      }
    }
    return ready != null;
  }

  @Override
  public Object next() {
    if (!hasNext()) throw new NoSuchElementException();
    Object block = ready;
    ready = null;
    return block;
  }

  private Frame handle(Frame frame) {
    Frame answer = Frame.of("answer").with("request", frame.number("request"));
    switch (frame.type()) {
      case "code":
        return answer.add(code.bytes.value());
      case "shared":
        return answer.add(code.shared.get(frame.number("id")).value());
      case "read":
        var input = readers.computeIfAbsent(frame.number("reader"), reader -> take(frame.number("input")));
        for (long size = 0; size < BYTES_PER_ANSWER && input.hasNext(); ) {
          Object item = input.next();
          byte[] block = (byte[]) (item instanceof Tuple2 ? ((Tuple2<?, ?>) item)._2() : item);
          answer.add(block);
          size += block.length;
        }
        if (!input.hasNext()) readers.remove(frame.number("reader"));
        return answer.with("isLast", !input.hasNext());
      case "block":
        byte[] block = frame.blobs.get(0);
        bytes += block.length;
        byte[] key = Plan.shuffleKey(frame.number("partition"), part.index(), blocks++);
        ready = stage.isShuffled() ? new Tuple2<>(key, block) : block;
        return null;
      case "progress":
        showProgress(frame);
        return null;
      default:
        finish(frame);
        return null;
    }
  }

  /** Spark's own pages show these, and its heartbeats take them to the driver. */
  private void showProgress(Frame frame) {
    var metrics = frame.get("metrics");
    if (metrics.path("bytesRead").asLong() > 0) {
      context.taskMetrics().inputMetrics().setBytesRead(metrics.path("bytesRead").asLong());
    }
    if (metrics.path("recordsWritten").asLong() > 0) {
      context.taskMetrics().outputMetrics().setBytesWritten(metrics.path("bytesWritten").asLong());
      context.taskMetrics().outputMetrics().setRecordsWritten(metrics.path("recordsWritten").asLong());
    }
  }

  private void finish(Frame end) {
    if (end.get("isFatal").asBoolean()) node.end();
    else node.giveBack();
    node = null;
    if (end.header.has("failure")) throw failure(FAILURE + end.get("failure"), end.get("isTransient").asBoolean());
    showProgress(end);
    end.with("stage", stage.key).with("partition", part.index()).with("task", context.taskAttemptId());
    end.with("job", context.getLocalProperty(Job.ID)).with("outputBytes", bytes);
    code.reports.add(new Reports.Report(end.header.toString(), end.blobs.get(0)));
  }

  private RuntimeException lost(IOException error) {
    context.killTaskIfInterrupted();
    boolean isMissing = error instanceof NodeProcess.CannotStart;
    String reason = node == null ? error.getMessage() : node.causeOfDeath();
    var failure = Frame.JSON.createObjectNode().put("code", isMissing ? "MISSING_DEPENDENCY" : "WORKER_LOST");
    failure.put("message", reason).putObject("place").put("partition", part.index());
    return failure(FAILURE + failure, true);
  }

  /** NotSerializableException is one of the few after which Spark does not try a task again. */
  static RuntimeException failure(String text, boolean isTransient) {
    return NodeTask.<RuntimeException>raise(isTransient ? new IOException(text) : new NotSerializableException(text));
  }

  @SuppressWarnings("unchecked")
  private static <E extends Exception> E raise(Exception error) throws E {
    throw (E) error;
  }
}
