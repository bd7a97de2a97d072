"""Which expressions become kernels, and under what names."""

from satvis_derive.exports import margins, screens, visibility

# The one list of exported modules. Each entry returns a `KernelModule`.
EXPORTED = [
    visibility.kernel_module,
    margins.kernel_module,
    screens.kernel_module,
]
