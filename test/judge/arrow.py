"""arrow.py write FOLDER: Arrow data as pyarrow and Polars write it. arrow.py same FOLDER: whether our copies equal it.

Beside each NAME.arrow, `write` puts NAME.parquet with the values that the Arrow file must be read as.
"""
import datetime as dt
import glob
import json
import sys
import uuid
from decimal import Decimal

import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq

command, folder = sys.argv[1:]
when = [dt.datetime(1969, 12, 31, 23, 59, 59), None, dt.datetime(2026, 1, 31, 8)]
words = ["plain", None, "longer than twelve bytes, and 象"]
lists = [[1, None], None, [3, 4]]

# Types that come back as they are.
KEPT = {
    "null": pa.nulls(3),
    "bool": pa.array([True, None, False]),
    **{f"{sign}int{bits}": pa.array([0 if sign else -(2 ** (bits - 1)), None, 2 ** (bits - (not sign)) - 1], f"{sign}int{bits}") for sign in ("", "u") for bits in (8, 16, 32, 64)},
    "float": pa.array([1.5, None, -0.25], pa.float32()),
    "double": pa.array([0.1, None, float("inf")]),
    "string": pa.array(words),
    "binary": pa.array([b"\xff", None, b""]),
    "fixed": pa.array([b"ab", None, b"cd"], pa.binary(2)),
    "uuid": pa.array([uuid.UUID(int=7).bytes, None, uuid.UUID(int=2**127).bytes], pa.uuid()),
    **{f"decimal{digits}": pa.array([Decimal("-" + "9" * (digits - 2) + ".99"), None, Decimal("0.01")], (pa.decimal256 if digits > 38 else pa.decimal128)(digits, 2)) for digits in (9, 18, 38, 50)},
    "date": pa.array([dt.date(1, 1, 1), None, dt.date(2026, 1, 31)]),
    **{f"time_{unit}": pa.array([dt.time(0), None, dt.time(23, 59, 59, 5000)], (pa.time32 if unit == "ms" else pa.time64)(unit)) for unit in ("ms", "us", "ns")},
    **{f"at_{unit}_{i}": pa.array(when, pa.timestamp(unit, zone)) for unit in ("ms", "us", "ns") for i, zone in enumerate([None, "UTC", "America/New_York"])},
    "duration": pa.array([5, None, -7], pa.duration("us")),
    "list": pa.array(lists),
    "struct": pa.array([{"a": 1, "b": {"c": ["x"]}}, None, {"a": None, "b": None}]),
    "map": pa.array([[("k", 1)], None, []], pa.map_(pa.string(), pa.int32())),
    "int_map": pa.array([[(1, "v"), (2, None)], None, []], pa.map_(pa.int64(), pa.string())),
}
# Layouts that stand for one of those: (as written, as read).
OTHER = {
    "large_string": (pa.array(words, pa.large_string()), pa.array(words)),
    "string_view": (pa.array(words, pa.string_view()), pa.array(words)),
    "dictionary": (pa.array(words).dictionary_encode(), pa.array(words)),
    "null_in_dictionary": (pa.DictionaryArray.from_arrays(pa.array([0, 1, 2], "uint8"), pa.array(words)), pa.array(words)),
    "runs": (pa.RunEndEncodedArray.from_arrays([2, 3], ["a", None]), pa.array(["a", "a", None])),
    "large_list": (pa.array(lists, pa.large_list(pa.int64())), pa.array(lists)),
    "fixed_list": (pa.array(lists, pa.list_(pa.int64(), 2)), pa.array(lists)),
    "list_view": (pa.ListViewArray.from_arrays([2, 0, 0], [2, 0, 3], [1, 2, 3, 4]), pa.array([[3, 4], [], [1, 2, 3]])),
    "half": (pa.array([1.5, None, -2.0], pa.float32()).cast(pa.float16()), pa.array([1.5, None, -2.0], pa.float32())),
    "decimal32": (KEPT["decimal9"].cast(pa.decimal32(9, 2)), KEPT["decimal9"]),
    "date64": (KEPT["date"].cast(pa.date64()), KEPT["date"]),
    "seconds": (pa.array(when, pa.timestamp("s")), pa.array(when, pa.timestamp("ms"))),
    "time_s": (pa.array([1, None, 86399], pa.time32("s")), pa.array([1000, None, 86399000], pa.time32("ms"))),
    "hidden_by_struct": (pa.StructArray.from_arrays([pa.array(["a", "b", "c"])], ["s"], mask=pa.array([False, True, False])), pa.array([{"s": "a"}, None, {"s": "c"}])),
}


def repeated(columns):
    return pa.concat_tables([pa.table(columns)] * 7)


def save(name, table, values, stream=False, **options):
    with (pa.ipc.new_stream if stream else pa.ipc.new_file)(f"{folder}/{name}.arrow", table.schema, options=pa.ipc.IpcWriteOptions(**options)) as writer:
        writer.write_table(table)
    pq.write_table(values, f"{folder}/{name}.parquet")


def write():
    kept = repeated(KEPT)
    save("kept", kept, kept)
    save("kept-lz4", kept.combine_chunks().slice(2), kept.slice(2), compression="lz4")
    save("kept-zstd-stream", kept, kept, stream=True, compression="zstd")
    written, read = (repeated({name: pair[side] for name, pair in OTHER.items()}) for side in (0, 1))
    save("other", written, read)
    save("other-stream", written, read, stream=True)
    growing = pa.concat_tables(pa.table({"w": pa.array(some).dictionary_encode()}) for some in (["a"], ["a", "b"], ["c"]))
    save("deltas", growing, pa.table({"w": ["a", "a", "b", "c"]}), stream=True, emit_dictionary_deltas=True)
    plain = pa.table({name: KEPT[name] for name in ("string", "int64", "list", "struct", "date", "decimal18")})
    pl.from_arrow(plain).write_ipc(f"{folder}/polars.arrow")
    pq.write_table(plain, f"{folder}/polars.parquet")
    members = [pa.array([5, None]), pa.array(["x"])]
    union = pa.table({"u": pa.UnionArray.from_dense(pa.array([0, 1, 0], "int8"), pa.array([0, 0, 1], "int32"), members)})
    with pa.ipc.new_file(f"{folder}/union.feather", union.schema) as writer:
        writer.write_table(union)


def load(path):
    table = (pa.ipc.open_stream if path.endswith(".arrows") else pa.ipc.open_file)(path).read_all()
    table.validate(full=True)
    return table


def same():
    kept = repeated(KEPT)
    answers = {}
    for path in sorted(glob.glob(f"{folder}/copy*")):
        table = load(path)
        answers[path.split("/")[-1]] = [name for name in KEPT if not table[name].equals(kept[name])]
    answers["union"] = load(f"{folder}/union.out.arrow")["u"].to_pylist()
    answers["polars"] = pl.read_ipc(f"{folder}/polars.out.arrow").equals(pl.read_ipc(f"{folder}/polars.arrow"))
    print(json.dumps(answers))


{"write": write, "same": same}[command]()
