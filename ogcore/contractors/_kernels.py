"""The copies of the contractors' kernels that this processor runs. All copies give the same bits."""

from ogcore.machine._forks import imported
from ogcore.machine._instruction_sets import usable_lanes


def kernel(name: str) -> object:
    """A capsule with the functions of `_slices` or `_simplex`."""
    return imported(f"{__package__}.{name}{'_avx2' * (usable_lanes() >= 4)}").KERNEL
