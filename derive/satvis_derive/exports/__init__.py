"""Which expressions become kernels, and under what names."""

from satvis_derive.exports import kepler, margins, orbits, screens, visibility

# The one list of exported modules. Each entry returns a `KernelModule`.
EXPORTED = [
    kepler.kernel_module,
    orbits.kernel_module,
    visibility.kernel_module,
    margins.kernel_module,
    screens.kernel_module,
]
