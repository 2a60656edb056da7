"""The `.dat` reader and writer: the forms that modellers write, Pyomo's habits, and any bytes at all."""

import random

import pytest
from helpers.effort import effort
from helpers.files import MIDPOINT
from helpers.networks import arcs_of, network_of, random_arcs
from hypothesis import given, settings
from hypothesis import strategies as st

import regretpath as rp
from regretpath.models.msp import model

ARCS = [(1, 2, 0, 3), (1, 3, 2, 2), (2, 3, 1, 5)]
TABLE = "param : ARCS : lower upper :=\n1 2 0 3\n1 3 2 2\n2 3 1 5\n;\n"
PLAIN = "set NODES := 1 2 3;\n" + TABLE


@pytest.fixture
def read(tmp_path):
    def from_text(content):
        (tmp_path / "a.dat").write_bytes(content.encode() if isinstance(content, str) else content)
        return rp.read(tmp_path / "a.dat")

    return from_text


@pytest.mark.parametrize(
    "text",
    [
        PLAIN,
        "data;\n# a comment; with := marks\n/* and\nanother; */" + PLAIN + "end;",
        "set V := 1 2 3; set E := (1,2) (1,3) (2,3); param lb := 1 2 0 1 3 2 2 3 1;"
        "param ub := 1 2 3 1 3 2 2 3 5;",
        "param n := 3; set A := 1 2 1 3 2 3; param : l u := 1 2 0 3  1 3 2 2  2 3 1 5;",
        "set N := 1,2,3; set EDGES := (1,*) 2 3 (2,*) 3; param l := [1,*] 2 0 3 2 [*,3] 2 1;"
        "param u := [1,2] 3, [1,3] 2, [2,3] 5;",
        "param n := 3; param l : 2 3 := 1 0 2  2 . 1; param u (tr) : 1 2 := 2 3 .  3 2 5;",
        "param n := 3; set A : 1 2 3 := 1 - + +  2 - - +  3 - - -; param l default 0 := 1 3 2 2 3 1;"
        "param u default 2 := 1 2 3 1 3 . 2 3 5;",
        "param n := 3; param default 2 : A : l u := 1 2 0 3  1 3 . .  2 3 1 5;",
        "set NODES := 1, 2, 3; param : ARCS : lower, upper := 1, 2, 0, 3, 1, 3, 2, 2, 2, 3, 1, 5;",
        PLAIN.replace("\n", "\r\n"),
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
    ],
)
def test_forms_that_modellers_write(read, text):
    assert sorted(arcs_of(read(text))) == ARCS


@pytest.mark.parametrize(("start", "end"), [("s", "t"), ("source", "sink"), ("origin", "destination")])
def test_names_of_the_end_points(read, start, end):
    network = read(f"{PLAIN}param {start} := 2; param {end} := 3;")
    assert (network.origin, network.destination) == (2, 3)


def test_labels_that_pyomo_would_merge_stay_apart(read, tmp_path):
    network = read("param : A : l u := 007 7 1 2  1e5 100000 1 2  Zürich 'a b' 1 2;")
    assert set(network.nodes) == {"007", 7, "1e5", 100000, "Zürich", "a b"}
    rp.write(network, tmp_path / "b.dat")
    assert "'007' 7 1 2\n'1e5' 100000 1 2\n" in (tmp_path / "b.dat").read_text()


def test_statements_after_end_are_ignored_with_a_note(read):
    network = read(PLAIN + "end;\nparam origin := 2;")
    assert network.origin is None and "end" in network.notes[0]


def test_an_empty_table(read):
    assert read("set NODES := 1 2; param : ARCS : lower upper := ;").arc_count == 0


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN.replace("2 3 1 5", "1 2 1 5"), r"line 5.*line 3|lines 3 and 5"),
        (PLAIN.replace("2 3 1 5", "2 3 1"), r"line 5"),
        (PLAIN.replace("1 3 2 2", "1 3 2"), r"line 4"),
        (PLAIN.replace("2 3 1 5", "2 3 6 5"), r"line 5.*above"),
        (PLAIN.replace("2 3 1 5", "2 3 -1 5"), r"line 5.*negative"),
        (PLAIN.replace("2 3 1 5", "2 3 1 inf"), r"line 5.*finite"),
        (PLAIN.replace("2 3 1 5", "2 3 nan 5"), r"line 5"),
        (PLAIN.replace("2 3 1 5", "2 3 . 5"), r"line 5.*lower"),
        (PLAIN.replace("2 3 1 5", "2 9 1 5"), r"line 5.*9"),
        (PLAIN[:-3], r"line \d.*(cut|;)"),
        (PLAIN + "param origin := 9;", r"line 7.*9"),
        (PLAIN + "include other.dat;", r"line 7.*include"),
        (PLAIN + "load other.csv : lower;", r"line 7.*load"),
        ("param n := 999999999999;" + TABLE, r"limit"),
        ("", r"empty"),
    ],
)
def test_a_fault_is_named_with_its_file_and_line(read, text, message):
    with pytest.raises(rp.InputError, match=rf"a\.dat.*({message})"):
        read(text)


