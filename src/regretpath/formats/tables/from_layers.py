"""A map layer, a database's table or a Parquet file as a `Table`."""

from collections.abc import Iterator

from regretpath.formats.files import Source
from regretpath.formats.layers.choosing import chosen_layer
from regretpath.formats.layers.degrees import to_degrees
from regretpath.formats.layers.layer import Layer
from regretpath.formats.options import ReadOptions
from regretpath.formats.tables.rows import Table, TableRow, object_label
from regretpath.runtime.errors import located


def arc_table(source: Source, options: ReadOptions) -> Table:
    """A table of arcs, whose lines are in the column geometry."""
    layer = chosen_layer(source, options.layer, options.encoding, ("edges", "links", "arcs"), "Line")
    crs = _in_degrees(source, layer)
    if layer.shapes is not None:
        if "geometry" in layer.columns:
            layer.columns["geometry_"] = layer.columns.pop("geometry")
        layer.columns["geometry"] = layer.shapes.tolist()
    return _table(source, layer, crs)


def point_table(source: Source) -> Table:
    """Any other table, such as trips or nodes. A point becomes the columns lon and lat, or x and y."""
    layer = chosen_layer(source, None, None, ("nodes",), "Point")
    crs = _in_degrees(source, layer)
    if layer.shapes is not None:
        import shapely

        if (shapely.get_type_id(layer.shapes) <= shapely.GeometryType.POINT).all():
            places = shapely.bounds(layer.shapes)[:, :2].T.tolist()
            kept = (name for name in layer.columns if name.lower() not in ("x", "y", "lon", "lat"))
            layer.columns = {name: layer.columns[name] for name in kept}
            for name, values in zip(("lon", "lat") if crs else ("x", "y"), places, strict=True):
                layer.columns[name] = [value if value == value else None for value in values]
    table = _table(source, layer, crs)
    table.notes += source.notes
    return table


def _in_degrees(source: Source, layer: Layer) -> str | None:
    """Convert the layer's shapes, if their coordinate system is known, and return the system's name."""
    if layer.shapes is None:
        return None
    import shapely

    if shapely.is_missing(layer.shapes).all():
        layer.shapes = None
        return None
    crs, convert = to_degrees(layer.crs, shapely.get_coordinates(layer.shapes), source.name, source.notes)
    if convert:
        layer.shapes = shapely.transform(layer.shapes, convert)
    return crs


def _table(source: Source, layer: Layer, crs: str | None) -> Table:
    def rows() -> Iterator[TableRow]:
        return enumerate(zip(*layer.columns.values(), strict=True), 1)

    if not layer.columns:
        raise located(source.name, None, "the layer is empty")
    table = Table(source.name, list(layer.columns), rows, parse_label=object_label, unit="row", is_clean=True)
    table.has_typed_columns, table.crs, table.zones = True, crs, layer.zones
    return table
