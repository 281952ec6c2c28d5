package howdah;

import java.io.IOException;
import java.io.InputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;

/** Copies a process's output to the executor's log, and keeps the end of it. */
final class LastLines {
  private static final int KEPT_BYTES = 16 * 1024;
  private static final int MAX_LINES = 20;
  private static final int MAX_LINE_LENGTH = 300;
  /** A child of the process may hold its pipes open. */
  private static final int DRAIN_MILLIS = 1000;

  private final byte[] ring = new byte[KEPT_BYTES];
  private final CountDownLatch ended = new CountDownLatch(2);
  private long count;

  LastLines(Process process) {
    Daemons.start(() -> copy(process.getInputStream(), System.out));
    Daemons.start(() -> copy(process.getErrorStream(), System.err));
  }

  private void copy(InputStream from, PrintStream to) {
    byte[] buffer = new byte[8192];
    try (from) {
      for (int length = from.read(buffer); length >= 0; length = from.read(buffer)) {
        keep(buffer, length);
        to.write(buffer, 0, length);
        to.flush();
      }
    } catch (IOException closed) {
      // The process has been killed.
    }
    ended.countDown();
  }

  private synchronized void keep(byte[] bytes, int length) {
    for (int at = 0; at < length; at++) ring[(int) (count++ % KEPT_BYTES)] = bytes[at];
  }

  synchronized void clear() {
    count = 0;
  }

  private synchronized String text() {
    byte[] bytes = new byte[(int) Math.min(count, KEPT_BYTES)];
    for (int at = 0; at < bytes.length; at++) bytes[at] = ring[(int) ((count - bytes.length + at) % KEPT_BYTES)];
    return new String(bytes, StandardCharsets.UTF_8);
  }

  /** The end of an error message about a process that has died. */
  String quote() {
    try {
      ended.await(DRAIN_MILLIS, TimeUnit.MILLISECONDS);
    } catch (InterruptedException killed) {
      // What has been read will do.
    }
    // When V8 aborts, it prints its reason and then dozens of numbered native frames.
    List<String> lines =
        text().lines().filter(line -> !line.isBlank() && !line.matches(" ?\\d+: 0x.*")).collect(Collectors.toList());
    if (lines.isEmpty()) return "It printed nothing.";
    List<String> last = new ArrayList<>();
    for (String line : lines.subList(Math.max(0, lines.size() - MAX_LINES), lines.size())) {
      last.add(line.length() > MAX_LINE_LENGTH ? line.substring(0, MAX_LINE_LENGTH) + "..." : line);
    }
    return "Its last lines were:\n" + String.join("\n", last);
  }
}
