"""Frames on the wire, as docs/protocol.md defines them: COBS from the shoe, base64 towards it."""

import base64
import zlib

MAX_FRAME_BYTES = 255
_CRC_BYTES = 4
_DELIMITER = b"\0"


def encode_poll(body: bytes) -> bytes:
    """Printable characters only: to a board, 0x03 is Ctrl-C."""
    return b"<" + base64.b64encode(body + _crc(body)).rstrip(b"=") + b">"


class FrameParser:
    """Finds a shoe's frames among any bytes, holding no more than one frame's worth."""

    def __init__(self) -> None:
        self.rejected = 0
        self.bytes_since_frame = 0  # received after the last good frame's end
        self._partial = b""

    def feed(self, data: bytes) -> list[bytes]:
        """The bodies of the good frames that `data` completes."""
        first, *rest = data.split(_DELIMITER)
        *complete, partial = [self._partial + first, *rest]
        self.bytes_since_frame -= len(self._partial)
        bodies = []
        for encoded in complete:
            self.bytes_since_frame += len(encoded) + len(_DELIMITER)
            if body := _decode(encoded):
                bodies.append(body)
                self.bytes_since_frame = 0
            elif encoded:
                self.rejected += 1
        self.bytes_since_frame += len(partial)
        self._partial = partial[:MAX_FRAME_BYTES]  # already too long to be a frame, if cut
        return bodies


def _crc(body: bytes) -> bytes:
    return zlib.crc32(body).to_bytes(_CRC_BYTES, "little")


def _decode(encoded: bytes) -> bytes | None:
    if not _CRC_BYTES < len(encoded) < MAX_FRAME_BYTES:
        return None
    decoded = bytearray(encoded)
    code_at = 0
    while code_at < len(encoded):
        decoded[code_at] = 0
        code_at += encoded[code_at]
    body, crc = bytes(decoded[1:-_CRC_BYTES]), decoded[-_CRC_BYTES:]
    return body if code_at == len(encoded) and crc == _crc(body) else None
