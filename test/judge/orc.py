"""orc.py SOURCE TARGET OPTIONS...: pyarrow copies an ORC file to Parquet, or a Parquet file to ORC.

OPTIONS is JSON: the arguments of the ORC writer, or `filter`, a column and the least value to keep.
"""
import json
import sys

import pyarrow.dataset as dataset
import pyarrow.orc as orc
import pyarrow.parquet as parquet

for index in range(1, len(sys.argv), 3):
    source, target, options = sys.argv[index], sys.argv[index + 1], json.loads(sys.argv[index + 2])
    if target.endswith(".orc"):
        orc.write_table(parquet.read_table(source), target, **options)
    else:
        column, least = options.get("filter", (None, None))
        table = dataset.dataset(source, format="orc").to_table(filter=column and dataset.field(column) >= least)
        parquet.write_table(table, target, store_schema=False, use_deprecated_int96_timestamps=True)
