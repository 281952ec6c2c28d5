package howdah;

import java.io.Serializable;
import java.util.List;
import java.util.Map;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.util.CollectionAccumulator;

/** What an executor needs to run the tasks of one job. */
final class Code implements Serializable {
  final int job;
  final Broadcast<byte[]> bytes;
  final Map<Integer, Broadcast<byte[]>> shared;
  final List<String> shipments;
  final NodeProcess.Command command;
  final CollectionAccumulator<Reports.Report> reports;

  Code(
      int job,
      Broadcast<byte[]> bytes,
      Map<Integer, Broadcast<byte[]>> shared,
      List<String> shipments,
      NodeProcess.Command command,
      CollectionAccumulator<Reports.Report> reports) {
    this.job = job;
    this.bytes = bytes;
    this.shared = shared;
    this.shipments = shipments;
    this.command = command;
    this.reports = reports;
  }
}
