"""Events to rows: as they come for `live`, or a whole walk with hindsight for `track`."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from footfall.events import Event, Source
from footfall.pipeline.options import PlaceOptions
from footfall.pipeline.rows import Pointing, make_row
from footfall.pipeline.site import prepare
from footfall.tracks import Row, Track
from footfall.units import Floats

__all__ = ["Tracker", "prepare", "replay"]


class Tracker:
    """Follows one wearer, causally and in bounded memory."""

    def __init__(self, sources: Iterable[Source], place: PlaceOptions | None = None, fusion=None) -> None:
        site = prepare(place or PlaceOptions())
        self.plan = site.plan
        self._locator = site.locator()
        self._pointing = Pointing()

    def add(self, source: Source, event: Event) -> list[Row]:
        self._pointing.learn(event)
        return [make_row("foot", event, self._pointing, event, self._locator.locate(event))]

    def finish(self) -> list[Row]:
        return []

    def cloud(self, limit: int = 500) -> Floats:
        return np.empty((0, 3))


def replay(
    events_by_source: Mapping[Source, Sequence[Event]], place: PlaceOptions | None = None, fusion=None
) -> Track:
    site = prepare(place or PlaceOptions())
    (events,) = events_by_source.values()
    pointing = Pointing()
    for event in events:
        pointing.learn(event)
    placements = site.locator().locate_all(events)
    return Track([make_row("foot", e, pointing, e, p) for e, p in zip(events, placements, strict=True)])
