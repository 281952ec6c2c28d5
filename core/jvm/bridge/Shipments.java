package howdah;

import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.FileInputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.spark.SparkEnv;
import org.apache.spark.SparkFiles;
import org.apache.spark.util.Utils;

/** Unpacks the driver's files on an executor, each at its own absolute path below one root. See shipment.ts. */
final class Shipments {
  private static final Set<String> UNPACKED = new HashSet<>();
  private static Path root;

  static synchronized Path unpack(List<String> names) throws IOException {
    if (root == null) {
      Path folder = Utils.createTempDir(Utils.getLocalDir(SparkEnv.get().conf()), "howdah").toPath().toRealPath();
      root = Files.createDirectory(folder.resolve("files"));
    }
    for (String name : names) {
      if (!UNPACKED.contains(name)) unpackFile(SparkFiles.get(name));
      UNPACKED.add(name);
    }
    return root;
  }

  static Path locate(Path root, String driverPath) {
    return root.resolve(driverPath.substring(1));
  }

  private static void unpackFile(String file) throws IOException {
    try (var in = new DataInputStream(new BufferedInputStream(new FileInputStream(file), 1 << 16))) {
      for (int kind = in.read(); kind >= 0; kind = in.read()) {
        Path path = locate(root, new String(in.readNBytes(in.readInt()), StandardCharsets.UTF_8));
        byte[] content = in.readNBytes(in.readInt());
        if (!Files.isDirectory(path.getParent())) Files.createDirectories(path.getParent());
        if (kind != 'l') Files.write(path, content);
        else if (!Files.exists(path, LinkOption.NOFOLLOW_LINKS)) {
          Files.createSymbolicLink(path, locate(root, new String(content, StandardCharsets.UTF_8)));
        }
        if (kind == 'x') path.toFile().setExecutable(true);
      }
    }
  }
}
