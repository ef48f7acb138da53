import pytest

from footfall.link.sync import ClockSync


def test_slow_exchanges_in_either_direction_do_not_move_the_offset():
    sync = ClockSync()
    for shoe_s, (there_s, back_s) in enumerate([(0.002, 0.5), (0.7, 0.002), (0.3, 0.1)]):
        sync.add(40 + shoe_s - there_s, shoe_s, 40 + shoe_s + back_s)
    assert sync.offset_s == pytest.approx(40)


def test_a_host_that_slept_is_in_step_again_after_one_exchange():
    sync = ClockSync()
    for shoe_s in range(10):
        sync.add(40 + shoe_s - 0.01, shoe_s, 40 + shoe_s + 0.01)
    sync.add(49.99, 500, 50.01)
    assert sync.offset_s == pytest.approx(-450)
