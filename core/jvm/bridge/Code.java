package howdah;

import java.io.Serializable;
import java.util.List;
import java.util.Map;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.util.CollectionAccumulator;

/** What an executor needs to run the tasks of one job. */
record Code(
    int job,
    Broadcast<byte[]> bytes,
    Map<Integer, Broadcast<byte[]>> shared,
    List<String> shipments,
    NodeProcess.Command command,
    CollectionAccumulator<Reports.Report> reports)
    implements Serializable {}
