"""PyIceberg as a judge. Each line of standard input is a request in JSON, and gets one line in answer."""
import json
import sys

import pyarrow as pa
from pyiceberg.catalog import load_catalog
from pyiceberg.table import StaticTable


def answer(request):
    uri = request.get("catalog")
    catalog = uri and load_catalog("judge", type="hive" if uri.startswith("thrift") else "rest", uri=uri, **{"hive.hive2-compatible": "true"})
    if "namespace" in request:
        return catalog.create_namespace(request["namespace"])
    if "create" in request:
        rows = pa.Table.from_pylist(request["create"])
        return catalog.create_table(request["table"], rows.schema, properties=request.get("properties", {})).append(rows)
    table = catalog.load_table(request["table"]) if catalog else StaticTable.from_metadata(request["table"])
    if "append" in request:
        return table.append(pa.Table.from_pylist(request["append"], table.schema().as_arrow()))
    if "delete" in request:
        return table.delete(request["delete"])
    return [sorted(table.scan(where).to_arrow()["id"].to_pylist()) for where in request["filters"]]


for line in sys.stdin:
    try:
        print(json.dumps({"result": answer(json.loads(line))}), flush=True)
    except Exception as error:
        print(json.dumps({"error": repr(error)}), flush=True)
