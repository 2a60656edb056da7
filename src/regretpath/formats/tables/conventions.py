"""How tables name their columns and code their directions: in general, and as other tools write them.

This file holds only data. To support another tool, add a `Convention` to `CONVENTIONS`. Names are written
in lower case and without separators, since `columns.plain_name` brings a header's names to that form.
"""

from collections.abc import Mapping
from enum import Enum, auto
from typing import NamedTuple


class Way(NamedTuple):
    """The directions in which a row's link can be travelled."""

    forwards: bool
    backwards: bool


FORWARDS, BACKWARDS, BOTH, CLOSED = Way(True, False), Way(False, True), Way(True, True), Way(False, False)


def _codes(forwards: str, both: str, backwards: str = "", closed: str = "") -> dict[str, Way]:
    """A dash stands for an empty cell."""
    listed = {FORWARDS: forwards, BACKWARDS: backwards, BOTH: both, CLOSED: closed}
    return {"" if code == "-" else code: way for way, codes in listed.items() for code in codes.split()}


class Trust(Enum):
    """When a column of a convention's name is taken to give the directions."""

    ALWAYS = auto()  # the name has no other meaning, so a cell with an unknown code is an error
    IF_CODED = auto()  # other tables use the name too, so some cell must hold one of the codes
    IF_SIGNED = auto()  # 0 and 1 may mean inbound and outbound, so it takes a −1, or A and B in other names
    IF_LISTED_ONCE = auto()  # every cell must fit, and two-way streets must not have a row for each direction


class Convention(NamedTuple):
    tool: str
    source: str  # where the tool defines this
    ends: tuple[str, str] | None = None  # the columns of the tail and the head
    direction_columns: tuple[str, ...] = ()
    codes: Mapping[str, Way] = {}
    trust: Trust = Trust.IF_LISTED_ONCE
    # The words that mark a value for the way ahead and for the way back, as in time_ab and time_ba.
    twin_marks: tuple[str, str] | None = None
    link_ids: tuple[str, ...] = ()
    node_ids: tuple[str, ...] = ()
    row_numbers: tuple[str, ...] = ()
    geometry: tuple[str, ...] = ()


_TRUE, _FALSE = "true yes 1 t y", "false no 0 f n"
ONEWAY_CODES = _codes(_TRUE, f"{_FALSE} -", "-1")  # those of --oneway-column
_ONEWAY = ("oneway", "isoneway")

# Where several have a column of one name, the first whose codes fit its cells applies.
CONVENTIONS = (
    Convention(
        "GMNS",
        "spec/link.schema.json in zephyr-data-specs/GMNS",
        ends=("fromnodeid", "tonodeid"),
        direction_columns=("directed", "isdirected"),
        codes=_codes(_TRUE, _FALSE),
        trust=Trust.ALWAYS,
        link_ids=("linkid",),
        node_ids=("nodeid",),
        geometry=("geometry",),
    ),
    Convention(
        "GTFS",
        "the schedule reference, under pathways.txt and stops.txt",
        ends=("fromstopid", "tostopid"),
        direction_columns=("isbidirectional",),
        codes=_codes(_FALSE, _TRUE),
        trust=Trust.ALWAYS,
        twin_marks=("", "reversed"),
        link_ids=("pathwayid",),
        node_ids=("stopid",),
    ),
    Convention(
        "AequilibraE and TransCAD",
        "links.sql and paths/graph.py in AequilibraE 1.7; tutorials on TransCAD give the same under Dir",
        ends=("anode", "bnode"),
        direction_columns=("direction", "dir"),
        codes=_codes("1", "0", "-1"),
        trust=Trust.IF_SIGNED,
        twin_marks=("ab", "ba"),
        row_numbers=("ogcfid",),
    ),
    Convention(
        "Gephi",
        "the edge types of its importers",
        ends=("source", "target"),
        direction_columns=("type",),
        codes=_codes("directed", "undirected mutual"),
        trust=Trust.IF_CODED,
    ),
    Convention(
        "OpenStreetMap and OSMnx",
        "graph.py, convert.py and io.py in OSMnx 2.1",
        ends=("u", "v"),
        direction_columns=_ONEWAY,
        codes=ONEWAY_CODES | _codes("", "none", "reverse"),
        link_ids=("osmid",),
        node_ids=("osmid",),
    ),
    Convention(
        "pgRouting",
        "the manual on the edges query, and Way.cpp and ways_config.cpp in osm2pgrouting",
        direction_columns=_ONEWAY,
        codes=_codes("yes 1", "no 2 unknown 0 reversible 3", "reversed -1"),
        twin_marks=("", "reverse"),  # a negative cost closes its direction
        link_ids=("id", "gid"),
        geometry=("thegeom", "geom"),
    ),
    Convention(
        "HERE and Geofabrik",
        "Esri's list of the direction of travel codes, and Geofabrik's description of its shapefiles",
        direction_columns=(*_ONEWAY, "dirtravel"),
        codes=_codes("f", "b", "t"),
    ),
    Convention(
        "ArcGIS",
        "the Oneway attribute in Esri's sample code for creating a network dataset",
        direction_columns=(*_ONEWAY, "dir", "direction"),
        codes=_codes("ft", "b -", "tf", closed="n"),
        twin_marks=("ft", "tf"),
        row_numbers=("objectid", "fid", "oid"),
    ),
    Convention("DTALite and Path4GMNS", "the header of demand.csv", ends=("ozoneid", "dzoneid")),
    Convention("GDAL and QGIS", "the CSV driver's GEOMETRY=AS_WKT", geometry=("wkt",)),
    Convention(
        "pandas", "what reset_index and read_csv call an index", row_numbers=("index", "unnamed", "level")
    ),
    Convention(
        "plain words",
        "no tool",
        direction_columns=(*_ONEWAY, "dir", "direction"),
        codes=_codes("forward forwards oneway", "both twoway", "backward backwards"),
        twin_marks=("forward", "backward"),
        link_ids=("edgeid", "arcid", "segmentid", "link", "edge", "arc", "segment"),
        node_ids=("node", "vertex", "vertexid", "nodeno", "n"),
        row_numbers=("row", "rownumber", "rowid", "idx", "no", "nr"),
    ),
    Convention(
        "plain words",
        "no tool",
        direction_columns=("twoway", "istwoway", "bidirectional", "bothways", "undirected"),
        codes=_codes(_FALSE, _TRUE),
        twin_marks=("fwd", "bwd"),
    ),
)


