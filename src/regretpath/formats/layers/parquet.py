"""Parquet files, also as pandas and GeoPandas write them."""

import io
import json

from regretpath.formats.files import Source
from regretpath.formats.layers.layer import Layer, arrow_cells, library, reporting


def parquet_layer(source: Source) -> Layer:
    library("pyarrow", source)
    import pyarrow.parquet

    with reporting(source):
        table = pyarrow.parquet.ParquetFile(io.BytesIO(source.content)).read()
        layer, names = Layer({}), table.column_names
        if (geo := (table.schema.metadata or {}).get(b"geo")) is not None:
            column = json.loads(geo)["primary_column"]
            frame = library("geopandas", source).read_parquet(io.BytesIO(source.content), columns=[column])
            layer.shapes, layer.crs = frame.geometry.to_numpy(object), frame.crs
            names.remove(column)
        # The named levels of a pandas index come first. Of a range, only its ends are stored.
        for level in (table.schema.pandas_metadata or {}).get("index_columns", ()):
            if isinstance(level, dict) and level["name"] not in (None, *names):
                layer.columns[str(level["name"])] = list(range(level["start"], level["stop"], level["step"]))
            elif level in names and not level.startswith("__index_level_"):
                layer.columns[level] = []
        wanted = (name for name in names if not name.startswith("__index_level_"))
        layer.columns |= {name: arrow_cells(table[name]) for name in wanted}
    return layer
