"""Tell whether Monte Carlo code is right.

Names are imported on first use, so that ``import mcverify`` costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from .checks.chain.run import check_chain as check_chain
    from .checks.estimator.run import check_estimator as check_estimator
    from .checks.generator.run import check_generator as check_generator
    from .checks.integrator.run import check_integrator as check_integrator
    from .checks.kernel.run import check_kernel as check_kernel
    from .checks.lcg.run import check_lcg as check_lcg
    from .checks.process.run import check_process as check_process
    from .checks.sampler.run import check_sampler as check_sampler
    from .errors import InputError as InputError
    from .render.saving import save_report as save_report
    from .result import Check as Check
    from .result import Result as Result
    from .result import Verdict as Verdict
    from .search.run import check_family as check_family
    from .targets.density import Density as Density
    from .targets.models import Independent as Independent
    from .targets.models import Permutations as Permutations
    from .targets.models import Table as Table
    from .targets.processes import BernoulliProcess as BernoulliProcess
    from .targets.processes import MarkovChain as MarkovChain
    from .targets.processes import RandomWalk as RandomWalk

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
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'mcverify' has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
