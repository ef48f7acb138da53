"""The fixed-point primitives against exact arithmetic, under UBSan."""

import math
import subprocess
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

LIMIT = 2**30 - 1
ANGLE = 2**28


def edgy(lowest, highest):
    edges = [sign * 2**bits + near for sign in (1, -1) for bits in range(63) for near in (-1, 0, 1)]
    inside = [edge for edge in [0, lowest, highest, *edges] if lowest <= edge <= highest]
    return st.integers(lowest, highest) | st.sampled_from(inside)


int32 = edgy(-(2**31), 2**31 - 1)
stored = edgy(-LIMIT, LIMIT)
scaled = st.tuples(edgy(2**29, LIMIT) | st.just(0), st.integers(-120, 60))


@pytest.fixture(scope="module")
def ask(build):
    """Gives the results, and last whether the overflow flag was raised."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([build("calculator.c")], **pipes) as calculator:

        def ask(name, *numbers):
            print(name, *[*numbers, 0, 0, 0][:4], file=calculator.stdin, flush=True)
            return [int(word) for word in calculator.stdout.readline().split()]

        yield ask


def saturated(exact):
    return [max(-LIMIT, min(exact, LIMIT)), abs(exact) > LIMIT]


def value(number):
    mantissa, exponent = number[:2]
    assert mantissa == 0 or 2**29 <= mantissa <= LIMIT
    return mantissa * Fraction(2) ** exponent


def is_near(number, exact):
    return abs(value(number) - exact) <= exact * Fraction(1, 2**28)


@given(int32, int32)
def test_the_high_product_rounds_to_nearest(ask, a, b):
    assert ask("mul_high", a, b) == [(a * b + 2**31) >> 32, False]


@given(edgy(-(2**63), 2**63 - 1))
def test_narrowing_saturates_and_flags(ask, wide):
    assert ask("saturate", wide) == saturated(wide)


@given(stored, stored)
def test_a_sum_saturates_and_flags(ask, a, b):
    assert ask("add", a, b) == saturated(a + b)


@given(stored, st.integers(-70, 70))
def test_a_shift_rounds_or_saturates(ask, number, bits):
    assert ask("shift", number, bits) == saturated(math.floor(number * Fraction(2) ** bits + Fraction(1, 2)))


@given(edgy(0, 2**31 - 1), edgy(1, 2**31 - 1), st.integers(0, 30))
def test_division_is_exact_and_rounds_down(ask, numerator, denominator, bits):
    numerator %= min(2 * denominator, 2**31)
    assert ask("divide", numerator, denominator, bits)[0] == (numerator << bits) // denominator


@given(edgy(1, LIMIT) | st.integers(1, 9))
def test_a_share_is_the_reciprocal(ask, count):
    assert ask("share", count)[0] == 2**30 // count


@given(edgy(0, 2**63 - 1))
def test_the_square_root_is_exact_and_rounds_down(ask, wide):
    assert ask("sqrt", wide)[0] == math.isqrt(wide)


@given(stored, stored)
def test_the_arctangent_is_good_to_a_tenth_of_a_microradian(ask, y, x):
    assert abs(math.remainder(ask("atan2", y, x)[0] / ANGLE - math.atan2(y, x), math.tau)) < 1e-7


@given(edgy(0, 2**63 - 1), st.integers(-60, 90))
def test_a_scaled_number_keeps_28_bits(ask, wide, bits):
    assert is_near(ask("scaled_from", wide, bits), wide / Fraction(2) ** bits)


@given(scaled, scaled)
def test_scaled_arithmetic_keeps_28_bits(ask, a, b):
    assert is_near(ask("scaled_add", *a, *b), value(a) + value(b))
    assert is_near(ask("scaled_mul", *a, *b), value(a) * value(b))
    assert is_near(ask("scaled_divide", *a, *b), value(a) / value(b) if b[0] else 0)
    assert is_near(ask("scaled_sqrt", *a), Fraction(math.sqrt(value(a))))
    assert ask("scaled_less", *a, *b)[0] == (value(a) < value(b))


def attitude(answer):
    quaternion = np.array(answer[:4]) / 2**30
    assert np.linalg.norm(quaternion) == pytest.approx(1, abs=2e-6)
    return Rotation.from_quat(np.roll(quaternion, -1))


@given(st.tuples(*[edgy(-ANGLE // 5, ANGLE // 5)] * 3))
def test_a_tick_of_turning_matches_the_exact_rotation(ask, rotation):
    exact = Rotation.from_rotvec(np.array(rotation) / ANGLE)
    assert (attitude(ask("turn", *rotation)) * exact.inv()).magnitude() < 5e-8


@given(st.tuples(stored, stored, stored))
def test_too_large_a_turn_is_flagged_and_leaves_a_unit_quaternion(ask, rotation):
    answer = ask("turn", *rotation)
    attitude(answer)
    assert answer[-1] == (max(map(abs, rotation)) > ANGLE)


@given(st.tuples(*[edgy(-(2**29), 2**29)] * 3))
def test_levelling_works_in_any_mounting(ask, up):
    assume(np.linalg.norm(up) > 2**20)
    assert attitude(ask("level", *up)).apply(up / np.linalg.norm(up)) == pytest.approx([0, 0, 1], abs=1e-5)
