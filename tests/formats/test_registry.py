"""`read` on files of every format that are easy to misread: the route, the note or the refusal."""

import json
import zipfile

import pytest
from helpers.files import READING

import regretpath as rp

ABC, ONE_TO_THREE, SPREAD = (
    {"origin": "A", "destination": "C"},
    {"origin": 1, "destination": 3},
    {"deviation": 0.2},
)


@pytest.mark.parametrize(
    ("name", "options", "ends", "path", "length"),
    [
        ("first-row-a-b.csv", {}, ABC, ["A", "B", "C"], (20, 40)),
        ("first-row-1-2.csv", {"lower_column": 3, "upper_column": 4}, {}, [1, 2, 3], (20, 40)),
        ("movement.csv", {}, {}, [1, 2], (200, 450)),
        ("gmns-undirected.csv", SPREAD, {}, [1, 2, 3], (16, 24)),
        ("aequilibrae-direction.csv", SPREAD, {}, [1, 2, 3], (16, 24)),
        ("pgrouting-minus-one.csv", SPREAD, {}, [1, 2, 3], (16, 24)),
        ("pgrouting-oneway.csv", SPREAD, {}, [1, 3], (72, 108)),
        ("minutes-as-minimum.csv", {}, ABC, ["A", "B", "C"], (2, 10)),
        ("arc-set-ignored.dat", {}, {}, [1, 2, 3], (8, 12)),
        ("one-length.dat", SPREAD, {}, [1, 2, 3], (6.4, 9.6)),
        ("model-with-data.mod", {}, {}, [1, 3], (9, 10)),
        ("pyomo-table.dat", {}, {}, [1, 3], (9, 10)),
        ("wrapped-matrix.dat", {}, {}, [1, 3], (3, 9)),
        ("named-nodes.graphml", {}, {"origin": "depot", "destination": "port"}, ["n0", "n1"], (3, 9)),
        ("float-ids.csv", {}, ONE_TO_THREE, ["1.0", "2.0", "3.0"], (0.2, 0.6)),
        ("graph-default.graphml", {}, {"destination": "c"}, ["b", "c"], (3, 4)),
        ("foreign-element.graphml", {}, {"origin": "a", "destination": "b"}, ["a", "b"], (1, 2)),
    ],
)
def test_the_right_route(name, options, ends, path, length):
    result = rp.solve(rp.read(READING / name, **options), **ends)
    assert (result.path, (result.length.lower, result.length.upper)) == (path, pytest.approx(length))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("flow-bounds.csv", "'LowerBound', 'UpperBound' as the lengths; left unused: 'Cost'"),
        ("horizon.dat", "T as the destination"),
        ("count-line-four.txt", "line 1: this looks like the counts"),
        ("three.gr", "zero width, so the least regret is 0: give --deviation"),
    ],
)
def test_a_note_says_what_was_chosen(name, words):
    assert sum(words in note for note in rp.read(READING / name).notes) == 1


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("error-label.xlsx", {}, r"cell [AB]\d.*#N/A"),
        ("short-row-blamed-later.dat", {}, "line 6"),
        ("pgrouting-oneway.csv", SPREAD | {"two_way": True}, "reverse_cost.*--two-way"),
        ("one-length.dat", {}, "--deviation"),
    ],
)
def test_refusals(name, options, message):
    with pytest.raises(rp.InputError, match=message):
        rp.read(READING / name, **options)


def a_layer(first_node):
    line = {"type": "LineString", "coordinates": [[4.3, 50.8], [4.4, 50.9]]}
    values = {"from": first_node, "to": "b", "lower": 1, "upper": 2}
    features = [{"type": "Feature", "properties": values, "geometry": line}]
    return json.dumps({"type": "FeatureCollection", "features": features}, ensure_ascii=False)


def test_the_encoding_reaches_a_layer_in_a_folder(tmp_path):
    (tmp_path / "roads.geojson").write_text(a_layer("Řez"), "cp1250")
    assert "Řez" in rp.read(tmp_path, encoding="cp1250").nodes


def test_a_folder_whose_name_ends_in_xl_makes_no_workbook(tmp_path):
    with zipfile.ZipFile(tmp_path / "roads.zip", "w") as archive:
        archive.writestr("bxl/works.geojson", a_layer("a"))
        archive.writestr("bxl/notes.txt", "Brussels")
    assert rp.read(tmp_path / "roads.zip").arc_count == 1


def test_mustard_street_makes_no_tar_archive(tmp_path):
    start = "from,to,lower,upper,street\na,b,1,2,".ljust(256, "x")
    (tmp_path / "roads.csv").write_bytes(f"{start}Mustard St\n".encode())
    assert rp.read(tmp_path / "roads.csv").arc_count == 1
