package howdah;

import java.io.IOException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import org.apache.spark.SparkConf;
import org.apache.spark.SparkContext;

/** The Spark driver. It does what the Node program that started it says, and ends when that program does. */
public final class Bridge {
  private static final long STOP_MILLIS = 15_000;

  private final Channel channel;
  private final ExecutorService commands = Daemons.inOrder();
  /** Spark's scheduler thread reports results, and must never wait for Node. */
  private final ExecutorService outbox = Daemons.inOrder();

  final Map<Integer, Job> jobs = new ConcurrentHashMap<>();
  volatile SparkContext spark;
  private Plan plan;

  private Bridge(Channel channel) {
    this.channel = channel;
  }

  public static void main(String[] args) throws Exception {
    Bridge bridge = new Bridge(Channel.connect(System.getenv("HOWDAH_DRIVER")));
    try {
      while (true) {
        Frame frame = bridge.channel.read();
        bridge.commands.execute(() -> bridge.obey(frame));
      }
    } catch (IOException driverIsGone) {
      exit(bridge.spark);
    }
  }

  private static void exit(SparkContext spark) {
    Daemons.start(
        () -> {
          try {
            Thread.sleep(STOP_MILLIS);
          } catch (InterruptedException early) {
            // Halting is right either way.
          }
          Runtime.getRuntime().halt(1);
        });
    if (spark != null) spark.stop();
    System.exit(0);
  }

  void send(Frame frame) {
    outbox.execute(
        () -> {
          try {
            channel.write(frame);
          } catch (IOException driverIsGone) {
            channel.close();
          }
        });
  }

  private void obey(Frame frame) {
    try {
      Job job = jobs.get(frame.number("job"));
      String type = frame.type();
      if (type.equals("start")) start(frame);
      else if (type.equals("parallelism")) send(Frame.of("answer").with("count", spark.defaultParallelism()));
      else if (type.equals("missing")) send(Frame.of("answer").with("missing", plan.missing(frame.texts("stages"))));
      else if (type.equals("ship")) plan.ship(frame.text("path"));
      else if (type.equals("share")) plan.share(frame.number("id"), frame.blobs.get(0));
      else if (type.equals("code")) plan.setCode(frame);
      else if (type.equals("stage")) plan.define(frame);
      else if (type.equals("detach")) plan.setDetached(frame.text("stage"), frame.get("isDetached").asBoolean());
      else if (type.equals("release")) plan.release(frame);
      else if (type.equals("dropShuffle")) plan.dropShuffle(frame.text("stage"));
      else if (type.equals("run")) new Job(this, frame, plan.take(frame.text("stage"))).start();
      else if (!type.equals("resume") && !type.equals("cancel")) throw new IllegalArgumentException(type);
      else if (job != null && type.equals("resume")) job.resume();
      else if (job != null) job.cancel();
    } catch (Throwable error) {
      error.printStackTrace();
      send(Frame.of("fatal").with("message", error.toString()));
    }
  }

  private void start(Frame frame) {
    SparkConf conf = new SparkConf();
    frame.settings("secrets").forEach(conf::set);
    // Results pass straight on to Node, so their total size is no burden here.
    conf.setIfMissing("spark.driver.maxResultSize", "0");
    // A block that a failed task cached must not be used, because its accumulator updates were thrown away.
    conf.setIfMissing("spark.rdd.cache.visibilityTracking.enabled", "true");
    // Spark reads a lineage recursively. Where it cannot be detached, the usual stack ends after 200 persisted rounds.
    conf.setIfMissing("spark.executor.defaultJavaOptions", "-Xss32m");
    SparkContext started = new SparkContext(conf);
    if (!frame.get("isVerbose").asBoolean()) started.setLogLevel("WARN");
    started.addSparkListener(new Events(this));
    plan = new Plan(started, new Reports(this), frame);
    spark = started;
    send(Frame.of("answer"));
  }
}
