"""Tables as people have them."""

import gzip
import io
import zipfile

import openpyxl
import pandas as pd
import pytest
from helpers.effort import effort
from helpers.files import READING
from helpers.networks import arcs_of, network_of, random_arcs
from hypothesis import given, settings
from hypothesis import strategies as st

import regretpath as rp
from regretpath.formats.tables.pairs import read_trips

ARCS = [("007", "NA", 1.5, 2), ("NA", "Zürich", 0, 1000.25), (7, "007", 3, 3)]
CLEAN = "from,to,lower,upper\n007,NA,1.5,2\nNA,Zürich,0,1000.25\n7,007,3,3\n"


@pytest.fixture
def read(tmp_path):
    def from_content(content, name="a.csv", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return rp.read(tmp_path / name, **options)

    return from_content


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.replace(",", separator) for separator in ("\t", ";", "|", " ", "   ", " , ")),
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "cp1252", "utf-32")),
        *(CLEAN.replace("\n", ending) for ending in ("\r\n", "\r", "\n\n", ",\n", "\n,,,\n")),
        CLEAN.replace(",", ";").replace(".", ","),
        gzip.compress(CLEAN.encode(), mtime=0),
        "Roads of 2020\n\n" + CLEAN,
        "# a comment\n" + CLEAN,
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace("from,to,lower,upper", " Source ,TARGET,Min Time (s),max_time"),
        CLEAN.replace("from,to,lower,upper", '"tail","head","lo","hi"'),
        'max,note,to,min,from\n2,"a, b",NA,1.5,007\n1000.25,,Zürich,0,NA\n3,"two\nlines",007,3,7\n',
    ],
)
def test_the_same_network_in_any_dress(read, content):
    assert arcs_of(read(content)) == ARCS


def test_an_edge_list_without_a_header(read):
    assert arcs_of(read("1 2 0 3\n2 3 1 5\n", "a.txt")) == [(1, 2, 0, 3), (2, 3, 1, 5)]


def test_a_workbook_with_a_title_and_a_sheet_of_notes(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["About this file"])
    sheet = book.create_sheet("arcs")
    for row in (["Roads"], [], ["From", "To", "Min", "Max"], *ARCS):
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    assert (
        arcs_of(rp.read(tmp_path / "a.xlsx")) == arcs_of(rp.read(tmp_path / "a.xlsx", sheet="arcs")) == ARCS
    )


def test_columns_that_cannot_be_guessed_are_named_by_flags(read):
    content = CLEAN.replace("from,to,lower,upper", "von,nach,gut,schlecht")
    with pytest.raises(rp.InputError, match="-column"):
        read(content)
    named = read(content, tail_column="von", head_column=2, lower_column="gut", upper_column="schlecht")
    assert arcs_of(named) == ARCS


def test_repeated_rows_are_parallel_arcs(read):
    network = read("from,to,lower,upper\na,b,1,4\na,b,2,2\n")
    assert rp.solve(network, origin="a", destination="b").arcs == [("a", "b", 1)]
    assert "parallel" in network.notes[0]


@pytest.mark.parametrize("label", ["ZÜRICH", "Zürich.", "Zu\u0308rich"])
def test_labels_that_look_alike_stay_apart_with_a_note(read, label):
    network = read(f"{CLEAN}{label},7,1,2\n")
    assert network.node_count == 5 and "different nodes" in network.notes[0]


def test_two_way(read):
    assert arcs_of(read("from,to,lower,upper\na,b,1,4\n", two_way=True)) == [
        ("a", "b", 1, 4),
        ("b", "a", 1, 4),
    ]


@pytest.mark.parametrize(
    ("content", "options", "interval"),
    [
        ("from,to,mon,tue,wed\na,b,4,9,2\n", {"scenarios": "mon,tue,wed"}, (2, 9)),
        ("from,to,h1,h2,h3,id\na,b,4,8,0,77\n", {"scenarios": "h*", "quantiles": (0.25, 0.75)}, (2, 6)),
        ("from,to,time\na,b,4\na,b,9\na,b,2\n", {"observations": "time"}, (2, 9)),
        ("from,to,time\na,b,4\na,b,8\na,b,0\n", {"observations": "time", "quantiles": "0.25,0.75"}, (2, 6)),
        ("from,to,length\na,b,8\n", {"deviation": 0.25}, (6, 10)),
    ],
)
def test_intervals_from_other_data(read, content, options, interval):
    assert arcs_of(read(content, **options)) == [("a", "b", *interval)]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("a,b,3,2", "above"),
        ("a,b,-1,2", "negative"),
        ("a,b,,2", "missing|empty"),
        ("a,b,1,inf", "finite"),
        ("a,b,1,n/a", "n/a"),
        ("a,b,1", "3 values"),
        (",b,1,2", "missing|empty"),
        ("a,b,1,5,2,5", "6 values"),
        ('a,"b,1,2', "quotation"),
    ],
)
def test_a_bad_row_is_named(read, row, message):
    with pytest.raises(rp.InputError, match=rf"a\.csv.*line 5.*({message})"):
        read(f"{CLEAN}{row}\n")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (CLEAN.encode() + "Zürich,7,1,2".encode("cp1252"), "line 5.*--encoding"),
        ("from,to,lower,upper\n", "no "),
        ("from,to,length\na,b,8\n", "--deviation"),
        ("from,to,lower,min,upper\na,b,1,2,3\n", "--lower-column"),
        ('from,to,lower,upper\na,b,"1,000","2,000"\n', "--decimal"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-12], "cut|damaged"),
        (gzip.compress(b"0" * 60_000_000, mtime=0), "expands"),
    ],
    ids=range(8),
)
def test_what_would_need_a_guess_is_refused(read, content, message):
    with pytest.raises(rp.InputError, match=message):
        read(content)


