"""The processors that the core is built for."""

from typing import NamedTuple


class Target(NamedTuple):
    flags: tuple[str, ...]  # for the compiler; each set makes code that runs at any address
    mpy_architecture: int  # MicroPython's number for it, in a module's header and sys.implementation._mpy
    runs_on: range  # the architectures whose MicroPython loads such a module
    oldest_micropython: tuple[int, int] = (1, 23)  # the first to read .mpy version 6.3


ARCHITECTURE_NAMES = (
    *("unknown", "x86", "x64", "armv6", "armv6m", "armv7m", "armv7em", "armv7emsp", "armv7emdp"),
    *("xtensa", "xtensawin", "rv32imc", "rv64imc"),
)
_THUMB = ("-target", "thumb-freestanding-eabi", "-fropi")
# RISC-V jump tables hold absolute addresses, and relaxation would lean on MicroPython's global pointer.
_RISCV = ("-target", "riscv32-freestanding", "-mcmodel=medany", "-mno-relax", "-fno-jump-tables")

TARGETS = {
    "armv6m": Target((*_THUMB, "-mcpu=cortex_m0plus", "-DFF_ASSEMBLY"), 4, range(4, 9)),
    "armv7m": Target((*_THUMB, "-mcpu=cortex_m3"), 5, range(5, 9)),
    "rv32imc": Target((*_RISCV, "-mcpu=generic_rv32+m+c"), 11, range(11, 12), (1, 25)),
    "x64": Target(("-target", "x86_64-freestanding", "-mcpu=x86_64", "-fPIC"), 2, range(2, 3)),
}
EMULATED = ("armv6m", "armv7m", "rv32imc")  # x64 is for MicroPython's unix port, which runs it for real
