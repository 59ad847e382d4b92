"""The autocorrelation of *innovations*: a score of each move, less its mean given the past."""

import numpy as np
from scipy import fft, special

from ...engine.outcome import Outcome
from ...stats.counts import Floats
from ...stats.sequential import MeanTest
from ...words import number

LAGS = np.arange(1, 513)
# Reports show this many lags.
SHOWN = 32
# Short lags are likelier to be at fault, so a lag's share of alpha falls as 1/lag.
_SHARES = 1 / LAGS / np.sum(1 / LAGS)


class Innovations:
    """`noun` names what is scored."""

    def __init__(self, noun: str) -> None:
        self.noun = noun
        self._products, self._plain = MeanTest(), MeanTest()
        self._pairs = np.zeros(len(LAGS))

    def add(self, z: Floats, variance: Floats | float, error: float = 0.0) -> None:
        """Count innovations `z`, each of which rounding may have moved by `error`."""
        size = fft.next_fast_len(len(z) + len(LAGS), real=True)
        spectrum = fft.rfft(z, size)
        products = fft.irfft(spectrum.real**2 + spectrum.imag**2, size)[LAGS]
        # `MeanTest` needs only (squares + 2 variances) / 3, so one sum can stand for both.
        squares = (np.abs(z) + error) ** 2
        earlier, later = fft.rfft(squares, size), fft.rfft((squares + 2 * variance) / 3, size)
        bound = np.abs(fft.irfft(earlier.conj() * later, size)[LAGS])
        moved = 2 * error * float(np.sqrt(squares.mean()))
        self._products.add_sums(len(z), products, bound, bound, moved)
        self._plain.add(z, 0.0)
        self._pairs += np.maximum(len(z) - LAGS, 0)

    @property
    def n(self) -> int:
        return self._plain.n

    @property
    def correlations(self) -> Floats:
        """At each of `LAGS`, about the measured mean."""
        mean = self._plain.mean
        squares = self._plain.squares - self.n * mean**2
        if squares <= 1e-12 * self.n:
            return np.zeros(len(LAGS))
        return (self._products.total - self._pairs * mean**2) / squares

    def test(self) -> Outcome | None:
        """A wrong mean alone would upset the products, so the centred ones must be off too."""
        if not self.n:
            return None
        measured = self.correlations
        # A wrong mean also adds noise, through the terms at the ends that have no partner.
        shift = self.n * self._plain.mean**2
        noise = 2 * shift * (1 - self._pairs / self.n) / max(self._plain.squares - shift, 1e-12)
        rough = 2 * special.ndtr(-np.abs(measured) * np.sqrt(self.n / (1 + noise)))
        pvalues = np.maximum(self._products.pvalues(), rough) / _SHARES
        best = int(np.lexsort((-np.abs(measured), pvalues))[0])
        text = (
            f"{self.noun} that lie {LAGS[best]} apart have a correlation of "
            f"{number(measured[best])}, not 0."
        )
        return Outcome(min(1.0, float(pvalues[best])), text)
