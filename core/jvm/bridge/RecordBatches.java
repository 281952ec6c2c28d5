package howdah;

import java.io.IOException;
import java.io.ObjectOutputStream;
import java.io.Serializable;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.hadoop.io.BooleanWritable;
import org.apache.hadoop.io.BytesWritable;
import org.apache.hadoop.io.DataOutputBuffer;
import org.apache.hadoop.io.DoubleWritable;
import org.apache.hadoop.io.IntWritable;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.NullWritable;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.io.Writable;

/** Sends keys and values to Node in turn, each as the index of its class, its length and its bytes. */
final class RecordBatches {
  private static final int BATCH_BYTES = 1 << 16;

  private final Channel channel;
  private final DataOutputBuffer batch = new DataOutputBuffer();
  private final List<Class<?>> classes = new ArrayList<>();

  RecordBatches(Channel channel) {
    this.channel = channel;
  }

  void add(Object key, Object value) throws IOException {
    write(simplified(key));
    write(simplified(value));
    if (batch.getLength() >= BATCH_BYTES) flush();
  }

  void flush() throws IOException {
    if (batch.getLength() == 0) return;
    Object[] names = classes.stream().map(Class::getName).toArray();
    channel.write(Frame.of("records").with("classes", names).add(Arrays.copyOf(batch.getData(), batch.getLength())));
    batch.reset();
  }

  private void write(Object value) throws IOException {
    Class<?> type = value instanceof Writable ? value.getClass() : Serializable.class;
    if (!classes.contains(type)) classes.add(type);
    batch.writeShort(classes.indexOf(type));
    batch.writeInt(0);
    int start = batch.getLength();
    if (value instanceof Writable) ((Writable) value).write(batch);
    else if (value instanceof Serializable) {
      ObjectOutputStream out = new ObjectOutputStream(batch);
      out.writeObject(value);
      out.flush();
    } else {
      throw new UnsupportedOperationException(value.getClass().getName() + " is neither Writable nor Serializable");
    }
    ByteBuffer.wrap(batch.getData()).putInt(start - 4, batch.getLength() - start);
  }

  /** The commonest values that are not Writables, as the Writables that map to the same thing. */
  private static Object simplified(Object value) {
    if (value == null) return NullWritable.get();
    if (value instanceof CharSequence) return new Text(value.toString());
    if (value instanceof Long) return new LongWritable((Long) value);
    if (value instanceof Integer) return new IntWritable((Integer) value);
    if (value instanceof Double) return new DoubleWritable((Double) value);
    if (value instanceof Boolean) return new BooleanWritable((Boolean) value);
    return value instanceof byte[] ? new BytesWritable((byte[]) value) : value;
  }
}
