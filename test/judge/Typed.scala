import java.io.File
import java.nio.ByteBuffer
import java.time.temporal.Temporal
import org.apache.avro.Schema
import org.apache.avro.file.{CodecFactory, DataFileReader, DataFileWriter}
import org.apache.avro.generic._
import org.apache.avro.mapred.{AvroInputFormat, AvroWrapper}
import org.apache.hadoop.io.NullWritable
import org.apache.spark.sql.{Row, SparkSession}
import scala.jdk.CollectionConverters._

/**
 * Typed COMMAND PATH ARGUMENT...: Spark and Avro's Java library on Avro and Parquet, one line of tagged JSON a command.
 *   avro PATH -               the records, read in three splits
 *   parquet PATH CONDITION    the rows that meet the condition
 *   copy-avro PATH CODEC      copies to PATH.CODEC
 *   copy-parquet PATH NAME    copies to PATH.NAME: a codec, `legacy` or `v2`
 *   julian PATH ZONE          copies to PATH.julian, by the Julian calendar in a time zone
 */
object Typed {
  def main(args: Array[String]): Unit = {
    val spark = SparkSession.builder().config(Common.conf()).config("spark.sql.datetime.java8API.enabled", "true")
      .config("spark.sql.session.timeZone", "UTC").config("spark.sql.codegen.wholeStage", "false").getOrCreate()
    for (Array(command, path, argument) <- args.grouped(3)) println(command match {
      case "avro" =>
        spark.sparkContext.hadoopFile[AvroWrapper[AnyRef], NullWritable, AvroInputFormat[AnyRef]](path, 3)
          .map(pair => show(pair._1.datum)).collect().mkString("[", ",", "]")
      case "parquet" => show(spark.read.parquet(path).where(argument).collect().toSeq)
      case "copy-avro" => copyAvro(path, argument); "null"
      case "julian" =>
        val session = spark.newSession()
        session.conf.set("spark.sql.session.timeZone", argument)
        for (kind <- Seq("datetime", "int96")) session.conf.set(s"spark.sql.parquet.${kind}RebaseModeInWrite", "LEGACY")
        for (kind <- Seq("INT96", "TIMESTAMP_MICROS")) {
          session.conf.set("spark.sql.parquet.outputTimestampType", kind)
          session.read.parquet(path).coalesce(1).write.parquet(s"$path.julian/$kind")
        }
        "null"
      case "copy-parquet" =>
        spark.conf.set("spark.sql.parquet.writeLegacyFormat", argument == "legacy")
        spark.conf.set("spark.sql.parquet.outputTimestampType", if (argument == "v2") "TIMESTAMP_MICROS" else "INT96")
        val options = argument match {
          case "legacy" => Map("parquet.page.size" -> "100", "parquet.page.size.row.check.min" -> "7")
          case "v2" => Map("parquet.writer.version" -> "v2", "parquet.enable.dictionary" -> "false")
          case codec => Map("compression" -> codec)
        }
        spark.read.parquet(path).coalesce(1).write.options(options).parquet(s"$path.$argument"); "null"
    })
    spark.stop()
  }

  def copyAvro(path: String, codec: String): Unit = {
    val reader = new DataFileReader(new File(path), new GenericDatumReader[AnyRef]())
    val writer = new DataFileWriter(new GenericDatumWriter[AnyRef]()).setCodec(CodecFactory.fromString(codec))
    writer.setSyncInterval(2000).create(reader.getSchema, new File(s"$path.$codec"))
    reader.forEach(record => writer.append(record))
    writer.close()
  }

  def fields(names: Iterable[String], values: Iterable[Any]): String =
    names.zip(values).map { case (name, value) => s"${Common.tagged(name)}:${show(value)}" }.mkString("{", ",", "}")

  def show(value: Any): String = value match {
    case row: Row => fields(row.schema.fieldNames, row.toSeq)
    case record: GenericRecord =>
      val all = record.getSchema.getFields.asScala
      fields(all.map(_.name), all.map(field => logical(record.get(field.pos), field.schema)))
    case decimal: java.math.BigDecimal => Common.tagged(decimal.toPlainString)
    case _: CharSequence | _: GenericEnumSymbol[_] | _: Temporal => Common.tagged(value.toString)
    case bytes: ByteBuffer => Common.tagged(Array.tabulate(bytes.remaining)(i => bytes.get(bytes.position() + i)))
    case fixed: GenericFixed => Common.tagged(fixed.bytes)
    case map: java.util.Map[_, _] => show(map.asScala)
    case items: java.util.List[_] => show(items.asScala)
    case map: collection.Map[_, _] => map.iterator.map(e => show(Seq(e._1, e._2))).mkString("""{"$map":[""", ",", "]}")
    case items: Iterable[_] => items.iterator.map(show).mkString("[", ",", "]")
    case _ => Common.tagged(value)
  }

  /** Applies the library's own conversion for a logical type. */
  def logical(value: AnyRef, declared: Schema): AnyRef = {
    import org.apache.avro.data.TimeConversions._
    val schema = if (declared.isUnion) declared.getTypes.get(GenericData.get.resolveUnion(declared, value)) else declared
    Seq(new org.apache.avro.Conversions.DecimalConversion, new DateConversion, new TimestampMillisConversion,
      new TimestampMicrosConversion, new TimestampNanosConversion, new LocalTimestampMillisConversion,
      new LocalTimestampMicrosConversion, new LocalTimestampNanosConversion)
      .find(conversion => schema.getLogicalType != null && conversion.getLogicalTypeName == schema.getLogicalType.getName)
      .fold(value)(org.apache.avro.Conversions.convertToLogicalType(value, schema, schema.getLogicalType, _))
  }
}
