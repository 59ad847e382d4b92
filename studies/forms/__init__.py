"""Right and wrong code of every kind, composed by Hypothesis.

Each kind's module has two strategies. `right()` composes a right subject with changes that keep it
right, and `wrong()` adds a fault that is too large to pass. Both give a `Form`, whose name is
enough to run it again:

    Form.parse("sampler.continuous(law='cauchy', target='cdf', shift=100)").run(seed=1)
"""

from importlib import import_module

from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import seed as seeded

from studies.forms.form import Form

# Each kind's percentage of a hunt.
SHARES = {
    "sampler": 28,
    "generator": 8,
    "lcg": 4,
    "estimator": 18,
    "integrator": 6,
    "kernel": 12,
    "chain": 12,
    "process": 12,
}


def generate(kind: str, side: str, count: int, seed: int) -> list[Form]:
    """`count` distinct forms from the strategy `side` of `kind`, or as many as can be found."""
    found: dict[Form, None] = {}

    # Hypothesis begins with the plainest forms and often varies the last one, so it is asked for
    # more than are needed, and these are thinned.
    @seeded(seed)
    @settings(
        max_examples=3 * count + 20,
        database=None,
        deadline=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(getattr(import_module(f"{__name__}.{kind}"), side)())
    def collect(form: Form) -> None:
        found[form] = None

    collect()
    return sorted(found, key=lambda form: form.seed(seed))[:count]
