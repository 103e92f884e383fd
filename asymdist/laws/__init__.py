"""Parameters, exact laws and kernels. Only ``increments`` and ``paths`` import JAX."""
