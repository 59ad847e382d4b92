"""The number theory of x' = (a x + c) mod m. Everything here is exact."""

import math
from dataclasses import dataclass
from functools import cache

from flint import fmpz


@cache
def factors(n: int) -> dict[int, int]:
    """Each prime of `n` with its exponent."""
    return {int(prime): int(exponent) for prime, exponent in sorted(fmpz(n).factor())}


@dataclass(frozen=True)
class Lcg:
    """A linear congruential recurrence."""

    a: int
    c: int
    m: int

    def step(self, x: int) -> int:
        return (self.a * x + self.c) % self.m

    def states(self, first: int, count: int) -> list[int]:
        """`first` and the states that follow it, `count` in all."""
        a, c, m, states = self.a, self.c, self.m, [first]
        for _ in range(count - 1):
            states.append((a * states[-1] + c) % m)
        return states

    def jump(self, x: int, steps: int) -> int:
        """The state after `steps`. It is x + (step(x) - x) (1 + a + ... + a^(steps-1))."""
        a = self.a % self.m + 2 * self.m  # The same multiplier, but certainly above 1.
        series = (pow(a, steps, (a - 1) * self.m) - 1) // (a - 1)
        return (x + (self.step(x) - x) * series) % self.m

    def cycle(self, start: int) -> tuple[int, int]:
        """The steps from `start` before the cycle begins, and the cycle's length.

        By the Chinese remainder theorem the recurrence runs on its own modulo each prime power.
        """
        parts = [self._cycle_modulo(p, e, start) for p, e in factors(self.m).items()]
        return max(lead for lead, _ in parts), math.lcm(*(period for _, period in parts))

    def _cycle_modulo(self, p: int, e: int, start: int) -> tuple[int, int]:
        part, x = Lcg(self.a, self.c, p**e), start % p**e
        if self.a % p == 0:  # Each difference of states gains a factor p, so is 0 within e steps.
            states = part.states(x, e + 1)
            return states.index(states[-1]), 1
        # The map is a permutation, so its cycles divide the order of the group of all such maps.
        period = p ** (2 * e - 1) * (p - 1)
        for prime in (p, *factors(p - 1)):
            while period % prime == 0 and part.jump(x, period // prime) == x:
                period //= prime
        return 0, period

    @property
    def longest_period(self) -> int:
        """The best that any multiplier can do: m, or without an increment Carmichael's lambda."""
        if self.c % self.m:
            return self.m
        orders = (
            2 ** (e - 2) if p == 2 and e > 2 else p ** (e - 1) * (p - 1)
            for p, e in factors(self.m).items()
        )
        return math.lcm(*orders)

    def hull_dobell(self) -> dict[str, bool]:
        """The three conditions that together are equivalent to a period of m."""
        return {
            "c_coprime_to_m": math.gcd(self.c, self.m) == 1,
            "primes_of_m_divide_a_minus_1": all((self.a - 1) % p == 0 for p in factors(self.m)),
            "4_divides_a_minus_1_if_m": self.m % 4 != 0 or (self.a - 1) % 4 == 0,
        }

    @property
    def lattice_modulus(self) -> int:
        """Knuth's convention: without an increment, a power of two uses a quarter of its states."""
        if self.c % self.m == 0 and self.m >= 4 and self.m.bit_count() == 1:
            return self.m // 4
        return self.m
