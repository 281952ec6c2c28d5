"""delta.py REQUEST: does the steps in a JSON list with deltalake, and prints a JSON list of their answers."""
import json
import os
import sys

import pyarrow as pa
from deltalake import DeltaTable, QueryBuilder, write_deltalake


def query(table, sql):
    return pa.table(QueryBuilder().register("t", DeltaTable(table)).execute(sql).read_all())


def run(table, sql=None, filters=None, double=None, delete=None, checkpoint=None):
    if sql:
        return query(table, sql).to_pylist()
    if filters:
        return DeltaTable(table).to_pyarrow_table(columns=["id"], filters=[tuple(filters)]).to_pylist()
    if double:
        write_deltalake(table, DeltaTable(table).to_pyarrow_table(filters=[("id", "=", double)]), mode="append")
    if delete:
        DeltaTable(table).delete(delete)
    if checkpoint:
        DeltaTable(table).create_checkpoint()
        DeltaTable(table).vacuum(retention_hours=0, enforce_retention_duration=False, dry_run=False, full=True)


print(json.dumps([run(**step) for step in json.loads(sys.argv[1])]), flush=True)
# Its threads can abort the interpreter while that shuts down.
os._exit(0)
