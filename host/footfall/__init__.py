"""Indoor position tracking from a sensor on a shoe.

The names in `__all__` are the public API, and keep working in every later release. The rest may change.
"""

from footfall.api import track, track_walk_file
from footfall.calibration.file import read_calibration
from footfall.calibration.model import Calibration
from footfall.core.settings import Settings
from footfall.errors import FootfallError
from footfall.events import Flag
from footfall.fusion.options import FusionOptions
from footfall.outputs.writer import write_track
from footfall.pipeline.options import PlaceOptions
from footfall.recordings.reader import read_recording
from footfall.recordings.recording import Recording
from footfall.tracks import Row, Track
from footfall.ultrasound.layout import read_layout

__all__ = [
    "Calibration",
    "Flag",
    "FootfallError",
    "FusionOptions",
    "PlaceOptions",
    "Recording",
    "Row",
    "Settings",
    "Track",
    "read_calibration",
    "read_layout",
    "read_recording",
    "track",
    "track_walk_file",
    "write_track",
]
