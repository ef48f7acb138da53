"""Frames on the wire, as docs/protocol.md defines them: COBS towards the host, base64 from it."""

from array import array

CRC_BYTES = 4
BODY_AT = 2  # after the opening delimiter and the first COBS code
OVERHEAD_BYTES = BODY_AT + CRC_BYTES + 1
MAX_FRAME_BYTES = 255  # short enough for COBS to work in place

_POLYNOMIAL_HIGH, _POLYNOMIAL_LOW = 0xEDB8, 0x8320  # zlib's CRC-32, in halves that stay off the heap
_OPEN, _CLOSE = ord("<"), ord(">")
_ALPHABET = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"
_NOT_BASE64 = 0xFF
_MAX_POLL_BYTES = 48  # with room for a later version's


def _crc_tables() -> "tuple[array[int], array[int]]":
    highs, lows = array("H"), array("H")
    for byte in range(256):
        high, low = 0, byte
        for _ in range(8):
            carry = low & 1
            high, low = high >> 1, low >> 1 | (high & 1) << 15
            if carry:
                high, low = high ^ _POLYNOMIAL_HIGH, low ^ _POLYNOMIAL_LOW
        highs.append(high)
        lows.append(low)
    return highs, lows


def _sextet_table() -> bytearray:
    sextets = bytearray([_NOT_BASE64] * 256)
    for sextet, character in enumerate(_ALPHABET):
        sextets[character] = sextet
    return sextets


_CRC_HIGHS, _CRC_LOWS = _crc_tables()
_SEXTETS = _sextet_table()


def _append_crc(buffer: bytearray, start: int, end: int) -> None:
    highs, lows = _CRC_HIGHS, _CRC_LOWS
    high = low = 0xFFFF
    for at in range(start, end):
        index = (low ^ buffer[at]) & 0xFF
        low = (low >> 8 | (high & 0xFF) << 8) ^ lows[index]
        high = high >> 8 ^ highs[index]
    buffer[end] = ~low & 0xFF
    buffer[end + 1] = ~low >> 8 & 0xFF
    buffer[end + 2] = ~high & 0xFF
    buffer[end + 3] = ~high >> 8 & 0xFF


def copy(source: "bytes | bytearray", start: int, target: bytearray, at: int, size: int) -> None:
    """A slice assignment that allocates nothing."""
    for index in range(size):
        target[at + index] = source[start + index]


def seal(frame: bytearray, body_bytes: int) -> None:
    """Turns the body at BODY_AT into a whole frame, OVERHEAD_BYTES longer."""
    _append_crc(frame, BODY_AT, BODY_AT + body_bytes)
    end = BODY_AT + body_bytes + CRC_BYTES
    code_at = BODY_AT - 1
    for at in range(BODY_AT, end):
        if not frame[at]:
            frame[code_at] = at - code_at
            code_at = at
    frame[code_at] = end - code_at
    frame[0] = frame[end] = 0


class PollParser:
    """Finds the host's polls among any bytes."""

    def __init__(self) -> None:
        self.body = bytearray(_MAX_POLL_BYTES + CRC_BYTES)
        self.rejected = 0
        self._size = -1  # negative between polls
        self._bits = self._bit_count = 0

    def feed(self, byte: int) -> int:
        """The size of `body` if this byte completes a good poll, else 0."""
        if byte == _OPEN:
            self._size = self._bit_count = 0
            return 0
        if self._size < 0:
            return 0
        sextet = _SEXTETS[byte]
        if sextet != _NOT_BASE64 and self._size < _MAX_POLL_BYTES:
            self._take(sextet)
            return 0
        size, self._size = self._size, -1
        if byte == _CLOSE and self._crc_holds(size):
            return size - CRC_BYTES
        self.rejected += 1
        return 0

    def _take(self, sextet: int) -> None:
        self._bits = (self._bits << 6 | sextet) & 0xFFFF
        self._bit_count += 6
        if self._bit_count >= 8:
            self._bit_count -= 8
            self.body[self._size] = self._bits >> self._bit_count & 0xFF
            self._size += 1

    def _crc_holds(self, size: int) -> bool:
        if size <= CRC_BYTES:
            return False
        body = self.body
        copy(body, size - CRC_BYTES, body, size, CRC_BYTES)
        _append_crc(body, 0, size - CRC_BYTES)
        difference = 0
        for at in range(size - CRC_BYTES, size):
            difference |= body[at] ^ body[at + CRC_BYTES]
        return not difference
