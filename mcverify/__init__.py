"""Tell whether Monte Carlo code is right.

Names are imported on first use, so that ``import mcverify`` costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .version import __version__ as __version__

# Written out, because type checkers read it for ``from mcverify import *``.
__all__ = [
    "BernoulliProcess", "Check", "Density", "Independent", "InputError", "MarkovChain",
    "Permutations", "RandomWalk", "Result", "Table", "Verdict", "check_chain", "check_estimator",
    "check_family", "check_generator", "check_integrator", "check_kernel", "check_lcg",
    "check_process", "check_sampler", "save_report",
]  # fmt: skip

if TYPE_CHECKING:
    from .checks.chain.run import check_chain
    from .checks.estimator.run import check_estimator
    from .checks.generator.run import check_generator
    from .checks.integrator.run import check_integrator
    from .checks.kernel.run import check_kernel
    from .checks.lcg.run import check_lcg
    from .checks.process.run import check_process
    from .checks.sampler.run import check_sampler
    from .errors import InputError
    from .render.saving import save_report
    from .result import Check, Result, Verdict
    from .search.run import check_family
    from .targets.density import Density
    from .targets.models import Independent, Permutations, Table
    from .targets.processes import BernoulliProcess, MarkovChain, RandomWalk

_HOMES = {
    "BernoulliProcess": "targets.processes",
    "Check": "result",
    "Density": "targets.density",
    "Independent": "targets.models",
    "InputError": "errors",
    "MarkovChain": "targets.processes",
    "Permutations": "targets.models",
    "RandomWalk": "targets.processes",
    "Result": "result",
    "Table": "targets.models",
    "Verdict": "result",
    "check_chain": "checks.chain.run",
    "check_estimator": "checks.estimator.run",
    "check_family": "search.run",
    "check_generator": "checks.generator.run",
    "check_integrator": "checks.integrator.run",
    "check_kernel": "checks.kernel.run",
    "check_lcg": "checks.lcg.run",
    "check_process": "checks.process.run",
    "check_sampler": "checks.sampler.run",
    "save_report": "render.saving",
}

if not TYPE_CHECKING:  # A type checker that saw this would accept any name, however misspelt.

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'mcverify' has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
