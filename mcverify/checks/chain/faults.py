"""A chain has no fault models of its own: it shares those of `mcmc.faults` with kernels."""
