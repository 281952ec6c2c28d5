"""Hadoop, Spark and DuckDB on folders of files. Each line of input is a question as a JSON array, and gets one of JSON.

  glob PATTERN                    the paths that Hadoop matches
  splits PATHS COUNT BLOCK MIN    the length of each of Hadoop's splits
  json FOLDER                     the rows that Spark finds, with their partition fields
  write FOLDER                    Spark writes datasets there, and the output of a stream
  read FOLDER                     the rows that Spark and DuckDB read from each of those, with every value as text
"""
import json
import os
import sys

import duckdb
from pyspark.sql import SparkSession

spark = (
    SparkSession.builder.master("local[1]")
    .config("spark.ui.enabled", "false")
    .config("spark.driver.host", "127.0.0.1")
    .config("spark.driver.bindAddress", "127.0.0.1")
    .config("spark.sql.session.timeZone", "UTC")
    .config("spark.sql.streaming.fileSink.log.compactInterval", "2")
    .getOrCreate()
)
hadoop = spark.sparkContext._jvm.org.apache.hadoop
duckdb.execute("set autoinstall_known_extensions = false")


def glob(pattern):
    path = hadoop.fs.Path(pattern)
    matches = path.getFileSystem(hadoop.mapred.JobConf()).globStatus(path)
    return [status.getPath().toUri().getPath() for status in matches]


def splits(paths, count, block, least):
    conf = hadoop.mapred.JobConf()
    conf.setBoolean("fs.file.impl.disable.cache", True)
    conf.set("fs.local.block.size", str(block))
    conf.set("mapreduce.input.fileinputformat.split.minsize", str(least))
    hadoop.mapred.FileInputFormat.setInputPaths(conf, paths)
    text = hadoop.mapred.TextInputFormat()
    text.configure(conf)
    return [split.getLength() for split in text.getSplits(conf, count)]


def json_rows(folder):
    session = spark.newSession()
    session.conf.set("spark.sql.sources.partitionColumnTypeInference.enabled", "false")
    return [row.asDict() for row in session.read.json(folder).collect()]


def write(folder):
    orders = spark.sql(
        """select 1 id, 19.90BD::decimal(9,2) total, date'2026-01-31' due, timestamp'2026-01-31 08:15:00.123456' placed,
                  7Y size, 'a b:c' shop"""
    )
    orders.write.partitionBy("shop").parquet(f"{folder}/parquet")
    orders.select("id", "total", "shop").write.partitionBy("shop").csv(f"{folder}/csv", header=True)
    orders.select("id", "shop").write.partitionBy("shop").json(f"{folder}/json")

    os.mkdir(f"{folder}/arrivals")
    for number in range(3):
        with open(f"{folder}/arrivals/{number}.json", "w") as file:
            json.dump({"id": number, "shop": "a b:c"}, file)
    arrivals = spark.readStream.schema("id int, shop string").option("maxFilesPerTrigger", 1).json(f"{folder}/arrivals")
    stream = arrivals.writeStream.partitionBy("shop").option("checkpointLocation", f"{folder}/checkpoint")
    stream.trigger(availableNow=True).format("parquet").start(f"{folder}/sink").awaitTermination()


def by_spark(frame):
    texts = frame.select([frame[name].cast("string") for name in frame.columns])
    return [row.asDict() for row in texts.orderBy("id").collect()]


def by_duckdb(function, files):
    source = f"{function}('{files}', union_by_name = true, hive_partitioning = true)"
    result = duckdb.execute(f"select columns(*)::varchar from {source} order by id")
    names = [column[0] for column in result.description]
    return [dict(zip(names, row)) for row in result.fetchall()]


def read(folder):
    parquet, csv, lines = (f"{folder}/{name}" for name in ("parquet", "csv", "json"))
    merged = spark.read.option("mergeSchema", "true").parquet(parquet)
    return {
        "parquet": [by_spark(merged), by_duckdb("read_parquet", f"{parquet}/*/*.parquet")],
        "csv": [by_spark(spark.read.csv(csv, header=True)), by_duckdb("read_csv", f"{csv}/*/*.csv")],
        "json": [by_spark(spark.read.json(lines)), by_duckdb("read_json", f"{lines}/*/part*")],
        "sink": [by_spark(spark.read.parquet(f"{folder}/sink"))],
    }


QUESTIONS = {"glob": glob, "splits": splits, "json": json_rows, "write": write, "read": read}
for line in sys.stdin:
    question, *arguments = json.loads(line)
    print(json.dumps(QUESTIONS[question](*arguments)), flush=True)
spark.stop()
