"""The place of a walk, made ready once and shared by everyone who walks there."""

from dataclasses import dataclass

from footfall.mapping.placement import Locator
from footfall.mapping.reckoning import DeadReckoning
from footfall.pipeline.options import PlaceOptions, Start
from footfall.plans.model import Plan


@dataclass(frozen=True, eq=False)
class Site:
    options: PlaceOptions
    plan: Plan | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def locator(self) -> Locator:
        start = self.options.known_start() or Start(0.0, 0.0)
        return DeadReckoning(complex(start.x_m, start.y_m), start.heading_deg or 0.0)


def prepare(place: PlaceOptions) -> Site:
    return Site(place)
