"""fastavro, DuckDB and pyarrow on Avro and Parquet. Each line of input is a command as a JSON array, and gets one of tagged JSON.

  avro PATH -                the records
  copy-avro PATH CODEC       copies to PATH.py-CODEC
  sql PATH STATEMENT         the rows of a statement in which $path stands for the path
  copy-arrow PATH OPTIONS    pyarrow copies to PATH.arrow, with these options of write_table as JSON
  same-arrow PATH OTHER      whether pyarrow finds the same values, types, field ids and metadata in both
"""
import base64
import datetime
import decimal
import json
import math
import sys

import duckdb
import fastavro
import pyarrow.parquet as pq


def tagged(value):
    if isinstance(value, dict):
        return {key: tagged(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [tagged(item) for item in value]
    if isinstance(value, bytes):
        return {"$bytes": base64.b64encode(value).decode()}
    if isinstance(value, decimal.Decimal):
        return format(value, "f")
    if isinstance(value, (datetime.date, datetime.time)):
        return value.isoformat().replace("+00:00", "Z")
    if isinstance(value, float) and not math.isfinite(value):
        return {"$double": json.dumps(value)}
    if type(value) is int:
        return {"$long": str(value)}
    return value if isinstance(value, (str, float, bool, type(None))) else str(value)


def copy_arrow(path, options):
    """`encodings` chooses one for each physical type."""
    source = pq.ParquetFile(path, page_checksum_verification=True)
    encodings = options.pop("encodings", None)
    if encodings:
        chosen = {leaf.path: encodings.get(leaf.physical_type, "PLAIN") for leaf in source.schema}
        options.update(use_dictionary=False, column_encoding=chosen, store_decimal_as_integer=True)
    pq.write_table(source.read(), f"{path}.arrow", **options)


def seen_by_arrow(path):
    source = pq.ParquetFile(path, page_checksum_verification=True)
    table = source.read()
    metadata = {key: value for key, value in (source.metadata.metadata or {}).items() if key != b"howdah.schema"}
    # The schema's text has every field's id and logical type. Its first two lines name the object and the root.
    # A signed integer of 32 bits is the same with no annotation.
    lines = str(source.schema).split("\n")[2:]
    return table, [line.replace(" (Int(bitWidth=32, isSigned=true))", "") for line in lines], metadata


def run(command, path, argument):
    if command == "copy-arrow":
        return copy_arrow(path, json.loads(argument))
    if command == "same-arrow":
        return [ours == theirs for ours, theirs in zip(seen_by_arrow(path), seen_by_arrow(argument))]
    if command == "sql":
        result = duckdb.execute(argument.replace("$path", path))
        names = [column[0] for column in result.description]
        return [dict(zip(names, row)) for row in result.fetchall()]
    with open(path, "rb") as source:
        reader = fastavro.reader(source)
        if command == "avro":
            return list(reader)
        with open(f"{path}.py-{argument}", "wb") as target:
            fastavro.writer(target, reader.writer_schema, reader, codec=argument, sync_interval=2000)


# The default precision, 28 digits, would round wide decimals.
decimal.getcontext().prec = 100
duckdb.execute("set autoinstall_known_extensions = false")
for line in sys.stdin:
    print(json.dumps(tagged(run(*json.loads(line)))), flush=True)
