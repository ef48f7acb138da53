"""A plan in a few lines of text."""

from footfall.plans.model import Floor, Plan, rings


def describe(plan: Plan) -> str:
    return "\n".join([*map(_describe_floor, plan.floors), f"The plan spans {extent(plan)}.", *plan.notes])


def extent(plan: Plan) -> str:
    west, south, east, north = (round(edge_m, 1) + 0.0 for edge_m in plan.bounds_m)  # never "-0.0"
    return f"x {west} to {east} m and y {south} to {north} m"


def _describe_floor(floor: Floor) -> str:
    return (
        f"Floor {floor.name!r}: {floor.walkable.area:,.0f} m² walkable; wall segments {len(floor.walls):,}, "
        f"doorways {len(rings(floor.doors))}, stairs {len(rings(floor.stairs))}, "
        f"lifts {len(rings(floor.lifts))}, zones {len(floor.zones)}"
    )
