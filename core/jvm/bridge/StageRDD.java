package howdah;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.apache.spark.Dependency;
import org.apache.spark.NarrowDependency;
import org.apache.spark.Partition;
import org.apache.spark.SparkContext;
import org.apache.spark.TaskContext;
import org.apache.spark.rdd.RDD;
import scala.collection.Iterator;
import scala.collection.JavaConverters;
import scala.collection.immutable.Seq;

/** The operations that Node runs in one go, from sources, shuffles and caches to a shuffle, a cache or a result. */
final class StageRDD extends RDD<Object> {
  static final class Input implements java.io.Serializable {
    final int parent;
    final Partition partition;

    Input(int parent, Partition partition) {
      this.parent = parent;
      this.partition = partition;
    }
  }

  static final class Part implements Partition {
    private final int index;
    byte[] slice;
    /** Null while the stage is detached. */
    volatile List<Input> inputs;

    transient List<Input> definedInputs;
    transient List<String> hosts;

    Part(int index) {
      this.index = index;
    }

    @Override
    public int index() {
      return index;
    }
  }

  /** Marks the failure of a task that needs a detached stage computed again. */
  private static final String LOST = "Howdah must compute this stage again: ";

  final String key;
  final String kind;
  volatile Code code;
  /** Null while the stage is detached. */
  volatile List<RDD<?>> parents = List.of();

  private transient List<RDD<?>> definedParents;
  private transient Part[] parts;

  StageRDD(SparkContext spark, String key, String kind) {
    super(spark, seqOf(List.<Dependency<?>>of()), Plan.anyClass());
    this.key = key;
    this.kind = kind;
  }

  static <T> Seq<T> seqOf(List<T> items) {
    return JavaConverters.asScalaBuffer(items).toList();
  }

  boolean isShuffled() {
    return kind.equals("shuffle");
  }

  boolean isPersisted() {
    return kind.equals("cache");
  }

  /** A checkpoint gives a persisted stage new inputs. It changes in place, so that it keeps its cached blocks. */
  void define(List<RDD<?>> newParents, JsonNode partitions, List<byte[]> slices) {
    if (parts == null) parts = new Part[partitions.size()];
    for (int index = 0; index < parts.length; index++) {
      List<Input> inputs = new ArrayList<>();
      for (JsonNode input : partitions.get(index).path("inputs")) {
        int parent = input.get(0).asInt();
        inputs.add(new Input(parent, newParents.get(parent).partitions()[input.get(1).asInt()]));
      }
      if (parts[index] == null) parts[index] = new Part(index);
      parts[index].slice = slices.get(index);
      parts[index].definedInputs = inputs;
      parts[index].hosts = Frame.strings(partitions.get(index).path("hosts"));
    }
    definedParents = newParents;
    setDetached(parents == null);
  }

  /** Hides the lineage from Spark, which would walk it for each job and serialize it, recursively, for each task. */
  void setDetached(boolean isDetached) {
    for (Part part : parts) part.inputs = isDetached ? null : part.definedInputs;
    parents = isDetached ? null : definedParents;
    clearDependencies();
  }

  @Override
  public Partition[] getPartitions() {
    return parts;
  }

  @Override
  public Seq<Dependency<?>> getDependencies() {
    List<Dependency<?>> dependencies = new ArrayList<>();
    List<RDD<?>> attached = parents;
    for (int parent = 0; attached != null && parent < attached.size(); parent++) {
      dependencies.add(new Reads<>(attached.get(parent), parent, parts));
    }
    return seqOf(dependencies);
  }

  @Override
  public Seq<String> getPreferredLocations(Partition partition) {
    return seqOf(((Part) partition).hosts);
  }

  @Override
  public Iterator<Object> compute(Partition partition, TaskContext context) {
    if (parents == null || ((Part) partition).inputs == null) throw NodeTask.failure(LOST + key, false);
    return JavaConverters.asScalaIterator(new NodeTask(this, (Part) partition, context));
  }

  private static final class Reads<T> extends NarrowDependency<T> {
    private final int parent;
    private final transient Part[] parts;

    Reads(RDD<T> rdd, int parent, Part[] parts) {
      super(rdd);
      this.parent = parent;
      this.parts = parts;
    }

    @Override
    public Seq<Object> getParents(int index) {
      var inputs = parts[index].definedInputs.stream().filter(input -> input.parent == parent);
      return seqOf(inputs.<Object>map(input -> input.partition.index()).collect(Collectors.toList()));
    }
  }
}
