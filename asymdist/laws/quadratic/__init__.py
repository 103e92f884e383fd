"""The laws of quadratic functionals, and of ratios of two, without simulation."""
