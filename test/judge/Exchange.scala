import java.time.DayOfWeek
import org.apache.hadoop.conf.Configuration
import org.apache.hadoop.fs.Path
import org.apache.hadoop.io._
import org.apache.hadoop.io.SequenceFile.Writer
import org.apache.hadoop.mapred.{FileSplit, SequenceFileRecordReader}
import org.apache.hadoop.util.ReflectionUtils
import scala.reflect.ClassTag

class TextArray extends ArrayWritable(classOf[Text])
class IntGrid extends TwoDArrayWritable(classOf[IntWritable])

/** Exchange (REQUEST PATH DETAIL)...: answers each request about Hadoop's own formats with a line of tagged JSON. */
object Exchange {
  import Common.tagged
  val conf = new Configuration()
  lazy val sc = Common.spark()

  def instance(kind: Class[_]): Writable =
    if (kind == classOf[NullWritable]) NullWritable.get else ReflectionUtils.newInstance(kind, conf).asInstanceOf[Writable]

  def open(path: String) = new SequenceFile.Reader(conf, SequenceFile.Reader.file(new Path(path)))

  def pairs(path: String): Seq[(Writable, Writable)] = {
    val reader = open(path)
    Iterator.continually((instance(reader.getKeyClass), instance(reader.getValueClass))).takeWhile { case (k, v) => reader.next(k, v) }.toSeq
  }

  def split(path: String, start: Long, length: Long): Seq[(Writable, Writable)] = {
    val reader = new SequenceFileRecordReader[Writable, Writable](conf, new FileSplit(new Path(path), start, length, Array[String]()))
    Iterator.continually((reader.createKey, reader.createValue)).takeWhile { case (k, v) => reader.next(k, v) }.toSeq
  }

  def write(path: String, values: Seq[Writable]): Unit = {
    val writer = SequenceFile.createWriter(conf, Writer.file(new Path(path)), Writer.keyClass(classOf[NullWritable]), Writer.valueClass(values.head.getClass))
    values.foreach(writer.append(NullWritable.get, _))
    writer.close()
  }

  /** Values that only Java can make. */
  def writeExotic(folder: String): Unit = {
    val primitives = Seq(Array('a'), Array(1.toShort), Array(2), Array(0.5f))
    val boxes = Seq[(Class[_], Any)](classOf[Char] -> 'c', classOf[Byte] -> 1.toByte, classOf[Short] -> 2.toShort, classOf[Float] -> 0.5f, classOf[String] -> null)
    val others = Seq(DayOfWeek.MONDAY, Array[Byte](-1), Array(1L), new VIntWritable(300), "\u0000🐘")
    write(s"$folder/primitives", primitives.map(new ArrayPrimitiveWritable(_)))
    write(s"$folder/objects", boxes.map { case (kind, value) => new ObjectWritable(kind, value) } ++ others.map(new ObjectWritable(_)))
    write(s"$folder/enums", Seq(java.util.EnumSet.of(DayOfWeek.FRIDAY), java.util.EnumSet.noneOf(classOf[DayOfWeek]), null).map(new EnumSetWritable(_, classOf[DayOfWeek])))
    sc.parallelize(Seq(1, 2, 3, 4, 5, 6, 7).map(n => (n / 4 + n / 7, n)), 1).groupByKey(1).sortByKey().saveAsObjectFile(s"$folder/groups")
  }

  /** Each `use` takes its records apart, which fails unless they have exactly that type. */
  def typed(path: String, name: String): Seq[Any] = {
    def read[T: ClassTag](use: T => Any) = sc.objectFile[T](path).map(record => use(record)).collect().toSeq
    name match {
      case "String" => read[String](s => s)
      case "Int" => read[Int](_ + 0)
      case "Double" => read[Double](_ * 1)
      case "Long" => read[Long](_ + 0)
      case "Boolean" => read[Boolean](_ && true)
      case "Array[Byte]" => read[Array[Byte]](_.clone)
      case "Array[Int]" => read[Array[Int]](_.map(_ + 0))
      case "Array[Array[Double]]" => read[Array[Array[Double]]](_.map(_.map(_ * 1)))
      case "Array[String]" => read[Array[String]](_.clone)
      case "(String, Int)" => read[(String, Int)] { case (k, v) => (k.trim, v + 0) }
      case "(Long, Array[(String, Double)])" => read[(Long, Array[(String, Double)])] { case (k, v) => (k + 0, v.map(p => (p._1.trim, p._2 * 1))) }
      case "Map[String, Double]" => read[Map[String, Double]](m => m.keys.map(k => (k.trim, m(k) * 1)).toMap)
      case "Array[Map[Int, Boolean]]" => read[Array[Map[Int, Boolean]]](_.map(_.map { case (k, v) => (k + 0, v && true) }))
      case "Any" => read[Any](identity)
    }
  }

  def main(args: Array[String]): Unit = {
    for (Array(request, path, detail) <- args.grouped(3)) println(request match {
      case "read" => tagged(pairs(path))
      case "header" => val reader = open(path); tagged((reader.getCompressionType, reader.getMetadata.getMetadata))
      case "rewrite" => write(detail, pairs(path).map(_._2)); "null"
      case "exotic" => writeExotic(path); "null"
      case "splits" => tagged((0L until new java.io.File(path).length by detail.toLong).map(split(path, _, detail.toLong)))
      case "spark" => tagged(sc.sequenceFile[String, Long](path, 1).collect())
      case "text" => tagged(sc.textFile(path).collect())
      case "look up" =>
        val reader = new MapFile.Reader(new Path(path), conf)
        tagged(pairs(detail).map { case (key, _) => reader.get(key.asInstanceOf[WritableComparable[_]], instance(reader.getValueClass)) })
      case "typed" => tagged(typed(path, detail))
      case "pass through" => sc.objectFile[AnyRef](path).saveAsObjectFile(detail); "null"
    })
    sc.stop()
  }
}
