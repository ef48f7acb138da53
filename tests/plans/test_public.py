import numpy as np
import pytest
import shapely

from footfall.plans.loading import load_plan
from support.buildings import blocked, stands


def passable(floor, door):
    """Whether a body 0.4 m wide can go straight through the middle of a doorway, one way or another."""
    middle = np.array(door.centroid.coords[0])
    walls = shapely.multilinestrings(floor.walls.reshape(-1, 2, 2))
    reaches = [0.45 * np.array([np.cos(angle), np.sin(angle)]) for angle in np.linspace(0, np.pi, 36)]
    return any(walls.distance(shapely.LineString([middle - r, middle + r])) > 0.2 for r in reaches)


@pytest.mark.parametrize(
    ("name", "doorways"),
    [
        ("westport-floor-gf.geojson", 36),
        ("westport-floor-1.geojson", 11),
        ("osm-caserne.geojson", 10),
        ("cad.dxf", 31),
    ],
)
def test_every_door_is_passable(recordings, name, doorways):
    plan = load_plan([recordings / "plans" / name])
    doors = [(floor, door) for floor in plan.floors for door in shapely.get_parts(floor.doors) if door.area]
    assert len(doors) == doorways
    assert [door.centroid for floor, door in doors if not passable(floor, door)] == []


def test_the_ros_map_has_its_corridors(recordings):
    (floor,) = load_plan([recordings / "plans" / "willow-2010-02-18-0.10.yaml"]).floors
    assert not blocked(floor, (8.3, 34), (14, 48))
    assert not stands(floor, 25, 35)
