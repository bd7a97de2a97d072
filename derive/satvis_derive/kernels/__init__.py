"""Which expressions become kernels, and under what names."""
