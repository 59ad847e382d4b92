"""NaN, infinities, values out of range, fractions, unknown labels and broken constraints.

Null: every draw is a value that the target can take, but for rounding and overflow.

Statistic: the number of draws of each impossible sort.

Validity: one impossible draw is proof, so the p-value is 0. Overflow has a chance of its own, and
gets a binomial test. Trusted draws cannot prove that a law has no fractions, so the two samples'
counts of those get Fisher's exact test.

Source: Fisher (1935).
"""

from collections import Counter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....engine.look import Look
from ....engine.outcome import NO_FINDING, Outcome, bonferroni
from ....stats.counts import Floats, at_least, fisher_pvalue
from ....stats.rounding import is_whole
from ....targets.law import Multivariate
from ....words import counted, number
from ..axes import Axis
from ..sample import Accumulator, Batch, Sample

_NOT_FINITE = {
    "nan": ("NaN", "Look for 0/0, or the log or the root of a negative number."),
    "-inf": ("-inf", "A value probably underflows to 0 before its log is taken, or is divided by."),
    "inf": ("infinite", "A value probably overflows, or is 0 where it is divided by or logged."),
}
_STORED_AS = {"single": "f4", "bfloat": "f4", "half": "f2"}
# Overflow that is at least this likely is passed over, so that it hides no other finding.
_LIKELY_OVERFLOW = 1e-3


def test(sample: Sample, look: Look) -> Outcome:
    found = sample.counts(_Violations)
    outcomes = [sample.over_axes(axis.outcome(sample.stray) for axis in found.axes)]
    if found.breaches:
        example = np.array2string(found.first_breach, precision=4, threshold=8, separator=", ")
        text = f"{counted(found.breaches, 'draw')} {found.breach}, such as {example}."
        outcomes.append(Outcome(0.0, text))
    return bonferroni(outcomes)


def likely_cause(sample: Sample) -> str:
    """Why draws are impossible, for when no fault model fits their law as a whole."""
    return next(filter(None, (axis.likely_cause() for axis in sample.counts(_Violations).axes)), "")


class _Violations(Accumulator):
    """The impossible values of each coordinate, and the vectors that break a constraint."""

    def __init__(self, sample: Sample) -> None:
        super().__init__(sample)
        self.axes = [_Impossible(axis) for axis in sample.axes]
        self.breaches, self.breach, self.first_breach = 0, "", np.zeros(0)

    def add(self, batch: Batch) -> None:
        for axis, ordered in zip(self.axes, batch.ordered, strict=True):
            axis.add(ordered)
        design, x = self.sample.design, batch.x
        if isinstance(design.law, Multivariate):
            broken, self.breach = design.law.breach(x, lambda: design.max_error(x))
            if broken.any() and not self.breaches:
                self.first_breach = x[np.argmax(broken)]
            self.breaches += int(broken.sum())

    def add_trusted(self, x: Floats) -> None:
        for found, axis in zip(self.axes, self.sample.axes, strict=True):
            found.add_trusted(axis.of(x))


ACCUMULATOR = _Violations


