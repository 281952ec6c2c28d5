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
      switch (frame.type()) {
        case "start" -> start(frame);
        case "parallelism" -> send(Frame.of("parallelism").with("count", spark.defaultParallelism()));
        case "ship" -> plan.ship(frame.text("path"));
        case "share" -> plan.share(frame.number("id"), frame.blobs().get(0));
        case "code" -> plan.setCode(frame);
        case "stage" -> plan.define(frame);
        case "release" -> plan.release(frame);
        case "dropShuffle" -> plan.dropShuffle(frame.text("stage"));
        case "run" -> new Job(this, frame, plan.take(frame.text("stage"))).start();
        case "resume" -> {
          if (job != null) job.resume();
        }
        case "cancel" -> {
          if (job != null) job.cancel();
        }
        default -> throw new IllegalArgumentException("Unknown message " + frame.type());
      }
    } catch (Throwable error) {
      error.printStackTrace();
      send(Frame.of("fatal").with("message", error.toString()));
    }
  }

  private void start(Frame frame) {
    SparkConf conf = new SparkConf();
    frame.get("secrets").properties().forEach(each -> conf.set(each.getKey(), each.getValue().asText()));
    // Results pass straight on to Node, so their total size is no burden here.
    conf.setIfMissing("spark.driver.maxResultSize", "0");
    // A block that a failed task cached must not be used, because its accumulator updates were thrown away.
    conf.setIfMissing("spark.rdd.cache.visibilityTracking.enabled", "true");
    // Spark reads a lineage recursively, and the usual stack ends after 200 persisted rounds.
    conf.setIfMissing("spark.executor.defaultJavaOptions", "-Xss32m");
    SparkContext started = new SparkContext(conf);
    if (!frame.get("isVerbose").asBoolean()) started.setLogLevel("WARN");
    started.addSparkListener(new Events(this));
    plan = new Plan(started, new Reports(this), frame);
    spark = started;
    send(Frame.of("ready"));
  }
}
