"""Parameters, exact laws and kernels. The files that define statistics do not import JAX."""
