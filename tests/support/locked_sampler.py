"""Run by MicroPython: samples modelled chips with the heap locked, and writes the samples to a file.

Arguments: chip, IMUs, period in µs, the last chip's clock error, the file of counts, the file to write.
"""

import sys
from array import array

import micropython
from chips.rig import Rig

from footfall_edge.sensors import SAMPLE_WORDS
from footfall_edge.sensors.sampler import Sampler


def unlocked(call):
    """The models may allocate, as they are not on the board."""

    def stand_in(first=None, second=None, third=None):
        micropython.heap_unlock()
        try:
            return call(*[argument for argument in (first, second, third) if argument is not None])
        finally:
            micropython.heap_lock()

    return stand_in


def main(chip, imus, period_us, clock_error, counts_path, samples_path):
    with open(counts_path, "rb") as file:  # noqa: PTH123
        rig = Rig(chip, array("i", file.read()), int(period_us), int(imus))
    rig.chips[-1].clock_error = float(clock_error)
    sampler = Sampler(lambda: rig.bus, rig.clock, 200, int(imus), rig.proximity)
    sampler.start()
    rig.bus.readfrom_mem_into = unlocked(rig.bus.readfrom_mem_into)
    for adc in rig.proximity:
        adc.read_u16 = unlocked(adc.read_u16)
    with open(samples_path, "wb") as file:  # noqa: PTH123
        while not rig.motion.is_over(rig.clock.now_us + 1):
            rig.clock.sleep_us(sampler.poll_us)
            micropython.heap_lock()
            count = sampler.read()
            sampler.temperature_mdegc()
            micropython.heap_unlock()
            file.write(sampler.samples[: count * SAMPLE_WORDS])


main(*sys.argv[1:])
