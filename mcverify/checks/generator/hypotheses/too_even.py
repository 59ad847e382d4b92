"""Too little scatter among the counts in 2 to 65,536 equal cells.

Null: the values are independent and uniform on their grid.

Statistic: the lower tail of the chi-square statistic of the histogram.

Validity: the multinomial counts are split into independent binomials, which makes the test exact;
see `stats.multinomial`. Bonferroni's correction covers three resolutions.

Source: Knuth (1997), section 3.3.1.
"""

from .... import words
from ....engine.look import Look
from ....engine.outcome import Outcome
from ..battery import Battery
from ..forms import Values
from ..outcome import StreamOutcome
from ..tables import equal_cells

_CAUSE = "The values avoid each other: they are stratified, quasi-random, or most of one period."


def test(battery: Battery, look: Look) -> Outcome | None:
    return battery.combine("too-even", look, [on_histogram(battery.high.histogram, look)], _CAUSE)


def on_histogram(counts: Values, look: Look) -> StreamOutcome:
    fit = equal_cells(counts, look.rng, look.alpha, too_good=True)
    message = (
        f"The fit is too good: {counts.sum():,} values in {fit.df + 1:,} equal cells give a "
        f"chi-square of {words.number(fit.statistic)}, where chance gives about {fit.df:,}."
    )
    return StreamOutcome(3 * fit.pvalue, message, basis="exact", harm="basic")
