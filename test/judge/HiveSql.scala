import java.util.TimeZone
import org.apache.spark.sql.SparkSession

/**
 * HiveSql METASTORE WAREHOUSE: Spark SQL as a client of a metastore. It answers each line of its input with one of JSON:
 * the rows as text, or the error.
 */
object HiveSql {
  def main(args: Array[String]): Unit = {
    TimeZone.setDefault(TimeZone.getTimeZone("UTC"))
    val out = System.out
    System.setOut(System.err)
    val spark = SparkSession.builder().config(Common.conf()).enableHiveSupport()
      .config("spark.hadoop.hive.metastore.uris", args(0)).config("spark.sql.warehouse.dir", args(1))
      .config("spark.hadoop.hive.exec.dynamic.partition.mode", "nonstrict").config("spark.sql.shuffle.partitions", "1")
      .config("spark.sql.adaptive.enabled", "false").config("spark.sql.codegen.wholeStage", "false").getOrCreate()
    for (statement <- scala.io.Source.fromInputStream(System.in, "UTF-8").getLines()) {
      out.println(try s"""{"rows":${Common.tagged(spark.sql(statement).collect().map(_.mkString(",")))}}""" catch {
        case failure: Exception =>
          val causes = Iterator.iterate[Throwable](failure)(_.getCause).takeWhile(_ != null).map(_.toString.take(400))
          s"""{"error":${Common.tagged(causes.mkString(" "))}}"""
      })
      out.flush()
    }
    Runtime.getRuntime.halt(0)
  }
}
