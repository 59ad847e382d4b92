"""A chain has no report of its own: it shares `mcmc.report` with kernels."""
