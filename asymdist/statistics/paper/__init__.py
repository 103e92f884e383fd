"""The statistics of the paper, as kernels that share one pass over the paths."""
