"""Writes synthetic lake tables and changes them at random, or reads a given one, with the format's own package.

    lake-peer.py delta|iceberg OUT FIRST_SEED COUNT
    lake-peer.py read OUT TABLE...

Prints a JSON list of states: a table, a version, and a parquet file of the rows that the package reads there.
"""

import json
import os
import random
import sys
from datetime import date, datetime, timezone
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq

STEPS = 8
mode, out, *arguments = sys.argv[1:]
states = []

PLAIN = {
    "region": (pa.string(), ["north", "a b/c", "50%", "é=1", "x'y", "NULL", "007"]),
    "day": (pa.date32(), [date(2024, 2, 29), date(1969, 12, 31)]),
    "flag": (pa.bool_(), [True, False]),
    "small": (pa.int32(), [-3, 0, 12]),
    "at": (pa.timestamp("us", "UTC"), [datetime(2024, 1, 2, 3, 4, 5, 678, timezone.utc)]),
    "wall": (pa.timestamp("us"), [datetime(2024, 5, 6, 7, 8, 9), datetime(1960, 1, 1)]),
    "cost": (pa.decimal128(9, 2), [Decimal("1.50"), Decimal("250.25")]),
}
OTHER = {
    "price": (pa.float64(), [0.1, -2.5e10, 3.0]),
    "tags": (pa.list_(pa.string()), [[], ["a", None]]),
    "spot": (pa.struct([("x", pa.int32()), ("name", pa.string())]), [{"x": 1, "name": "n", "y": 2}, {"x": None}]),
    "stops": (pa.list_(pa.struct([("x", pa.int32())])), [[{"x": 4}, None], []]),
    "counts": (pa.map_(pa.string(), pa.int64()), [[("k", 2**60), ("l", None)], []]),
}
COLUMNS = {**PLAIN, **OTHER}


def rows_for(rng, fields):
    count = rng.randint(1, 12)
    kinds = lambda field: [None, *COLUMNS[field.name.rstrip("_")][1]]
    values = lambda field: rng.randrange(100) if field.name == "id" else rng.choice(kinds(field))
    return pa.table({field.name: pa.array([values(field) for _ in range(count)], field.type) for field in fields})


def first_fields(rng):
    names = rng.sample(sorted(PLAIN), 3) + rng.sample(sorted(OTHER), 3)
    return names[: rng.randint(0, 2)], [pa.field("id", pa.int64()), *(pa.field(n, COLUMNS[n][0]) for n in names)]


def new_field(rng, names):
    name = rng.choice([name for name in COLUMNS if name not in names and name != "wall"])
    return pa.field(name, COLUMNS[name][0])


def record(path, version, rows, after):
    expected = f"{out}/expected-{len(states)}.parquet"
    pq.write_table(rows, expected)
    states.append({"path": path, "version": version, "expected": expected, "after": after})


def delta_rows(table):
    from deltalake import QueryBuilder

    return pa.table(QueryBuilder().register("t", table).execute("SELECT * FROM t").read_all())


def write_delta(path, rng):
    from deltalake import DeltaTable, write_deltalake

    partitions, fields = first_fields(rng)
    settings = {"delta.checkpointInterval": "3", "delta.enableChangeDataFeed": rng.choice(["true", "false"])}
    write_deltalake(path, rows_for(rng, fields), partition_by=partitions, configuration=settings)
    for _ in range(STEPS):
        table = DeltaTable(path)
        fields = list(pa.schema(table.schema().to_arrow()))
        step = rng.choice("append append overwrite delete update widen compact checkpoint restore empty".split())
        if step in ("append", "overwrite"):
            write_deltalake(path, rows_for(rng, fields), mode=step)
        elif step == "widen":
            more = [*fields, new_field(rng, [field.name for field in fields])]
            write_deltalake(path, rows_for(rng, more), mode="append", schema_mode="merge")
        elif step in ("delete", "empty"):
            table.delete(f"id < {rng.randrange(100)}" if step == "delete" else None)
        elif step == "update":
            table.update({"id": "id + 1"}, predicate="id > 50")
        elif step == "compact":
            table.optimize.compact()
        elif step == "checkpoint":
            table.create_checkpoint()
        elif table.version() > 0:
            table.restore(rng.randrange(table.version()))
        table = DeltaTable(path)
        record(path, table.version(), delta_rows(table), step)


def write_iceberg(path, rng):
    from pyiceberg.catalog.sql import SqlCatalog
    from pyiceberg.types import LongType

    catalog = SqlCatalog("peer", uri=f"sqlite:///{path}.db")
    catalog.create_namespace("db")
    partitions, fields = first_fields(rng)
    codec = rng.choice(["gzip", "null", "zstd"])
    settings = {"format-version": rng.choice("12"), "write.avro.compression-codec": codec}
    table = catalog.create_table("db.t", pa.schema(fields), location=f"file://{path}", properties=settings)
    with table.update_spec() as spec:
        for name in partitions:
            spec.add_identity(name)
    for step in ["append"] + rng.choices("append append overwrite delete add drop rename nest widen".split(), k=STEPS):
        names = table.schema().column_names
        free = [field.name for field in table.schema().fields if field.name not in ["id", *partitions]]
        if step in ("append", "overwrite"):
            getattr(table, step)(rows_for(rng, table.schema().as_arrow()))
        elif step == "delete":
            table.delete(f"id < {rng.randrange(100)}")
        else:
            with table.update_schema() as schema:
                if step == "add":
                    schema.union_by_name(pa.schema([new_field(rng, names)]))
                elif step == "drop" and len(free) > 1:
                    schema.delete_column(rng.choice(free))
                elif step == "rename" and (name := rng.choice(free)) + "_" not in names:
                    schema.rename_column(name, name + "_")
                elif step == "nest" and "spot.x" in names and "spot.y" not in names:
                    schema.rename_column("spot.x", "y")
                elif step == "widen" and "small" in free:
                    schema.update_column("small", LongType())
        # A change of schema makes no snapshot, so this state is named by its metadata file.
        record(table.metadata_location.removeprefix("file://"), None, table.scan().to_arrow(), step)
    record(path, None, table.scan().to_arrow(), "all")
    for snapshot in table.snapshots()[:-1]:
        record(path, str(snapshot.snapshot_id), table.scan(snapshot_id=snapshot.snapshot_id).to_arrow(), "time travel")


if mode == "read":
    from deltalake import DeltaTable

    for path in arguments:
        record(path, None, delta_rows(DeltaTable(path)), "all")
else:
    first, count = map(int, arguments)
    for seed in range(first, first + count):
        (write_delta if mode == "delta" else write_iceberg)(f"{out}/{mode}-{seed}", random.Random(seed))
print(json.dumps(states), flush=True)
# Arrow's threads can abort the interpreter while it shuts down.
os._exit(0)
