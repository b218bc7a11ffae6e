"""Newton's method for gaps that are costly, are found only to a precision, and may be steep in places.

`find_root` needs exact evaluations. Here each is only as exact as the gaps that are left deserve. Progress is
measured by the step that remains, so the gaps' units do not matter. Where firms are nearly indifferent demand
falls down a narrow ramp, which a Newton step jumps over; bisection then finds the ramp.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
import scipy  # which loads a subpackage only when it is used

from capdyn.errors import ConfigError, SolverError

WIDEST, NARROWEST = 1e-2, 1e-6  # steps of the differences
ROUGHEST = 1e-4  # precision
LONGEST, NEAR = 0.4, 0.15  # a step, and the distance over which slopes are trusted
MAX_STEPS, HALVINGS = 120, 6


@dataclass
class Newton:
    gaps: Callable[[np.ndarray, float], np.ndarray]  # at a point, to a precision
    point: np.ndarray
    slopes: np.ndarray = field(default_factory=lambda: np.empty((0, 0)))

    def solve(self, tolerance: float) -> bool:
        """Whether a root was found. If so, the last evaluation was there."""
        finest, anchor, fresh = min(tolerance, ROUGHEST), self.point, not self.slopes.size
        precision = max(finest, ROUGHEST / 3)
        gaps = self._differentiate(WIDEST) if fresh else self.gaps(self.point, precision)
        for _ in range(MAX_STEPS):
            if not np.isfinite(self.slopes).all() or not np.abs(self.slopes).max(axis=1).all():
                return False
            distance = 5 * np.abs(gaps / np.abs(self.slopes).max(axis=1)).max()
            if np.abs(self.point - anchor).max() > NEAR:
                gaps, anchor, fresh = self._differentiate(WIDEST), self.point, True
            elif precision > finest and distance < 10 * precision:
                precision = max(finest, distance / 100)
                gaps = self.gaps(self.point, precision)
            elif distance <= tolerance:
                return True
            else:
                precision = min(precision, max(finest, distance / 1000))
                moved = self._move(gaps, precision, HALVINGS if fresh else 1)
                if moved is None and fresh:  # a small jump in demand may lie across the root
                    return distance <= 100 * tolerance and bool(self.gaps(self.point, finest).size)
                fresh = moved is None or not len(moved)
                if moved is None:
                    gaps = self._differentiate(min(distance / 5, WIDEST))
                else:
                    gaps = self._differentiate(NARROWEST) if fresh else moved
        return False

    def _differentiate(self, step: float) -> np.ndarray:
        step = max(step, NARROWEST)
        precision = min(step / 100, step**2 * 100)
        ahead = np.column_stack(
            [self.gaps(self.point + move, precision) for move in step * np.eye(len(self.point))]
        )
        gaps = self.gaps(self.point, precision)
        self.slopes = (ahead - gaps[:, None]) / step
        return gaps

    def _move(self, gaps: np.ndarray, precision: float, tries: int) -> np.ndarray | None:
        """The gaps after a step; none of them if it ended on a ramp; and None if no step helps."""
        inverse = np.linalg.pinv(self.slopes / (sizes := np.abs(self.slopes).max(axis=1))[:, None]) / sizes
        newton = -inverse @ gaps
        step = newton * min(1.0, LONGEST / np.abs(newton).max())
        for _ in range(tries):
            trial = np.full(len(gaps), np.nan)
            with suppress(ConfigError, SolverError), np.errstate(all="ignore"):  # it may go too far
                trial = self.gaps(self.point + step, precision)
            left = -inverse @ trial
            if left @ left < newton @ newton - 0.5 * step @ newton:
                self.slopes = self.slopes + np.outer(trial - gaps - self.slopes @ step, step) / (step @ step)
                self.point = self.point + step
                return trial
            if left @ newton < 0 and tries > 1 and np.abs(step).max() < WIDEST:
                with suppress(ValueError):  # no change of sign after all
                    along = newton @ inverse, step, min(precision, NARROWEST / 100)
                    share = scipy.optimize.brentq(self._projected, 0, 1, along, xtol=1e-3)
                    self.point = self.point + share * step
                    return np.empty(0)
            step = step / 2
        return None

    def _projected(self, share: float, direction: np.ndarray, step: np.ndarray, precision: float) -> float:
        return float(direction @ self.gaps(self.point + share * step, precision))
