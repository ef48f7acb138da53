"""Text files in whatever encoding they were saved in."""

from pathlib import Path

from footfall.recordings.text import encoding_of


def read_text(path: Path) -> str:
    data = path.read_bytes()
    try:
        text = data.decode(encoding_of(data))
    except UnicodeDecodeError:  # only the start was looked at, and the first accent came later
        accented = b"\n".join(line for line in data.replace(b",", b"\n").splitlines() if not line.isascii())
        text = data.decode(encoding_of(accented + b"\n\n"), "replace")
    return text.removeprefix("\ufeff")
