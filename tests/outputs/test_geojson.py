import json

import pytest
import shapely

from footfall.outputs.writer import write_track
from footfall.plans.model import GeoOrigin
from support.drawn import MARKUP, upstairs_track


def written(track, folder):
    write_track(track, folder / "track.geojson")
    return json.loads((folder / "track.geojson").read_text())


def test_a_track_in_metres_says_so_and_has_a_line_and_every_footfall(tmp_path):
    collection = written(upstairs_track(MARKUP), tmp_path)
    line, *points = collection["features"]
    assert collection["units"] == "m"
    assert shapely.from_geojson(json.dumps(line)).length == line["properties"]["distance_m"] == 34
    assert len(points) == 18
    assert points[3]["properties"]["flags"] == "clipped"
    assert points[-1]["geometry"]["coordinates"] == [6, 8]
    assert points[-1]["properties"].items() >= {"z_m": 3, "floor": "1", "zone": MARKUP}.items()


def test_a_track_on_a_geographic_plan_is_in_longitude_and_latitude(tmp_path):
    collection = written(upstairs_track(origin=GeoOrigin(10.0, 60.0)), tmp_path)
    metres_per_degree_at_60_north = 55_800, 111_412
    east_deg, north_deg = 6 / metres_per_degree_at_60_north[0], 8 / metres_per_degree_at_60_north[1]
    assert "units" not in collection
    end = collection["features"][-1]["geometry"]["coordinates"]
    assert end == pytest.approx([10 + east_deg, 60 + north_deg], abs=1e-8)
    assert collection["features"][0]["geometry"]["coordinates"][-1] == end
