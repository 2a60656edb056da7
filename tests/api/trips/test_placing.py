"""Trips between places."""

from pathlib import Path

import pandas as pd
import pytest

import regretpath as rp


@pytest.mark.parametrize(
    "header",
    [
        "start_lat,start_lng,end_lat,end_lng",
        "pickup_latitude,pickup_longitude,dropoff_latitude,dropoff_longitude",
        "Start Station Latitude,Start Station Longitude,End Station Latitude,End Station Longitude",
        "lat1,lon1,lat2,lon2",
        "OriginLat,OriginLon,DestLat,DestLon",
        "lat_from,lon_from,lat_to,lon_to",
    ],
)
def test_trips_by_place(header, town, cli):
    rows = ["52.02,5.0,52.0025,5.028", "52.03,5.0,52.0025,5.028", "5.0,52.02,52.0025,5.028", ",,52,5"]
    text = f"start_station_id,end_station_id,{header}\n" + "".join(f"3,4,{row}\n" for row in rows)
    Path("a.csv").write_text(text)
    Path("b.csv").write_text(text.replace(",", ";").replace(".", ","))
    for trips in ("a.csv", "b.csv", pd.read_csv("a.csv")):
        table = rp.solve_pairs(town, trips)
        assert (table.origin.tolist()[:2], table.destination[0]) == ([1, 1], 71)
        assert table.status.tolist() == ["optimal", "optimal", "unknown_node", "unknown_node"]
        assert table.far.tolist() == [False, True, True, False] and table.origin_metres[0] == pytest.approx(
            22, abs=1
        )
        assert "far from the network" in table.message[1] and "look swapped" in table.message[2]


def test_nodes_beside_places_are_used_with_a_note_and_places_need_coordinates(town, tolled_square):
    trips = pd.DataFrame({"start_lat": [52.02], "start_lon": 5.0, "end_lat": 52.0, "end_lon": 5.0})
    table = rp.solve_pairs(town, trips.assign(origin=3, destination=4))
    assert table.origin[0] == 3 and "took the nodes" in table.attrs["notes"][0]
    with pytest.raises(rp.InputError, match="give --coordinates"):
        rp.solve_pairs(tolled_square, trips)
