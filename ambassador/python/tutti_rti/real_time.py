"""Holding a loop to the wall clock."""

from dataclasses import dataclass
from typing import Self

from tutti_rti import _native

__all__ = ["Pacer", "Punctuality"]


@dataclass(frozen=True, kw_only=True)
class Punctuality:
    """How well a paced loop kept to the wall clock. Lateness is that of a step's beginning, in seconds."""

    steps: int
    overruns: int
    """The steps that began later than the tolerance."""
    mean_lateness: float
    max_lateness: float

    @classmethod
    def _of(cls, steps: int, overruns: int, mean: float, greatest: float) -> Self:
        return cls(steps=steps, overruns=overruns, mean_lateness=mean, max_lateness=greatest)


class Pacer:
    """Every deadline is counted from the first step, so after a late one the loop does not wait until it has caught up.

    Args:
        pace: The simulated time that passes in one second.
        tolerance: How many seconds late a step may begin without being an overrun.
    """

    def __init__(self, pace: float = 1, *, tolerance: float = 0.01) -> None:
        self._native = _native.Pacer(pace, tolerance)

    def wait_until(self, time: float) -> None:
        """Waits until the wall clock reaches `time`, and counts a step. The first call starts the clock there."""
        self._native.wait_until(time)

    @property
    def punctuality(self) -> Punctuality:
        """The count so far."""
        return Punctuality._of(*self._native.punctuality())
