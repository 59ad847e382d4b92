"""What the checks of an estimator take for granted, unless the user has declared it."""

from ...assumptions import Assumption

NO_RARE_EVENT = Assumption(
    "no event that is too rare to have been hit carries a part of the answer",
    "Give bounds or variance, which limit what such an event can carry.",
)
NO_RARE_VARIANCE = Assumption(
    "no event that is too rare to have been hit carries the missing variance",
    "Narrow bounds rule that out, given enough draws.",
)
RARE_EVENTS_HIT = Assumption(
    "the run was long enough to hit the rare events that the bounds or the variance allow",
    "More draws would settle it, or narrower bounds.",
)
INDEPENDENT_TERMS = Assumption(
    "the estimate is a mean of n independent terms",
    "If they are correlated, as in a chain or a queue, leave out bounds.",
)
BIAS_GOES_ON_FALLING = Assumption(
    "the bias that is left at the largest n goes on falling",
    "Lower tolerance to demand a smaller one, or give unbiased.",
)
STABLE_LAW = Assumption(
    "the errors follow a stable law with an index of at least 1.2, whose median is near its mean",
    "A change of variable that makes the variance finite allows a sharper test.",
)
TERMS_CANCEL = Assumption(
    "what the estimates differ from 0 by is the rounding of terms of size 1 that cancel",
    "Give variance, which sets the scale; it is 0 for an exact method.",
)
NO_COUNT = Assumption(
    "a call uses samples enough for its own bias to be negligible",
    "Let the subject take a count, or give unbiased.",
)


def settled(n: int, remedy: str = "") -> Assumption:
    """`remedy` names a further option that would declare it."""
    return Assumption(
        f"any slow start, such as that of a chain or a queue, is over by n = {n:,}",
        f"Raise min_n and draws to look at larger n. {remedy}".strip(),
    )


def bias_settled(n: int) -> Assumption:
    return settled(n, "Give unbiased if there should be no bias, or rate if it vanishes slowly.")
