"""Look for a point where the subject fails, within one alpha.

1. Screen every point on an eighth of the draws.
2. If none fails, run those with the smallest p-values again on all the draws.
3. Shrink a failing point, and confirm it on all the draws.

Each run has fresh draws and a share of alpha that is fixed before it starts. So it is a valid test
however its point was chosen, and the union bound covers them all. The probes of step 3 need no
share: they are made only after a failure, and none of them decides anything.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from .. import progress
from ..errors import InputError
from ..options import Options, derive_seed
from ..result import Result, Verdict
from ..words import clip
from .points import Point, Space, lay_out, show
from .results import PointRun, conclude_list, conclude_search, report_fault
from .shrink import shrink

Case = Callable[[Mapping[str, Any], Options], Result]

# The shares of alpha of the three steps.
_SCREENS, _RETESTS, _CONFIRMATIONS = 0.5, 0.25, 0.25
_SCREEN_PART = 8
_FEWEST_DRAWS = 2**12
_POINTS_PER_RETEST = 8
# Points that give no evidence are replaced from further layouts, up to this many in all.
_LAYOUTS = 3
# With less time, a pause of a busy machine would look like a hang.
_FEWEST_SECONDS = 2.0
_FAULTS = (Verdict.FAIL, Verdict.ERROR)


def try_each(case: Case, points: Sequence[Mapping[str, Any]], options: Options) -> Result:
    """Run `case` in full at points that the user listed, up to the first fault."""
    runs: list[PointRun] = []
    for params in points:
        seed = options.seed if len(points) == 1 else derive_seed(options.seed, params)
        try:
            result = case(params, replace(options, seed=seed, alpha=options.alpha / len(points)))
        except InputError as error:
            if not runs:
                raise
            raise InputError(f"With {show(params)}: {error}") from None
        runs.append(PointRun(params, result))
        if result.verdict in _FAULTS:
            break
    return conclude_list(runs, options)


def search(
    case: Case, spaces: Sequence[Space], count: int, options: Options, general: bool = False
) -> Result:
    """Search `count` points of each space. For `general`, see `conclude_search`.

    A point where `case` raises is left out. If it raises at all of them, so does this.
    """
    return _Search(case, spaces, count, options).run(general)


class _Search:
    def __init__(self, case: Case, spaces: Sequence[Space], count: int, options: Options) -> None:
        self.case, self.spaces, self.count, self.options = case, spaces, count, options
        self.runs: list[PointRun] = []
        self.latest: dict[str, tuple[Point, PointRun]] = {}
        self.visits = Counter[tuple[float, ...]]()
        self.planned = self._layout(0)
        if not self.planned:
            raise InputError("The parameters have no values to try: a filter rejects them all.")
        # A run that lacked draws or time is repeated with all of them, so each counts twice.
        self.screen_alpha = options.alpha * _SCREENS / (2 * _LAYOUTS * len(self.planned))

    def run(self, general: bool) -> Result:
        fault = self._screen() or self._retest()
        if fault is not None:
            return self._shrink_and_confirm(*fault)
        final = [run for _, run in self.latest.values()]
        return conclude_search(final, self.runs, len(self.planned), self.options, general)

    def _layout(self, number: int) -> list[Point]:
        seeds = (derive_seed(self.options.seed, number, i) for i in range(len(self.spaces)))
        layouts = map(lay_out, self.spaces, [self.count] * len(self.spaces), seeds)
        return list({point.key: point for layout in layouts for point in layout}.values())

    def _screen(self) -> tuple[Point, PointRun, int] | None:
        """The first fault, and the part of the draws on which to shrink it."""
        wanted, judged = len(self.planned), 0
        for number in range(_LAYOUTS):
            for point in self._layout(number)[:wanted] if number else self.planned:
                if point.key in self.latest or judged == wanted:
                    continue
                part = _SCREEN_PART
                run = self._try(point, self.screen_alpha, part, among=wanted)
                # The smaller budget may be all that stood in the way.
                if run.verdict == Verdict.INCONCLUSIVE or run.hung:
                    run, part = self._try(point, self.screen_alpha), 1
                self.latest[point.key] = point, run
                if run.verdict in _FAULTS:
                    return point, run, part
                if run.too_slow:
                    return None
                judged += run.verdict == Verdict.PASS
                progress.advance(judged, wanted)
            if judged in (0, wanted):
                break
        return None

    def _retest(self) -> tuple[Point, PointRun, int] | None:
        passed = [pair for pair in self.latest.values() if pair[1].verdict == Verdict.PASS]
        retests = max(1, len(self.planned) // _POINTS_PER_RETEST)
        alpha = self.options.alpha * _RETESTS / (2 * retests)
        for point, _ in sorted(passed, key=lambda pair: pair[1].least_pvalue)[:retests]:
            run = self._try(point, alpha, among=retests)
            if run.hung or run.too_slow:
                run = self._try(point, alpha)
            self.latest[point.key] = point, run
            if run.verdict in _FAULTS:
                return point, run, 2
        return None

    def _shrink_and_confirm(self, point: Point, found: PointRun, part: int) -> Result:
        """Shrinking uses 1/`part` of the draws, so the fault it ends on is clear on all of them."""
        points = len(self.latest)
        if found.hung:  # Each probe would cost a timeout.
            return report_fault(found, found, points, self.runs, self.options)

        def fails(other: Point) -> bool:
            run = self._try(other, self.screen_alpha, part, among=len(self.planned))
            return run.verdict == found.verdict and not run.hung

        simple = shrink(point, fails, probes=len(self.planned))
        for candidate in {p.key: p for p in (simple, point)}.values():
            run = self._try(candidate, self.options.alpha * _CONFIRMATIONS / 2)
            if run.verdict == found.verdict:
                return report_fault(run, found, points, self.runs, self.options)
        return report_fault(found, found, points, self.runs, self.options)

    def _try(self, point: Point, alpha: float, part: int = 1, among: int = 1) -> PointRun:
        """One run on fresh draws: 1/`part` of them, with the time shared `among` so many runs."""
        whole = self.options
        # The seed depends on the point and its visit. A count of all runs would depend on timing.
        place = tuple(value for _, value in point.numbers.values())
        self.visits[place] += 1
        options = replace(
            whole,
            seed=derive_seed(whole.seed, place, self.visits[place]),
            alpha=alpha,
            draws=whole.draws and min(whole.draws, max(whole.draws // part, _FEWEST_DRAWS)),
            effort=whole.effort / part,
            timeout=min(whole.timeout, max(whole.timeout / among, _FEWEST_SECONDS)),
        )
        try:
            with progress.listening(None):
                run = PointRun(point.params, self.case(point.params, options))
        except InputError as error:
            run = PointRun(point.params, None, str(error))
        except (ArithmeticError, RuntimeError, ValueError) as error:
            # The subject's exceptions are results, so this is the target giving up.
            run = PointRun(point.params, None, f"Using the target raised {clip(repr(error), 200)}.")
        self.runs.append(run)
        return run
