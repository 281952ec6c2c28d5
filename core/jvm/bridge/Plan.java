package howdah;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.File;
import java.io.Serializable;
import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import org.apache.spark.MapOutputTrackerMaster;
import org.apache.spark.Partitioner;
import org.apache.spark.ShuffleDependency;
import org.apache.spark.SparkContext;
import org.apache.spark.api.java.JavaPairRDD;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.rdd.RDD;
import org.apache.spark.storage.RDDBlockId;
import org.apache.spark.storage.StorageLevel;
import scala.collection.JavaConverters;
import scala.reflect.ClassTag;

/** The RDDs and broadcasts that stand for Howdah's stages and shared values. Only one thread uses it. */
final class Plan {
  private final SparkContext spark;
  private final Reports reports;
  private final Map<String, StageRDD> stages = new HashMap<>();
  /** What other stages read: the stage itself if it is persisted, or else its shuffled output. */
  private final Map<String, RDD<?>> outputs = new HashMap<>();

  /** A released stage lives on in the lineage of a shuffle that was written from it. Each holds its own key. */
  private final Map<String, WeakReference<StageRDD>> released = new WeakHashMap<>();

  private final Map<Integer, Broadcast<byte[]>> shared = new HashMap<>();
  private final List<String> shipments = new ArrayList<>();
  private final NodeProcess.Command command;
  private Code code;

  Plan(SparkContext spark, Reports reports, Frame start) {
    this.spark = spark;
    this.reports = reports;
    spark.register(reports);
    command = new NodeProcess.Command(start);
  }

  static <T> ClassTag<T> anyClass() {
    return scala.reflect.ClassTag$.MODULE$.apply(Object.class);
  }

  void ship(String path) {
    spark.addFile(path);
    shipments.add(new File(path).getName());
  }

  void share(int id, byte[] payload) {
    shared.put(id, spark.broadcast(payload, anyClass()));
  }

  /** The code for the stages that follow. */
  void setCode(Frame frame) {
    Map<Integer, Broadcast<byte[]>> used = new HashMap<>();
    for (JsonNode id : frame.get("shared")) used.put(id.asInt(), shared.get(id.asInt()));
    Broadcast<byte[]> bytes = spark.broadcast(frame.blobs.get(0), anyClass());
    code = new Code(frame.number("job"), bytes, used, new ArrayList<>(shipments), command, reports);
  }

  /** Makes a stage, or brings one up to date. One that comes with no partitions only takes the new code. */
  void define(Frame frame) {
    String key = frame.text("key");
    StageRDD stage = stages.computeIfAbsent(key, name -> new StageRDD(spark, name, frame.text("kind")));
    stage.code = code;
    if (!frame.get("partitions").isArray()) return;
    List<RDD<?>> parents = new ArrayList<>();
    for (String parent : frame.texts("parents")) parents.add(outputs.get(parent));
    stage.define(parents, frame.get("partitions"), frame.blobs);
    stage.setName(key + " " + frame.text("name"));
    if (outputs.containsKey(key)) return;
    if (stage.isShuffled()) outputs.put(key, shuffled(stage, frame.number("width")));
    if (stage.isPersisted()) outputs.put(key, stage.persist(StorageLevel.fromString(frame.text("level"))));
  }

  /** A job's last stage is of no use to any other job. */
  StageRDD take(String key) {
    return stages.remove(key);
  }

  /** Spark's cleaner removes a shuffle or a broadcast once nothing refers to it. */
  void release(Frame frame) {
    for (String key : frame.texts("stages")) {
      outputs.remove(key);
      StageRDD stage = stages.remove(key);
      if (stage == null) continue;
      if (stage.isPersisted()) stage.unpersist(false);
      released.put(stage.key, new WeakReference<>(stage));
    }
    Broadcast<byte[]> value = shared.remove(frame.number("id"));
    if (value != null) value.unpersist(false);
  }

  /** Removes a shuffle's files now. Spark writes it again if a later job needs it. */
  void dropShuffle(String key) {
    if (!outputs.containsKey(key) || spark.cleaner().isEmpty()) return;
    spark.cleaner().get().doCleanupShuffle(shuffleIdOf(key), true);
  }

  private int shuffleIdOf(String key) {
    return ((ShuffleDependency<?, ?, ?>) outputs.get(key).dependencies().head()).shuffleId();
  }

  void setDetached(String key, boolean isDetached) {
    WeakReference<StageRDD> old = released.get(key);
    StageRDD stage = old == null ? stages.get(key) : old.get();
    if (stage != null) stage.setDetached(isDetached);
  }

  /** For each of these stages, the partitions that Spark does not have in its cache or its shuffle files. */
  Map<String, List<?>> missing(List<String> keys) {
    Map<String, List<?>> missing = new HashMap<>();
    for (String key : keys) {
      StageRDD stage = stages.get(key);
      List<Object> partitions = new ArrayList<>();
      for (int index = 0; index < stage.getNumPartitions(); index++) {
        var block = new RDDBlockId(stage.id(), index);
        if (stage.isShuffled() || !spark.env().blockManager().master().contains(block)) partitions.add(index);
      }
      missing.put(key, partitions);
      if (!stage.isShuffled()) continue;
      var unwritten = ((MapOutputTrackerMaster) spark.env().mapOutputTracker()).findMissingPartitions(shuffleIdOf(key));
      if (unwritten.isDefined()) missing.put(key, JavaConverters.seqAsJavaList(unwritten.get()));
    }
    return missing;
  }

  /** Spark fetches map outputs in any order. Sorting the blocks makes a rerun task see the same sequence. */
  @SuppressWarnings("unchecked")
  private static RDD<?> shuffled(RDD<?> stage, int width) {
    var pairs = new JavaPairRDD<>((RDD<scala.Tuple2<byte[], byte[]>>) stage, anyClass(), Plan.<byte[]>anyClass());
    Comparator<byte[]> order = (Comparator<byte[]> & Serializable) Arrays::compareUnsigned;
    return pairs.repartitionAndSortWithinPartitions(new ByFirstField(width), order).rdd();
  }

  static byte[] shuffleKey(int target, int source, int sequence) {
    return ByteBuffer.allocate(12).putInt(target).putInt(source).putInt(sequence).array();
  }

  private static final class ByFirstField extends Partitioner {
    private final int width;

    ByFirstField(int width) {
      this.width = width;
    }

    @Override
    public int numPartitions() {
      return width;
    }

    @Override
    public int getPartition(Object key) {
      return ByteBuffer.wrap((byte[]) key).getInt();
    }
  }
}