def names_of(part: str) -> frozenset[str]:
    """All the conventions' names under `link_ids`, `node_ids`, `row_numbers` or `geometry`."""
    return frozenset(name for convention in CONVENTIONS for name in getattr(convention, part))


class Words(NamedTuple):
    """A column has a role if its name is one of `names`, with any of the `fillers` beside it."""

    names: str
    fillers: str
    weak_fillers: str = ""  # a column that needs one of these is taken only if no column fits without


UNITS = "s sec secs second seconds min mins minute minutes h hr hrs hour hours ms m km mi miles meters metres"
NODE_FILLERS = "node nodes id vertex name label junction no movement"
PLACE_FILLERS = f"{NODE_FILLERS} stop station zone taz intersection point location city code"
TAILS = "from tail source src origin orig start init initial begin parent fromnode startnode"
HEADS = "to head target tgt destination dest dst end term terminal sink tonode endnode"
NATURAL_PAIRS = ("from to", "tail head", "source target", "origin destination", "start end")
TERSE_PAIRS = ("u v", "i j", "s t", "o d", "a b", "1 2", "parent node", "f t")
# A column with one of these words may say which way its rows lead.
DIRECTION_WORDS = (
    "oneway twoway bothways dir direction directed undirected bidirectional bidir trafdir flowdir"
)
DIRECTION_WORDS += " reverse reversible rev rcost symmetric"

_LENGTHS = "length len time cost weight distance dist duration traveltime tt"
_LENGTH_FILLERS = (
    f"{_LENGTHS} travel arc edge range bound limit value case in ab "
    "s sec secs seconds min mins minutes h m km",
    " ".join([UNITS, "traversal", *(each.twin_marks[0] for each in CONVENTIONS if each.twin_marks)]),
)
_COORDINATE_FILLERS = ("coord coordinate", "stop node point deg degrees")
ROLES = {
    "lower": Words(
        "lower low lo lb l min minimum least best fastest shortest optimistic "
        "lowerbound lmin tmin cmin mintime",
        *_LENGTH_FILLERS,
    ),
    "upper": Words(
        "upper up high hi ub u max maximum greatest worst slowest longest pessimistic "
        "upperbound lmax tmax cmax maxtime",
        *_LENGTH_FILLERS,
    ),
    "length": Words(_LENGTHS, *_LENGTH_FILLERS),
    "key": Words("key", "arc edge"),
    "x": Words("x lon lng long longitude easting", *_COORDINATE_FILLERS),
    "y": Words("y lat latitude northing", *_COORDINATE_FILLERS),
}
SPEED_WORDS = "speed spd velocity kph kmh mph freespeed speedlimit"
_SPEED_FILLERS = (f"{SPEED_WORDS} km h m s limit lim posted free flow avg mean ab", _LENGTH_FILLERS[1])
SPEED_ROLES = {  # in place of those above, with --speeds
    "lower": Words("lower low lo lb min minimum least slowest minspeed vmin", *_SPEED_FILLERS),
    "upper": Words("upper up high hi ub max maximum greatest fastest maxspeed vmax", *_SPEED_FILLERS),
    "length": Words(f"{SPEED_WORDS} maxspeed", *_SPEED_FILLERS),
}
MODE_COLUMNS = ("modes", "alloweduses")  # AequilibraE's and GMNS's lists of who may use a link
