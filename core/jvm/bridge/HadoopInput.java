package howdah;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.DataInputBuffer;
import org.apache.hadoop.io.DataOutputBuffer;
import org.apache.hadoop.io.serializer.SerializationFactory;
import org.apache.hadoop.mapred.JobConf;
import org.apache.hadoop.mapred.Reporter;
import org.apache.hadoop.mapreduce.InputFormat;
import org.apache.hadoop.mapreduce.InputSplit;
import org.apache.hadoop.mapreduce.JobID;
import org.apache.hadoop.mapreduce.TaskAttemptID;
import org.apache.hadoop.mapreduce.TaskType;
import org.apache.hadoop.mapreduce.lib.input.FileSplit;
import org.apache.hadoop.mapreduce.task.JobContextImpl;
import org.apache.hadoop.mapreduce.task.TaskAttemptContextImpl;
import org.apache.hadoop.util.ReflectionUtils;

/** An InputFormat of either of Hadoop's APIs. */
abstract class HadoopInput {
  static final class Split {
    final Object split;
    final long length;
    final String[] hosts;

    Split(Object split, long length, String[] hosts) {
      this.split = split;
      this.length = length;
      this.hosts = hosts;
    }

    /** Null unless it is a part of one file. */
    Path file() {
      if (split instanceof FileSplit) return ((FileSplit) split).getPath();
      boolean isOld = split instanceof org.apache.hadoop.mapred.FileSplit;
      return isOld ? ((org.apache.hadoop.mapred.FileSplit) split).getPath() : null;
    }
  }

  private static final int MOST_SPLITS = 1_000_000;

  final JobConf conf;

  private HadoopInput(JobConf conf) {
    this.conf = conf;
  }

  abstract List<Split> list(int wanted) throws Exception;

  abstract void readAll(Object split, RecordBatches records) throws Exception;

  static HadoopInput of(Class<?> type, JobConf conf) {
    // A class that has both APIs is configured in the old way when it is made, so the old one is the safe choice.
    if (org.apache.hadoop.mapred.InputFormat.class.isAssignableFrom(type)) return new OldApi(type, conf);
    if (InputFormat.class.isAssignableFrom(type)) return new NewApi(type, conf);
    throw new IllegalArgumentException(type.getName() + " is not an InputFormat");
  }

  private void setPaths(Frame request) throws IOException {
    List<String> paths = request.texts("paths");
    if (!paths.isEmpty()) org.apache.hadoop.mapred.FileInputFormat.setInputPaths(conf, String.join(",", paths));
  }

  @SuppressWarnings("unchecked")
  Frame splits(Frame request) throws Exception {
    setPaths(request);
    Frame answer = Frame.of("splits");
    var described = answer.header.putArray("splits");
    List<Split> splits = list(request.number("minPartitions"));
    if (request.header.has("splitSize")) {
      // The old API has no largest size, only a number to aim for.
      long wanted = splits.stream().mapToLong(each -> each.length).sum() / request.get("splitSize").asLong() + 1;
      if (wanted > splits.size()) splits = list((int) Math.min(wanted, MOST_SPLITS));
    }
    for (Split each : splits) {
      var split = described.addObject().put("className", each.split.getClass().getName());
      split.put("length", each.length);
      split.set("hosts", Frame.JSON.valueToTree(each.hosts == null ? new String[0] : each.hosts));
      Path file = each.file();
      if (file != null) split.put("uri", file.toString().replaceFirst("^file:/(?!/)", "file:///"));
      DataOutputBuffer bytes = new DataOutputBuffer();
      var serializer = new SerializationFactory(conf).getSerializer((Class<Object>) each.split.getClass());
      serializer.open(bytes);
      serializer.serialize(each.split);
      answer.add(java.util.Arrays.copyOf(bytes.getData(), bytes.getLength()));
    }
    return answer;
  }

  Frame read(Frame request, Channel channel) throws Exception {
    setPaths(request);
    DataInputBuffer bytes = new DataInputBuffer();
    bytes.reset(request.blobs.get(0), request.blobs.get(0).length);
    var deserializer = new SerializationFactory(conf).getDeserializer(conf.getClassByName(request.text("splitClass")));
    deserializer.open(bytes);
    RecordBatches records = new RecordBatches(channel);
    readAll(deserializer.deserialize(null), records);
    records.flush();
    return Frame.of("end");
  }

  private static final class OldApi extends HadoopInput {
    private final Class<?> type;

    OldApi(Class<?> type, JobConf conf) {
      super(conf);
      this.type = type;
    }

    @SuppressWarnings("unchecked")
    private org.apache.hadoop.mapred.InputFormat<Object, Object> format() {
      return (org.apache.hadoop.mapred.InputFormat<Object, Object>) ReflectionUtils.newInstance(type, conf);
    }

    @Override
    List<Split> list(int wanted) throws IOException {
      List<Split> splits = new ArrayList<>();
      for (var split : format().getSplits(conf, wanted)) {
        splits.add(new Split(split, split.getLength(), split.getLocations()));
      }
      return splits;
    }

    @Override
    void readAll(Object split, RecordBatches records) throws IOException {
      var reader = format().getRecordReader((org.apache.hadoop.mapred.InputSplit) split, conf, Reporter.NULL);
      try {
        Object key = reader.createKey();
        Object value = reader.createValue();
        while (reader.next(key, value)) records.add(key, value);
      } finally {
        reader.close();
      }
    }
  }

  private static final class NewApi extends HadoopInput {
    private final Class<?> type;

    NewApi(Class<?> type, JobConf conf) {
      super(conf);
      this.type = type;
    }

    private InputFormat<?, ?> format() {
      return (InputFormat<?, ?>) ReflectionUtils.newInstance(type, conf);
    }

    @Override
    List<Split> list(int wanted) throws Exception {
      List<Split> splits = new ArrayList<>();
      for (InputSplit split : format().getSplits(new JobContextImpl(conf, new JobID("howdah", 0)))) {
        splits.add(new Split(split, split.getLength(), split.getLocations()));
      }
      return splits;
    }

    @Override
    void readAll(Object split, RecordBatches records) throws Exception {
      var context = new TaskAttemptContextImpl(conf, new TaskAttemptID("howdah", 0, TaskType.MAP, 0, 0));
      try (var reader = format().createRecordReader((InputSplit) split, context)) {
        reader.initialize((InputSplit) split, context);
        while (reader.nextKeyValue()) records.add(reader.getCurrentKey(), reader.getCurrentValue());
      }
    }
  }
}
