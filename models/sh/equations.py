"""The SH model's equations, in Euler steps of one day, with a factor f on transmission.

E(t) = f·β̄·S̄(t)·H(t)      S̄(t+1) = S̄(t) − E(t)
L(t) = γ·H(t)              H(t+1) = H(t) + E(t) − L(t)
"""

from typing import NamedTuple, Self

from models.core.observations import Array
from models.fitting.wave import Rate, Wave

# Below this β̄·S̄ nobody enters any more, and L/E means nothing.
LEAST_ENTRY_RATE = 1e-9


class Course(NamedTuple):
    """One value a day."""

    occupancy: Array  # H
    susceptible: Array  # S̄
    entry_rate: Array  # E/H = f·β̄·S̄
    last: "SHWave"


class SHWave(Wave):
    """A wave whose `count` is H, so that `beta_s` is β̄·S̄ and `beta_i` is β̄·H."""

    @staticmethod
    def step(beta_s: Rate, beta_i: Rate, gamma: Rate, factor: float) -> tuple[Rate, Rate]:
        """The equations above, multiplied through by β̄."""
        share = factor * beta_i  # E/S̄
        entries = beta_s * (share - (share > 1) * (share - 1))  # never more than are left
        return beta_s - entries, beta_i * (1 - gamma) + entries

    def changed_step(
        self, beta_s: Rate, beta_i: Rate, gamma: Rate, factor: float, pace: Rate = 1.0
    ) -> tuple[Rate, Rate]:
        """Whole days are this model's definition, and are stable at any factor."""
        return self.step(beta_s, beta_i, gamma, factor)

    def with_pair(self, beta: Rate, susceptible: Rate) -> Self:
        """The same H and γ, with another β̄ and S̄."""
        return type(self)(self.count, beta * susceptible, beta * self.count, self.gamma)

    def course(self, factors: Array) -> Course:
        """From this day on, for as many days as there are factors."""
        occupancy, beta_s = self.run(factors[:-1].tolist())
        last = self.after(occupancy[-1], beta_s[-1], factors[-1])
        return Course(occupancy, beta_s / self.beta, beta_s * factors, last)
