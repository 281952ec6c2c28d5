import java.util.TimeZone
import org.apache.hadoop.conf.Configuration
import org.apache.hadoop.fs.Path
import org.apache.hadoop.hive.ql.exec.vector._
import org.apache.hadoop.io.compress.CompressionCodec
import org.apache.orc.{EncryptionAlgorithm, InMemoryKeystore, OrcFile, TypeDescription}
import org.apache.spark.sql.SparkSession

/** Parquet asks for LZO by this name, which is that of a library with native code. */
package com.hadoop.compression.lzo { class LzoCodec extends io.airlift.compress.lzo.LzoCodec }

/**
 * Sql FOLDER COMMAND...: Spark SQL, and ORC's Java library. Each command prints one line of JSON.
 *   zone NAME             sets the JVM's time zone
 *   sequence PATH CLASS   saves the pairs (i, "line i") as a SequenceFile, with this codec
 *   special PATH          writes an ORC file with unions, an instant and an encrypted column
 *   any other             is SQL, and prints its rows as text and the number of rows that it scanned
 */
object Sql {
  def main(args: Array[String]): Unit = {
    TimeZone.setDefault(TimeZone.getTimeZone("UTC"))
    System.setProperty("derby.system.home", args.head)
    val spark = SparkSession.builder().config(Common.conf()).config("spark.sql.warehouse.dir", s"${args.head}/warehouse")
      .config("spark.sql.catalogImplementation", if (args.exists(_.contains("STORED AS"))) "hive" else "in-memory")
      .config("spark.sql.adaptive.enabled", "false").config("spark.sql.codegen.wholeStage", "false")
      .config("spark.sql.timeType.enabled", "true").config("spark.sql.session.timeZone", "UTC").getOrCreate()
    for (command <- args.tail) println(command.split(" ") match {
      case Array("zone", name) => TimeZone.setDefault(TimeZone.getTimeZone(name)); "null"
      case Array("sequence", path, codec) =>
        spark.sparkContext.parallelize(0 until 1000, 1).map(i => (i, s"line $i"))
          .saveAsSequenceFile(path, Some(Class.forName(codec).asSubclass(classOf[CompressionCodec]))); "null"
      case Array("special", path) => special(path); "null"
      case _ =>
        val frame = spark.sql(command)
        val rows = frame.collect().map(_.mkString(","))
        val scanned = frame.queryExecution.executedPlan.collectLeaves().flatMap(_.metrics.get("numOutputRows")).map(_.value).sum
        s"""{"rows":${Common.tagged(rows)},"scanned":$scanned}"""
    })
    spark.stop()
  }

  def special(path: String): Unit = {
    val schema = TypeDescription.fromString(
      "struct<either:uniontype<int,string>,twice:uniontype<int,smallint>,at:timestamp with local time zone,code:char(3),secret:int>")
    val keys = new InMemoryKeystore().addKey("key", EncryptionAlgorithm.AES_CTR_128, Array.fill[Byte](16)(7))
    val options = OrcFile.writerOptions(new Configuration()).setSchema(schema).setKeyProvider(keys).encrypt("key:secret")
    val writer = OrcFile.createWriter(new Path(path), options)
    val batch = schema.createRowBatch()
    val Array(either: UnionColumnVector, twice: UnionColumnVector, at: TimestampColumnVector, code: BytesColumnVector, _) = batch.cols
    for (row <- 0 to 1) {
      either.tags(row) = row
      twice.tags(row) = row
      twice.fields(row).asInstanceOf[LongColumnVector].vector(row) = 5
      at.set(row, new java.sql.Timestamp(1500L * row))
      code.setVal(row, "ab".getBytes)
    }
    either.fields(0).asInstanceOf[LongColumnVector].vector(0) = 42
    either.fields(1).asInstanceOf[BytesColumnVector].setVal(1, "text".getBytes)
    batch.size = 2
    writer.addRowBatch(batch)
    writer.close()
  }
}