def test_our_reader_agrees_with_pyomos_on_generated_files(read, tmp_path):
    for seed in range(60):
        rng = random.Random(seed)
        name = rng.choice([str, "n{}".format, "'node {}'".format])
        arcs = {(name(i), name(j)): ends for i, j, *ends in random_arcs(seed)}
        nodes = sorted({node for arc in arcs for node in arc})
        text = (
            f"set NODES := {' '.join(nodes)}; param origin := {nodes[0]}; param destination := {nodes[-1]};\n"
        )
        text += "set ARCS := " + " ".join("({},{})".format(*arc) for arc in arcs) + ";\n"
        for side, parameter in enumerate(("lower", "upper")):
            row = rng.choice(["{} {} {}", "[{},*] {} {}"]) if "'" not in text else "{} {} {}"
            rows = "\n".join(row.format(*arc, ends[side]) for arc, ends in arcs.items())
            text += f"param {parameter} := # by arc\n{rows};\n"
        ours, theirs = read(text), model.create_instance(str(tmp_path / "a.dat"))
        assert list(ours.nodes) == list(theirs.NODES)
        assert arcs_of(ours) == [(*arc, theirs.lower[arc], theirs.upper[arc]) for arc in theirs.ARCS]


def test_parallel_arcs_and_their_keys_survive(tmp_path):
    for seed in range(60):
        network = network_of(random_arcs(seed))
        rp.write(network, tmp_path / "a.dat")
        again = rp.read(tmp_path / "a.dat")
        assert arcs_of(again) == arcs_of(network) and again.keys == network.keys


LABELS = st.text("a1 .,;:=()[]*#/\\'\"-+eü\n", min_size=1, max_size=4) | st.sampled_from(
    ["end", "data", "load", "(tr)"]
)


@settings(max_examples=effort(50, 150), deadline=None, derandomize=True)
@given(label=LABELS)
def test_a_label_survives_both_readers_or_is_refused_by_name(label, tmp_path_factory):
    file = tmp_path_factory.getbasetemp() / "label.dat"
    network = rp.Network.from_arcs([("s", label, 1, 2), (label, "t", 1.5, 3)], origin="s", destination="t")
    try:
        rp.write(network, file)
    except rp.InputError as error:
        assert "the label" in str(error)
    else:
        assert arcs_of(rp.read(file)) == arcs_of(network)
        assert list(model.create_instance(str(file)).ARCS) == [("s", label), (label, "t")]


WORDS = "set param NODES ARCS lower upper n s t default end data FIXED_ONE HELPERS FLOW_ARCS ZONES exact"
TOKENS = st.sampled_from(
    [*WORDS.split(), *"123.;;:,*+-()[]'#\n", ":=", ":=", "(tr)", "1e999", "/*", "*/", "0.5"]
)


@st.composite
def damaged(draw):
    words = draw(st.sampled_from([PLAIN, (MIDPOINT).read_text()])).replace(";", " ;").split(" ")
    for _ in range(draw(st.integers(1, 4))):
        place = draw(st.integers(0, len(words)))
        words[place : place + draw(st.integers(0, 2))] = draw(st.lists(TOKENS, max_size=6))
    return " ".join(words).encode()


@settings(max_examples=effort(400, 1500), deadline=None, derandomize=True)
@given(
    content=st.binary(max_size=60) | st.lists(TOKENS).map(lambda words: " ".join(words).encode()) | damaged()
)
def test_any_bytes_give_a_network_or_a_clear_error(content, tmp_path_factory):
    file = tmp_path_factory.getbasetemp() / "fuzz.dat"
    file.write_bytes(content)
    try:
        network = rp.read(file)
    except rp.InputError as error:
        assert "fuzz.dat" in str(error) and "\n" not in str(error)
    else:
        assert ((network.lower >= 0) & (network.lower <= network.upper)).all()


@pytest.mark.parametrize("odd", ["007", "+7", "7.0", "1e1", "-0", "-7", "7_0", str(2**70)])
def test_a_long_table_of_numbers_keeps_an_odd_label_and_its_line_numbers(read, odd):
    rows = [f"{node} {node + 1} 0.1 {node}.5\n" for node in range(100, 40_000)]
    rows[20_000] = f"7 {odd} 1 2\n"
    network = read("param : A : l u :=\n" + "".join(rows) + ";")
    assert [str(label) for label in network.arc_label(20_000)] == ["7", odd]
    assert arcs_of(network)[-1] == (39_999, 40_000, 0.1, 39_999.5)
    rows[35_000] = "\n1 2 5 4\n"
    with pytest.raises(rp.InputError, match="line 35003"):
        read("param : A : l u :=\n" + "".join(rows) + ";")


@pytest.mark.parametrize(
    "text",
    [
        "set N := 1 2 3; table columns=4 A={1,2} l(A)={3} u(A)={4} := 1 2 4 6  2 3 0 5;",
        "set N := 1 2 3; table u(I,J) l(I,J) : u I J l := 6 1 2 4  5 2 3 0;",
        "param : ROADS : lower upper := 1 2 4 6  2 3 0 5;",
        "set STREETS := 1 2 2 3; param l default 0 := 1 2 4; param u := 1 2 6 2 3 5;",
        "set DEPOTS := 1 2; param : l u := 1 2 4 6  2 3 0 5;",
        "set E dimen 2; param l{E} default 0; param u{E}; var x; data; "
        "param : E : u := 1 2 6 2 3 5; param l := 1 2 4;",
    ],
)
def test_other_dat_forms(read_text, text):
    assert arcs_of(read_text(text, "a.dat")) == [(1, 2, 4, 6), (2, 3, 0, 5)]
