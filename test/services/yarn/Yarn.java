import java.io.*;
import java.util.*;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.security.UserGroupInformation;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.apache.hadoop.yarn.server.MiniYARNCluster;

/** A MiniYARNCluster with one node. Its arguments are described in `start`. */
public class Yarn {
  public static void main(String[] args) {
    PrintStream replies = System.out;
    System.setOut(System.err);
    org.apache.log4j.BasicConfigurator.configure();
    org.apache.log4j.Logger.getRootLogger().setLevel(org.apache.log4j.Level.INFO);
    int status = 0;
    try {
      start(new File(args[1]), args.length > 2 ? args[2] : null);
      replies.printf("{\"folder\":\"%s\",\"log\":\"%1$s/log\"}%n", args[0]);
      System.in.readAllBytes();
    } catch (Throwable failure) {
      failure.printStackTrace();
      status = 1;
    }
    ProcessHandle.current().descendants().forEach(ProcessHandle::destroyForcibly);
    Runtime.getRuntime().halt(status);
  }

  static void start(File confDir, String keytab) throws Exception {
    Configuration conf = new YarnConfiguration();
    conf.addResource("hdfs-site.xml");
    for (String daemon : List.of("resourcemanager", "nodemanager")) {
      conf.set("yarn." + daemon + ".hostname", "127.0.0.1");
      conf.set("yarn." + daemon + ".bind-host", "127.0.0.1");
      if (keytab == null) continue;
      conf.set("yarn." + daemon + ".principal", conf.get("dfs.namenode.kerberos.principal"));
      conf.set("yarn." + daemon + ".keytab", keytab);
    }
    conf.set("yarn.nodemanager.env-whitelist", "JAVA_HOME,PATH,LANG");
    conf.set("yarn.nodemanager.delete.debug-delay-sec", "3600");
    conf.set("yarn.nodemanager.disk-health-checker.enable", "false");
    conf.set("yarn.resourcemanager.nodemanagers.heartbeat-interval-ms", "100");
    conf.set("yarn.minicluster.yarn.nodemanager.resource.memory-mb", "16384");
    conf.set("yarn.scheduler.capacity.root.queues", "default");
    conf.set("yarn.scheduler.capacity.root.default.capacity", "100");
    conf.set("yarn.scheduler.capacity.maximum-am-resource-percent", "1");
    UserGroupInformation.setConfiguration(conf);
    // The mini cluster leaves the login to its caller.
    if (keytab != null) UserGroupInformation.loginUserFromKeytab(conf.get("yarn.resourcemanager.principal"), keytab);

    MiniYARNCluster cluster = new MiniYARNCluster("yarn", 1, 1, 1);
    cluster.init(conf);
    cluster.start();
    if (!cluster.waitForNodeManagersToConnect(60_000)) throw new IOException("The node did not connect.");

    Configuration client = new Configuration(false);
    for (String name : List.of("address", "scheduler.address", "webapp.address", "principal")) {
      String value = cluster.getConfig().get("yarn.resourcemanager." + name);
      if (value != null) client.set("yarn.resourcemanager." + name, value);
    }
    // The daemons read this folder too, and must not find half a file.
    File draft = new File(confDir, "draft");
    try (OutputStream out = new FileOutputStream(draft)) { client.writeXml(out); }
    if (!draft.renameTo(new File(confDir, "yarn-site.xml"))) throw new IOException("Cannot write yarn-site.xml");
  }
}
