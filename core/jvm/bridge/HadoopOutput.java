package howdah;

import java.io.IOException;
import java.nio.ByteBuffer;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.DataInputBuffer;
import org.apache.hadoop.io.NullWritable;
import org.apache.hadoop.io.Writable;
import org.apache.hadoop.io.WritableFactories;
import org.apache.hadoop.mapred.FileOutputFormat;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.Reporter;
import org.apache.hadoop.mapreduce.JobContext;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.mapreduce.OutputCommitter;
import org.apache.hadoop.mapreduce.OutputFormat;
import org.apache.hadoop.mapreduce.TaskAttemptContext;
import org.apache.hadoop.mapreduce.TaskAttemptID;
import org.apache.hadoop.mapreduce.TaskID;
import org.apache.hadoop.mapreduce.TaskType;
import org.apache.hadoop.mapreduce.task.JobContextImpl;
import org.apache.hadoop.mapreduce.task.TaskAttemptContextImpl;
import org.apache.hadoop.util.ReflectionUtils;

/** An OutputFormat of either of Hadoop's APIs. A task only writes: the driver commits the attempt that it accepts. */
abstract class HadoopOutput {
  interface Sink {
    void write(Object key, Object value) throws Exception;
  }

  static final class Writer {
    final Sink sink;
    final AutoCloseable closer;

    Writer(Sink sink, AutoCloseable closer) {
      this.sink = sink;
      this.closer = closer;
    }
  }

  final Class<?> type;
  final JobConf conf;
  final JobID jobId;

  private HadoopOutput(Class<?> type, JobConf conf, Frame request) throws ClassNotFoundException {
    this.type = type;
    this.conf = conf;
    jobId = new JobID(request.text("saveId"), 0);
    conf.setOutputKeyClass(conf.getClassByName(request.text("keyClass")));
    conf.setOutputValueClass(conf.getClassByName(request.text("valueClass")));
    conf.set("mapreduce.job.id", jobId.toString());
    if (!request.text("folder").isEmpty()) FileOutputFormat.setOutputPath(conf, new Path(request.text("folder")));
  }

  static HadoopOutput of(Class<?> type, JobConf conf, Frame request) throws ClassNotFoundException {
    if (org.apache.hadoop.mapred.OutputFormat.class.isAssignableFrom(type)) return new OldApi(type, conf, request);
    if (OutputFormat.class.isAssignableFrom(type)) return new NewApi(type, conf, request);
    throw new IllegalArgumentException(type.getName() + " is not an OutputFormat");
  }

  abstract void checkTarget() throws Exception;

  abstract JobContext job();

  abstract TaskAttemptContext contextOf(JobConf taskConf, TaskAttemptID id);

  abstract OutputCommitter committer(TaskAttemptContext task) throws Exception;

  abstract Writer open(TaskAttemptContext task) throws Exception;

  TaskAttemptContext task(int partition, int attempt) {
    TaskAttemptID id = new TaskAttemptID(new TaskID(jobId, TaskType.REDUCE, partition), attempt);
    JobConf taskConf = new JobConf(conf);
    taskConf.set("mapreduce.task.id", id.getTaskID().toString());
    taskConf.set("mapreduce.task.attempt.id", id.toString());
    taskConf.setInt("mapreduce.task.partition", partition);
    taskConf.setBoolean("mapreduce.task.ismap", false);
    return contextOf(taskConf, id);
  }

  /** Each batch holds keys and values in turn, each as its length and its bytes. */
  Frame write(Frame request, Channel channel) throws Exception {
    TaskAttemptContext task = task(request.number("partition"), request.number("attempt"));
    OutputCommitter committer = committer(task);
    committer.setupTask(task);
    try {
      Writer writer = open(task);
      try (AutoCloseable closer = writer.closer) {
        for (Frame batch = channel.read(); batch.type().equals("records"); batch = channel.read()) {
          ByteBuffer bytes = ByteBuffer.wrap(batch.blobs.get(0));
          while (bytes.hasRemaining()) {
            writer.sink.write(next(bytes, conf.getOutputKeyClass()), next(bytes, conf.getOutputValueClass()));
          }
        }
      }
    } catch (Exception error) {
      committer.abortTask(task);
      throw error;
    }
    return Frame.of("end");
  }

  /** A new object each time, because some writers hold on to them. */
  private Writable next(ByteBuffer bytes, Class<?> writable) throws IOException {
    int length = bytes.getInt();
    if (writable == NullWritable.class) return NullWritable.get();
    Writable value = WritableFactories.newInstance(writable.asSubclass(Writable.class), conf);
    DataInputBuffer input = new DataInputBuffer();
    input.reset(bytes.array(), bytes.position(), length);
    bytes.position(bytes.position() + length);
    value.readFields(input);
    return value;
  }

  private static final class OldApi extends HadoopOutput {
    OldApi(Class<?> type, JobConf conf, Frame request) throws ClassNotFoundException {
      super(type, conf, request);
    }

    @SuppressWarnings("unchecked")
    private org.apache.hadoop.mapred.OutputFormat<Object, Object> format(JobConf with) {
      return (org.apache.hadoop.mapred.OutputFormat<Object, Object>) ReflectionUtils.newInstance(type, with);
    }

    @Override
    void checkTarget() throws IOException {
      format(conf).checkOutputSpecs(FileSystem.get(conf), conf);
    }

    @Override
    JobContext job() {
      return new org.apache.hadoop.mapred.JobContextImpl(conf, jobId);
    }

    @Override
    TaskAttemptContext contextOf(JobConf taskConf, TaskAttemptID id) {
      var oldId = org.apache.hadoop.mapred.TaskAttemptID.downgrade(id);
      return new org.apache.hadoop.mapred.TaskAttemptContextImpl(taskConf, oldId);
    }

    @Override
    OutputCommitter committer(TaskAttemptContext task) {
      return conf.getOutputCommitter();
    }

    @Override
    Writer open(TaskAttemptContext task) throws IOException {
      JobConf taskConf = (JobConf) task.getConfiguration();
      Path folder = FileOutputFormat.getOutputPath(taskConf);
      FileSystem files = folder == null ? FileSystem.get(taskConf) : folder.getFileSystem(taskConf);
      String name = String.format(java.util.Locale.ROOT, "part-%05d", task.getTaskAttemptID().getTaskID().getId());
      var writer = format(taskConf).getRecordWriter(files, taskConf, name, Reporter.NULL);
      return new Writer(writer::write, () -> writer.close(Reporter.NULL));
    }
  }

  private static final class NewApi extends HadoopOutput {
    NewApi(Class<?> type, JobConf conf, Frame request) throws ClassNotFoundException {
      super(type, conf, request);
    }

    @SuppressWarnings("unchecked")
    private OutputFormat<Object, Object> format() {
      return (OutputFormat<Object, Object>) ReflectionUtils.newInstance(type, conf);
    }

    @Override
    void checkTarget() throws Exception {
      format().checkOutputSpecs(job());
    }

    @Override
    JobContext job() {
      return new JobContextImpl(conf, jobId);
    }

    @Override
    TaskAttemptContext contextOf(JobConf taskConf, TaskAttemptID id) {
      return new TaskAttemptContextImpl(taskConf, id);
    }

    @Override
    OutputCommitter committer(TaskAttemptContext task) throws Exception {
      return format().getOutputCommitter(task);
    }

    @Override
    Writer open(TaskAttemptContext task) throws Exception {
      var writer = format().getRecordWriter(task);
      return new Writer(writer::write, () -> writer.close(task));
    }
  }
}
