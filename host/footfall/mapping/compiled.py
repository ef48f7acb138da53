"""What the map filter's compiled code shares."""

from numba import njit

# For functions that make no arrays. Counting references to the grid's would cost more than the wall test.
kernel = njit(
    cache=True,
    fastmath=True,
    error_model="numpy",
    _nrt=False,
    forceinline=True,
)


@kernel
def squared(vector: complex) -> float:
    return vector.real * vector.real + vector.imag * vector.imag


@kernel
def times(vector: complex, factor: float) -> complex:
    """A third of the work of the complex product that `vector * factor` would be."""
    return complex(vector.real * factor, vector.imag * factor)
