"""Users' conditions on a link become smooth margins, and kernels for them."""
