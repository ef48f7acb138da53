"""What is drawn of a floor, in pictures and pages alike."""

from collections.abc import Sequence

from footfall.plans.model import Floor, rings
from footfall.units import Floats

LAYERS = ("walkable", "zone", "solid", "stairs", "lift", "door")  # from the bottom up; each has a colour
_LABELS = {"solid": "closed"}


def plan_legend(floors: Sequence[Floor]) -> dict[str, str]:
    """The label of each layer that these floors have."""
    present = [layer for layer in LAYERS if any(layer_polygons(floor, layer) for floor in floors)]
    return {layer: _LABELS.get(layer, layer) for layer in present}


def layer_polygons(floor: Floor, layer: str) -> list[list[Floats]]:
    areas = {
        "walkable": [floor.walkable],
        "zone": [zone.area for zone in floor.zones],
        "solid": [floor.solid],
        "stairs": [floor.stairs],
        "lift": [floor.lifts],
        "door": [floor.doors],
    }
    return [polygon for area in areas[layer] for polygon in rings(area)]


def zone_labels(floor: Floor) -> list[tuple[str, float, float, float]]:
    """Each zone's name, x and y of a point inside it, and its width; the largest zone first."""
    labels = []
    for name, area in sorted(floor.zones, key=lambda zone: -zone.area.area):
        if not area.is_empty:
            spot = area.centroid if area.contains(area.centroid) else area.representative_point()
            west_m, _, east_m, _ = area.bounds
            labels.append((name, spot.x, spot.y, east_m - west_m))
    return labels
