"""orc.py ENGINE SOURCE TARGET: converts Parquet to ORC or back on two threads, with snappy. `digest` sums up SOURCE."""
import sys

engine, source, target = sys.argv[1:]
kind = lambda path: path.rsplit(".", 1)[1]

if engine in ("spark", "spark-single"):
    from pyspark.sql import SparkSession

    spark = SparkSession.builder.master("local[2]").config("spark.ui.enabled", "false").getOrCreate()
    rows = spark.read.format(kind(source)).load(source)
    (rows if engine == "spark" else rows.coalesce(1)).write.format(kind(target)).option("compression", "snappy").save(target)
elif engine == "pyarrow":
    import pyarrow
    from pyarrow import orc, parquet

    pyarrow.set_cpu_count(2)
    read, write = (orc, parquet) if kind(source) == "orc" else (parquet, orc)
    write.write_table(read.read_table(source), target, compression="snappy")
else:
    import duckdb
    from pyarrow import dataset

    rows = dataset.dataset(source, format=kind(source))
    duckdb.sql("set enable_progress_bar=false; set autoinstall_known_extensions=false")
    print(duckdb.sql("select count(*), bit_xor(hash(r)) from rows r").fetchall()[0])