@pytest.mark.parametrize("suffix", ["csv", "tsv", "txt", "xlsx", "graphml", "csv.gz", "dat.gz"])
def test_round_trips(suffix, tmp_path):
    labels = [
        ("=1+1", "<b>$x$", 1, 2),
        ("a;b", 'say "hi"', 0.1, 1 / 3),
        ("-x", "@y", 0, 1e-9),
        ("a b", 2**40, 0, 0),
    ]
    for network in (
        rp.Network.from_arcs(ARCS + labels),
        *(network_of(random_arcs(seed)) for seed in range(10)),
    ):
        rp.write(network, tmp_path / f"a.{suffix}")
        again = rp.read(tmp_path / f"a.{suffix}")
        assert sorted(arcs_of(again), key=str) == sorted(arcs_of(network), key=str)


def test_a_label_that_looks_like_a_formula_stays_text(tmp_path):
    network = rp.Network.from_arcs([("=1+1", "b", 1, 2)])
    rp.write(network, tmp_path / "a.xlsx")
    rp.write(network, tmp_path / "a.csv")
    cell = openpyxl.load_workbook(tmp_path / "a.xlsx").active["A2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    assert not (tmp_path / "a.csv").read_text().splitlines()[1].lstrip('"').startswith("=")


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (tmp_path / "a.dat").write_text("old")
    with pytest.raises(rp.InputError):
        rp.write(rp.Network.from_arcs([("'\"", "b", 1, 2)]), tmp_path / "a.dat")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_pandas_in_and_out():
    frame = pd.DataFrame(ARCS, columns=["source", "target", "min", "max"])
    network = rp.Network.from_pandas(frame)
    assert arcs_of(network) == arcs_of(rp.Network.from_pandas(network.to_pandas())) == ARCS
    with pytest.raises(rp.InputError, match=r"missing|empty"):
        rp.Network.from_pandas(frame.assign(max=[2, None, 3]))


PIECES = st.sampled_from(
    [*',,;\t "\n\n#.-', "1", "2", "0,5", "1e3", "a", "from", "to", "lower", "upper", "key", "\0"]
)


@settings(max_examples=effort(250, 1000), deadline=None, derandomize=True)
@given(
    start=st.sampled_from(["", CLEAN, "from;to;lower;upper\n", "p sp 2 2\na ", "<NUMBER OF NODES> 2\n"]),
    pieces=st.lists(PIECES),
)
def test_any_text_gives_a_network_or_a_clear_error(start, pieces, tmp_path_factory):
    file = tmp_path_factory.getbasetemp() / "fuzz.csv"
    file.write_text(start + "".join(pieces), "utf-8")
    try:
        network = rp.read(file)
    except rp.InputError as error:
        assert "fuzz.csv" in str(error) and "\n" not in str(error)
    else:
        assert ((network.lower >= 0) & (network.lower <= network.upper)).all()


@pytest.mark.parametrize("ends", ["s,t", "u,v", "start,end", "source,sink", "from,to", "#a,b"])
def test_a_first_row_of_data_stays_whatever_its_nodes_are_called(read_text, ends):
    first, second = ends.split(",")
    assert read_text(f"{ends},1,2\nx,{first},3,4\n{second},x,5,6\n").arc_count == 3


def test_scenarios_may_be_named_by_numbers(read_text):
    assert arcs_of(read_text("from,to,2019,2020\na,b,4,3\n")) == [("a", "b", 3, 4)]


def test_a_first_trip_is_no_header():
    assert len(read_trips(READING / "pairs-a-b.csv", rp.read(READING / "abc.csv")).ends) == 3


@pytest.mark.parametrize(
    "names", ["time (min),x,time (max)", "best_min,time_min,worst_min", "low [min],time [min],high [min]"]
)
def test_min_is_a_unit_or_a_bound(read_text, names):
    assert arcs_of(read_text(f"from,to,{names}\na,b,1,2,3\n")) == [("a", "b", 1, 3)]


def test_strict_open_xml(tmp_path):
    book, plain = openpyxl.Workbook(), io.BytesIO()
    for row in (["from", "to", "lower", "upper"], ["a", "b", 1, 2]):
        book.active.append(row)
    book.save(plain)
    with zipfile.ZipFile(plain) as usual, zipfile.ZipFile(tmp_path / "a.xlsx", "w") as strict:
        for name in usual.namelist():
            text = usual.read(name).decode()
            for part in ("spreadsheetml", "officeDocument"):
                text = text.replace(f"schemas.openxmlformats.org/{part}/2006", f"purl.oclc.org/ooxml/{part}")
            strict.writestr(name, text)
    assert arcs_of(rp.read(tmp_path / "a.xlsx")) == [("a", "b", 1, 2)]
