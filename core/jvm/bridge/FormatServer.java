package howdah;

import java.io.IOException;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.hadoop.mapred.JobConf;

/**
 * Runs Hadoop's InputFormats and OutputFormats for Node, one request for each connection. It lives in each executor,
 * and in a JVM of its own beside the driver.
 */
public final class FormatServer {
  private static final Map<List<String>, ClassLoader> LOADERS = new ConcurrentHashMap<>();
  private static String address;

  public static void main(String[] args) throws IOException {
    Channel driver = Channel.connect(System.getenv("HOWDAH_DRIVER"));
    try {
      driver.write(Frame.of("ready").with("address", address(Path.of("/"))));
      driver.read();
    } catch (IOException driverIsGone) {
      System.exit(0);
    }
  }

  /** Starts the server on first use. `root` is where the driver's files are on this machine. */
  static synchronized String address(Path root) throws IOException {
    if (address != null) return address;
    ServerSocket server = Channel.listen();
    String secret = Channel.newSecret();
    Daemons.start(
        () -> {
          try (server) {
            while (true) {
              Socket socket = server.accept();
              Daemons.start(() -> serve(socket, secret, root));
            }
          } catch (IOException error) {
            error.printStackTrace();
          }
        });
    address = server.getLocalPort() + ":" + secret;
    return address;
  }

  private static void serve(Socket socket, String secret, Path root) {
    try (Channel channel = Channel.admit(socket, secret)) {
      if (channel == null) return;
      Frame request = channel.read();
      try {
        channel.write(perform(request, confOf(request, root), channel));
      } catch (Throwable error) {
        channel.write(describe(error));
        // Closing a socket that has unread records in it could lose the answer.
        while (true) channel.read();
      }
    } catch (IOException clientIsGone) {
      // The task has ended, and needs no more.
    }
  }

  private static Frame perform(Frame request, JobConf conf, Channel channel) throws Exception {
    Class<?> format = conf.getClassByName(request.text("className"));
    if (request.type().equals("splits")) return HadoopInput.of(format, conf).splits(request);
    if (request.type().equals("read")) return HadoopInput.of(format, conf).read(request, channel);
    HadoopOutput output = HadoopOutput.of(format, conf, request);
    if (request.type().equals("write")) return output.write(request, channel);
    return new HadoopSave(output, conf, request).perform();
  }

  private static JobConf confOf(Frame request, Path root) throws IOException {
    List<String> jars = request.texts("jars");
    List<URL> urls = new ArrayList<>();
    for (String jar : jars) urls.add(Shipments.locate(root, jar).toUri().toURL());
    ClassLoader parent = FormatServer.class.getClassLoader();
    ClassLoader loader = LOADERS.computeIfAbsent(jars, key -> new URLClassLoader(urls.toArray(new URL[0]), parent));
    Thread.currentThread().setContextClassLoader(loader);
    JobConf conf = new JobConf();
    conf.setClassLoader(loader);
    request.settings("conf").forEach(conf::set);
    return conf;
  }

  private static Frame describe(Throwable error) {
    List<String> classes = new ArrayList<>();
    for (Throwable cause = error; cause != null && classes.size() < 20; cause = cause.getCause()) {
      classes.add(cause.getClass().getSimpleName());
    }
    List<String> stack = new ArrayList<>();
    for (StackTraceElement frame : error.getStackTrace()) {
      if (frame.getClassName().startsWith("howdah.")) break;
      stack.add(frame.toString());
    }
    return Frame.of("error").with("message", error.toString()).with("classes", classes).with("stack", stack);
  }
}
