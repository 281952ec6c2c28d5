"""lake.py JOB FORMAT SOURCE TARGET: the peers' side of lake.mjs."""
import glob
import os
import sys

import pyarrow as pa

job, table_format, source, target = sys.argv[1:]
pa.set_cpu_count(2)


def prepare():
    import duckdb

    columns = """i AS id, DATE '2026-01-01' + (i // 200000)::int AS day, 'user-' || hash(i) % 500000 AS account,
        ['view', 'click', 'buy'][(1 + hash(i + 1) % 3)::int] AS kind, (hash(i + 2) % 100000 + {}) / 100 AS amount"""
    rows = int(source)
    duckdb.sql(f"COPY (SELECT {columns.format(0)} FROM range({rows}) t(i)) TO '{target}/events.parquet'")
    # Every hundredth key, so that every file of the table is rewritten. A tenth of them are new.
    changed = f"range({rows // 10}, {rows + rows // 10}, 100) t(i)"
    duckdb.sql(f"COPY (SELECT {columns.format(1)} FROM {changed}) TO '{target}/changes.parquet'")


def batches_of_parquet():
    import pyarrow.parquet as pq

    file = pq.ParquetFile(source)
    return pa.RecordBatchReader.from_batches(file.schema_arrow, file.iter_batches())


def iceberg_batches():
    from pyiceberg.table import StaticTable

    newest = max(glob.glob(f"{source}/metadata/*.metadata.json"))
    return StaticTable.from_metadata(newest).scan().to_arrow_batch_reader()


def iceberg_append():
    from pyiceberg.catalog.memory import InMemoryCatalog

    catalog = InMemoryCatalog("bench", warehouse=target)
    catalog.create_namespace("db")
    batches = batches_of_parquet()
    # The codec is the one that the other writers use.
    properties = {"write.parquet.compression-codec": "snappy"}
    catalog.create_table("db.events", batches.schema, location=target, properties=properties).append(batches)


def batches_of_table():
    if table_format == "iceberg":
        return iceberg_batches()
    from deltalake import DeltaTable

    return DeltaTable(source).to_pyarrow_dataset().scanner().to_reader()


def append():
    if table_format == "iceberg":
        return iceberg_append()
    from deltalake import write_deltalake

    write_deltalake(target, batches_of_parquet(), mode="append")


def read():
    batches = batches_of_table()
    with pa.ipc.new_file(target, batches.schema) as file:
        for batch in batches:
            file.write_batch(batch)


def merge():
    from deltalake import DeltaTable

    merger = DeltaTable(target).merge(batches_of_parquet(), "t.id = s.id", source_alias="s", target_alias="t")
    merger.when_matched_update_all().when_not_matched_insert_all().execute()


def digest():
    import duckdb

    rows = pa.ipc.open_file(pa.memory_map(source)).read_all() if source.endswith(".arrow") else batches_of_table()
    print(duckdb.sql("SELECT count(*), sum(hash(id, day, account, kind, amount)) FROM rows").fetchall())


globals()[job]()
sys.stdout.flush()
# The threads of deltalake can abort the interpreter while that shuts down.
os._exit(0)
