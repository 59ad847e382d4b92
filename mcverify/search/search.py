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
from .outcome import Trial, conclude_list, conclude_search, report_fault
from .points import Point, Space, lay_out, show
from .shrink import shrink

Case = Callable[[Mapping[str, Any], Options], Result]

_SCREENS, _SECOND_LOOKS, _CONFIRMATIONS = 0.5, 0.25, 0.25
_SCREEN_PART = 8
_FEWEST_DRAWS = 2**12
_POINTS_PER_SECOND_LOOK = 8
# Points that give no evidence are replaced from further layouts, up to this many in all.
_LAYOUTS = 3
# With less time, a pause of a busy machine would look like a hang.
_FEWEST_SECONDS = 2.0
_FAULTS = (Verdict.FAIL, Verdict.ERROR)


def try_each(case: Case, points: Sequence[Mapping[str, Any]], options: Options) -> Result:
    """Run `case` in full at points that the user listed, up to the first fault."""
    trials: list[Trial] = []
    for params in points:
        seed = options.seed if len(points) == 1 else derive_seed(options.seed, params)
        try:
            result = case(params, replace(options, seed=seed, alpha=options.alpha / len(points)))
        except InputError as error:
            if not trials:
                raise
            raise InputError(f"With {show(params)}: {error}") from None
        trials.append(Trial(params, result))
        if result.verdict in _FAULTS:
            break
    return conclude_list(trials, options)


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
        self.trials: list[Trial] = []
        self.latest: dict[str, tuple[Point, Trial]] = {}
        self.visits = Counter[tuple[float, ...]]()
        self.planned = self._layout(0)
        if not self.planned:
            raise InputError("The parameters have no values to try: a filter rejects them all.")
        # A run that lacked draws or time is repeated with all of them, so each counts twice.
        self.screen_alpha = options.alpha * _SCREENS / (2 * _LAYOUTS * len(self.planned))

    def run(self, general: bool) -> Result:
        fault = self._screen() or self._look_again()
        if fault is not None:
            return self._pin_down(*fault)
        final = [trial for _, trial in self.latest.values()]
        return conclude_search(final, self.trials, len(self.planned), self.options, general)

    def _layout(self, number: int) -> list[Point]:
        seeds = (derive_seed(self.options.seed, number, i) for i in range(len(self.spaces)))
        layouts = map(lay_out, self.spaces, [self.count] * len(self.spaces), seeds)
        return list({point.key: point for layout in layouts for point in layout}.values())

    def _screen(self) -> tuple[Point, Trial, int] | None:
        """The first fault, and the part of the draws on which to shrink it."""
        wanted, judged = len(self.planned), 0
        for number in range(_LAYOUTS):
            for point in self._layout(number)[:wanted] if number else self.planned:
                if point.key in self.latest or judged == wanted:
                    continue
                part = _SCREEN_PART
                trial = self._try(point, self.screen_alpha, part, among=wanted)
                # The smaller budget may be all that stood in the way.
                if trial.verdict == Verdict.INCONCLUSIVE or trial.hung:
                    trial, part = self._try(point, self.screen_alpha), 1
                self.latest[point.key] = point, trial
                if trial.verdict in _FAULTS:
                    return point, trial, part
                if trial.too_slow:
                    return None
                judged += trial.verdict == Verdict.PASS
                progress.advance(judged, wanted)
            if judged in (0, wanted):
                break
        return None

    def _look_again(self) -> tuple[Point, Trial, int] | None:
        passed = [pair for pair in self.latest.values() if pair[1].verdict == Verdict.PASS]
        looks = max(1, len(self.planned) // _POINTS_PER_SECOND_LOOK)
        alpha = self.options.alpha * _SECOND_LOOKS / (2 * looks)
        for point, _ in sorted(passed, key=lambda pair: pair[1].least_pvalue)[:looks]:
            trial = self._try(point, alpha, among=looks)
            if trial.hung or trial.too_slow:
                trial = self._try(point, alpha)
            self.latest[point.key] = point, trial
            if trial.verdict in _FAULTS:
                return point, trial, 2
        return None

    def _pin_down(self, point: Point, found: Trial, part: int) -> Result:
        """Probes use a `part` of the draws, so that where they end the full check fails surely."""
        points = len(self.latest)
        if found.hung:  # Each probe would cost a timeout.
            return report_fault(found, found, points, self.trials, self.options)

        def fails(other: Point) -> bool:
            trial = self._try(other, self.screen_alpha, part, among=len(self.planned))
            return trial.verdict == found.verdict and not trial.hung

        simple = shrink(point, fails, probes=len(self.planned))
        for candidate in {p.key: p for p in (simple, point)}.values():
            trial = self._try(candidate, self.options.alpha * _CONFIRMATIONS / 2)
            if trial.verdict == found.verdict:
                return report_fault(trial, found, points, self.trials, self.options)
        return report_fault(found, found, points, self.trials, self.options)

    def _try(self, point: Point, alpha: float, part: int = 1, among: int = 1) -> Trial:
        """One run on fresh draws: one `part` of them, with the time shared `among` so many runs."""
        whole = self.options
        # Not the run's number, which depends on the clock once a slow screen has been repeated.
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
                trial = Trial(point.params, self.case(point.params, options))
        except InputError as error:
            trial = Trial(point.params, None, str(error))
        except (ArithmeticError, RuntimeError, ValueError) as error:
            # The subject's exceptions are results, so this is the target giving up.
            trial = Trial(point.params, None, f"Using the target raised {clip(repr(error), 200)}.")
        self.trials.append(trial)
        return trial
