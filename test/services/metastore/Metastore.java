import java.io.*;
import java.net.*;
import java.util.*;
import org.apache.hadoop.hive.conf.HiveConf;
import org.apache.hadoop.hive.metastore.*;
import org.apache.hadoop.hive.metastore.api.ThriftHiveMetastore;
import org.apache.hadoop.hive.shims.ShimLoader;
import org.apache.hadoop.hive.thrift.TUGIContainingTransport;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.thrift.TProcessor;
import org.apache.thrift.protocol.TBinaryProtocol;
import org.apache.thrift.server.TThreadPoolServer;
import org.apache.thrift.transport.*;

/** Hive's own handler and processors on loopback sockets: HiveMetaStore.main would listen on every interface. */
public class Metastore {
  public static void main(String[] args) throws Exception {
    PrintStream out = System.out;
    System.setOut(System.err);
    try {
      out.println(start(args));
      out.flush();
      System.in.transferTo(OutputStream.nullOutputStream());
    } catch (Throwable failure) {
      failure.printStackTrace();
      Runtime.getRuntime().halt(1);
    }
    Runtime.getRuntime().halt(0);
  }

  /** Returns the ready line. */
  static String start(String[] args) throws Exception {
    // Each HiveConf takes Hive's settings from the system's properties.
    System.setProperty("hive.metastore.warehouse.dir", "file://" + args[0] + "/warehouse");
    for (int i = 1; i < args.length; i++) System.setProperty(args[i].split("=", 2)[0], args[i].split("=", 2)[1]);
    HiveConf conf = new HiveConf();
    conf.set("javax.jdo.option.ConnectionURL", "jdbc:derby:memory:metastore;create=true");
    conf.set("datanucleus.schema.autoCreateAll", "true");
    conf.set("datanucleus.connectionPoolingType", "HikariCP");
    conf.set("hive.metastore.schema.verification", "false");
    // The tables of locks are not created automatically.
    org.apache.hadoop.hive.metastore.txn.TxnDbUtil.prepDb(conf);
    IHMSHandler handler = RetryingHMSHandler.getProxy(conf, new HiveMetaStore.HMSHandler("howdah", conf, false), false);
    String uri = serve(new TUGIBasedProcessor<IHMSHandler>(handler), new TUGIContainingTransport.Factory());
    String secure = System.getProperty("java.security.krb5.conf") == null ? "" : serveKerberos(conf, handler);
    return "{\"uri\":\"%s\",\"warehouse\":\"%s\"%s,\"log\":\"%s/log\"}".formatted(uri, conf.get("hive.metastore.warehouse.dir"), secure, args[0]);
  }

  static String serveKerberos(HiveConf conf, IHMSHandler handler) throws Exception {
    HiveConf login = new HiveConf(conf);
    login.set("hadoop.security.authentication", "kerberos");
    UserGroupInformation.setConfiguration(login);
    var sasl = ShimLoader.getHadoopThriftAuthBridge()
        .createServer(conf.get("hive.metastore.kerberos.keytab.file"), conf.get("hive.metastore.kerberos.principal"));
    List<String> fields = new ArrayList<>();
    for (var level : Map.of("authentication", "auth", "integrity", "auth-int", "privacy", "auth-conf").entrySet()) {
      var transport = sasl.createTransportFactory(Map.of(javax.security.sasl.Sasl.QOP, level.getValue()));
      fields.add("\"%s\":\"%s\"".formatted(level.getKey(), serve(sasl.wrapProcessor(new ThriftHiveMetastore.Processor<>(handler)), transport)));
    }
    return ",\"secure\":{" + String.join(",", fields) + "}";
  }

  static String serve(TProcessor processor, TTransportFactory transport) throws Exception {
    ServerSocket socket = new ServerSocket(0, 50, InetAddress.getByName("127.0.0.1"));
    TThreadPoolServer server = new TThreadPoolServer(new TThreadPoolServer.Args(new TServerSocket(socket))
        .processor(processor).transportFactory(transport).protocolFactory(new TBinaryProtocol.Factory()));
    new Thread(server::serve).start();
    return "thrift://127.0.0.1:" + socket.getLocalPort();
  }
}
