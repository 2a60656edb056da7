"""The flags that make up a question: closures, stops, limits and alternatives."""

import json
from pathlib import Path

from helpers.files import TOWN, TOWN_ENDS

import regretpath as rp


def test_the_flags_keep_their_columns_and_agree_with_the_keywords(cli, town):
    flags = (
        "--avoid",
        "street=Street 4",
        "--avoid",
        2,
        "--via",
        12,
        "--limit",
        "toll=3",
        "--alternatives",
        3,
    )
    shown = json.loads(cli("solve", *TOWN, *TOWN_ENDS, *flags, "--overlap", 0.8, "--json").out)
    asked = {"avoid": [{"street": "Street 4"}, 2], "via": [12], "limit": {"toll": 3}}
    result = rp.solve(town, origin=1, destination=71, **asked, alternatives=3, overlap=0.8)
    assert [each["path"] for each in (shown, *shown["alternatives"])] == [
        each.path for each in (result, *result.alternatives)
    ]
    table = result.to_pandas()
    assert table.toll.sum() <= 3 and "Street 4" not in set(table.street) and 2 not in result.path
    assert len(result.alternatives) == 2 and [leg.destination for leg in result.legs] == [12, 71]
    assert result.regret == sum(leg.regret for leg in result.legs)


def test_a_node_whose_label_has_an_equals_sign(cli):
    Path("a.csv").write_text("from,to,lower,upper,kind\n1,x=1,1,1,p\nx=1,3,1,1,p\n1,3,5,5,q\n1,3,7,7,r\n")
    flags = ("--origin", 1, "--destination", 3, "--avoid", "x=1", "--avoid", "kind=q", "--json")
    assert json.loads(cli("solve", "a.csv", *flags).out)["length"]["upper"] == 7