class _Impossible:
    """The count of each sort of impossible value in one coordinate, and an example of each."""

    def __init__(self, axis: Axis) -> None:
        self._axis = axis
        self._found = Counter[str]()
        self._example: dict[str, float] = {}
        self._n = self._trusted = self._trusted_fractions = 0

    def add(self, ordered: Floats) -> None:
        self._n += len(ordered)
        start = int(np.searchsorted(ordered, -np.inf, "right"))
        end, nans = (int(np.searchsorted(ordered, x)) for x in (np.inf, np.nan))
        self._found.update({"-inf": start, "inf": nans - end, "nan": len(ordered) - nans})
        finite, axis = ordered[start:end], self._axis
        if axis.law is not None:
            low, high = self._ends()
            first, last = np.searchsorted(finite, low), np.searchsorted(finite, high, "right")
            self._note("below", finite[:first])
            self._note("above", finite[last:][::-1])
            finite = finite[first:last]
        if axis.law is not None and axis.law.values is not None:
            distinct = finite[np.diff(finite, prepend=-np.inf) > 0]
            strays = distinct[axis.law.logpdf(distinct) == -np.inf]
            self._note("between", finite[np.isin(finite, strays)] if len(strays) else strays)
        elif axis.discrete:
            self._note("fraction", finite[~is_whole(finite)])

    def add_trusted(self, draws: Floats) -> None:
        if self._axis.discrete:
            self._trusted += len(draws)
            self._trusted_fractions += int(np.count_nonzero(~is_whole(draws)))

    def outcome(self, stray: str) -> Outcome:
        for kind, (name, cause) in _NOT_FINITE.items():
            if self._found[kind]:
                pvalue = float(at_least(self._found[kind], self._n, self._overflow(kind)))
                if pvalue < _LIKELY_OVERFLOW:
                    text = f"{self._of(kind)} {name}."
                    return Outcome(min(1.0, 2 * pvalue), text, f"{text} {cause}")
        if not self._example:
            return NO_FINDING
        if self._axis.law is not None:
            return Outcome(0.0, lambda: self._say(stray))
        counts = self._found["fraction"], self._n, self._trusted_fractions, self._trusted
        return Outcome(float(fisher_pvalue(*counts)[0]), lambda: self._say(stray))

    def likely_cause(self) -> str:
        if "fraction" in self._example:
            return "The target's values are whole numbers. Is a floor or a rounding missing?"
        law = self._axis.law
        if law is None or law.labels is not None:
            return ""
        ends = dict(zip(("below", "above"), law.support, strict=True))
        beyond = [abs(self._example[side] - ends[side]) for side in ends if side in self._example]
        if self._axis.discrete and beyond == [1]:
            return "The range is off by one. Is an end included that should be left out?"
        if beyond:
            return "The range is too wide. Are draws outside the support ever rejected?"
        return ""

    def _note(self, kind: str, values: NDArray[Any]) -> None:
        if len(values):
            self._found[kind] += len(values)
            self._example.setdefault(kind, float(values[0]))

    def _ends(self) -> tuple[float, float]:
        """The support, widened by what rounding can do."""
        axis = self._axis
        assert axis.law is not None
        ends = np.array(axis.law.support)
        if axis.discrete:
            return ends[0], ends[1]
        error = np.nan_to_num(axis.rounding.max_error(ends))
        if not axis.rounding.is_float:  # Rounding to nearest moves a value by half a step at most.
            error -= np.nan_to_num(axis.rounding.step(ends)) / 2
        return ends[0] - error[0], ends[1] + error[1]

    def _overflow(self, kind: str) -> float:
        law = self._axis.law
        if law is None or kind == "nan":
            return 0.0
        largest = np.full(1, np.finfo(_STORED_AS.get(self._axis.rounding.form, "f8")).max, float)
        return float(
            np.nan_to_num(law.sf(largest / 2) if kind == "inf" else law.cdf(-largest / 2))[0]
        )

    def _of(self, kind: str) -> str:
        count = self._found[kind]
        return f"{count:,} of {self._n:,} draws {'is' if count == 1 else 'are'}"

    def _say(self, stray: str) -> str:
        kind = max(self._example, key=self._found.__getitem__)
        axis, value = self._axis, self._example[kind]
        if axis.law is not None and axis.law.labels is not None and value < 0:
            return f"{self._of(kind)} no outcome of the target, such as {stray}."
        if kind in ("below", "above"):
            assert axis.law is not None
            end = axis.law.support[kind == "above"]
            return (
                f"{self._of(kind)} {kind} {axis.show(end)}, where the target's support "
                f"{'begins' if kind == 'below' else 'ends'}, as far as "
                f"{axis.show(value, min(abs(value - end) * 10, axis.spread))}."
            )
        what = "not whole" if kind == "fraction" else "not among the target's values"
        label = axis.law.show(value) if axis.law else None
        return f"{self._of(kind)} {what}, such as {label or number(value, value % 1 or None)}."
