"""A chain's experiment is the library's, which also judges a kernel without exact starts."""

from ..mcmc.experiment import ChainExperiment as ChainExperiment
