package howdah;

import java.io.Serializable;
import java.util.List;
import org.apache.spark.util.AccumulatorV2;
import org.apache.spark.util.CollectionAccumulator;

/**
 * Brings metrics, warnings and accumulator updates back from tasks. Spark merges them only for an attempt that it
 * accepts, and this passes them on at that moment.
 */
final class Reports extends CollectionAccumulator<Reports.Report> {
  /** From one run of Node. A task makes one more for each persisted partition that it computes. */
  static final class Report implements Serializable {
    final String header;
    final byte[] updates;

    Report(String header, byte[] updates) {
      this.header = header;
      this.updates = updates;
    }
  }

  private final transient Bridge bridge;

  Reports(Bridge bridge) {
    this.bridge = bridge;
  }

  @Override
  public void merge(AccumulatorV2<Report, List<Report>> task) {
    List<Report> reports = task.value();
    if (reports.isEmpty()) return;
    Frame frame = Frame.of("reports").with("reports", reports.stream().map(report -> report.header).toArray());
    for (Report report : reports) frame.add(report.updates);
    bridge.send(frame);
  }
}
