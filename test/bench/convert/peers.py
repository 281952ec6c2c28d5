"""peers.py ENGINE JOB DATA OUT: one conversion or scan on DuckDB or Polars, with two threads.

`prepare` makes the CSV and Parquet inputs from events.jsonl; `digest` sums up what a job saved.
"""
import os
import sys

os.environ["POLARS_MAX_THREADS"] = "2"
engine, job, data, out = sys.argv[1:]
jsonl, csv, parquet = (f"{data}/events.{kind}" for kind in ("jsonl", "csv", "parquet"))


def sql(text):
    import duckdb

    duckdb.sql("set threads=2; set enable_progress_bar=false; set autoinstall_known_extensions=false")
    result = duckdb.sql(text)
    return result.fetchall()[0] if text.startswith("select") else None


def on_duckdb():
    return sql({
        "csv-parquet": f"copy (from '{csv}') to '{out}.parquet'",
        "jsonl-parquet": f"copy (from '{jsonl}') to '{out}.parquet'",
        "parquet-csv": f"copy (from '{parquet}') to '{out}.csv'",
        "parquet-jsonl": f"copy (from '{parquet}') to '{out}.jsonl' (format json)",
        "recompress": f"copy (from '{parquet}') to '{out}.parquet' (compression zstd)",
        "partition": f"copy (from '{jsonl}') to '{out}' (format parquet, partition_by kind)",
        "count": f"select count(*) from '{parquet}'",
        "scan": f"select count(*) from '{parquet}' where kind = 'buy' and price > 500",
        "range": f"select count(*) from '{parquet}' where id >= 1000000 and id < 1010000",
    }[job])


def on_polars():
    import polars as pl

    def rows(frame):
        return frame.select(pl.len()).collect().row(0)

    return {
        "csv-parquet": lambda: pl.scan_csv(csv).sink_parquet(f"{out}.parquet", compression="snappy"),
        "jsonl-parquet": lambda: pl.scan_ndjson(jsonl).sink_parquet(f"{out}.parquet", compression="snappy"),
        "parquet-csv": lambda: pl.scan_parquet(parquet).sink_csv(f"{out}.csv"),
        "parquet-jsonl": lambda: pl.scan_parquet(parquet).sink_ndjson(f"{out}.jsonl"),
        "recompress": lambda: pl.scan_parquet(parquet).sink_parquet(f"{out}.parquet", compression="zstd"),
        "partition": lambda: pl.scan_ndjson(jsonl).sink_parquet(pl.PartitionBy(out, key="kind"), compression="snappy", mkdir=True),
        "count": lambda: rows(pl.scan_parquet(parquet)),
        "scan": lambda: rows(pl.scan_parquet(parquet).filter((pl.col("kind") == "buy") & (pl.col("price") > 500))),
        "range": lambda: rows(pl.scan_parquet(parquet).filter(pl.col("id").is_between(1_000_000, 1_009_999))),
    }[job]()


def digest():
    saved = f"{out}/**/*.parquet" if job == "partition" else f"{out}.{'parquet' if job == 'recompress' else job.split('-')[1]}"
    row = 'id::bigint, "at"::bigint, "user", kind, page, price::double, mobile::boolean'
    if "attribute0" in sql(f"select list(column_name) from (describe from '{saved}')")[0]:
        row += ", attribute0::bigint, attribute1::double, attribute59"
    return ["/".join(map(str, sql(f"select count(*), bit_xor(hash({row})) from '{saved}'")))]


def prepare():
    return sql(f"copy (from '{jsonl}') to '{csv}'; copy (from '{jsonl}') to '{parquet}'")


answer = {"duckdb": on_duckdb, "polars": on_polars, "digest": digest, "prepare": prepare}[engine]()
print(answer[0] if answer else "saved")
