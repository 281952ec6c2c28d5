"""appended.py FOLDER: Spark writes datasets there and prints `ready`. After a line of input, it prints as JSON the rows
that Spark and DuckDB then read from each, with every value as text."""
import json
import os
import sys

import duckdb
from pyspark.sql import SparkSession

os.chdir(sys.argv[1])
spark = (
    SparkSession.builder.master("local[1]")
    .config("spark.ui.enabled", "false")
    .config("spark.driver.host", "127.0.0.1")
    .config("spark.driver.bindAddress", "127.0.0.1")
    .config("spark.sql.session.timeZone", "UTC")
    .config("spark.sql.streaming.fileSink.log.compactInterval", "2")
    .getOrCreate()
)
orders = spark.sql(
    """select 1 id, 19.90BD::decimal(9,2) total, date'2026-01-31' due, timestamp'2026-01-31 08:15:00.123456' placed,
              7Y size, 'a b:c' shop"""
)
orders.write.partitionBy("shop").parquet("parquet")
orders.select("id", "total", "shop").write.partitionBy("shop").csv("csv", header=True)
orders.select("id", "shop").write.partitionBy("shop").json("json")

os.mkdir("arrivals")
for number in range(3):
    with open(f"arrivals/{number}.json", "w") as file:
        json.dump({"id": number, "shop": "a b:c"}, file)
arrivals = spark.readStream.schema("id int, shop string").option("maxFilesPerTrigger", 1).json("arrivals")
stream = arrivals.writeStream.partitionBy("shop").option("checkpointLocation", "checkpoint").trigger(availableNow=True)
stream.format("parquet").start("sink").awaitTermination()

print("ready", flush=True)
sys.stdin.readline()


def by_spark(frame):
    texts = frame.select([frame[name].cast("string") for name in frame.columns])
    return [row.asDict() for row in texts.orderBy("id").collect()]


def by_duckdb(function, glob):
    source = f"{function}('{glob}', union_by_name = true, hive_partitioning = true)"
    result = duckdb.execute(f"select columns(*)::varchar from {source} order by id")
    names = [column[0] for column in result.description]
    return [dict(zip(names, row)) for row in result.fetchall()]


duckdb.execute("set autoinstall_known_extensions = false")
merging = spark.read.option("mergeSchema", "true")
answers = {
    "parquet": [by_spark(merging.parquet("parquet")), by_duckdb("read_parquet", "parquet/*/*.parquet")],
    "csv": [by_spark(spark.read.csv("csv", header=True)), by_duckdb("read_csv", "csv/*/*.csv")],
    "json": [by_spark(spark.read.json("json")), by_duckdb("read_json", "json/*/part*")],
    "sink": [by_spark(spark.read.parquet("sink"))],
}
print(json.dumps(answers))
