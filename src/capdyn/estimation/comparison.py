"""The marginal likelihood of each case of a comparison, in two rounds of jobs.

A peak that is low and hard to find in one case can be the highest in another. So every case is first scouted,
from the model's own peaks and from random starts. Each is then also climbed from what the others found anew.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from capdyn.config.likelihood import Comparison
from capdyn.errors import CapdynError
from capdyn.estimation.fit import integrate
from capdyn.estimation.mode import Peak, find_peaks, joined_by
from capdyn.estimation.posterior import Folder, Posterior
from capdyn.estimation.proposal import Proposal
from capdyn.estimation.study import StudyModel
from capdyn.progress import progress

VARIANT = "variant"
_FEW = 30  # effective draws, below which a standard error is itself unreliable
_NEAR = 2.0  # in normal scores: a start this near to one already tried is taken to lead to the same peak
_SCOUTING, _WEIGHING = 2**21, 2**21 + 1  # streams of random numbers


@dataclass(frozen=True)
class Cases:
    """`own` is the posterior of the model itself. A case's result does not depend on which job has it."""

    model: StudyModel
    own: Posterior
    how: Comparison
    seed: int
    folder: Folder = None

    def scout(self, numbers: Sequence[int], near: Proposal) -> pd.DataFrame:
        """A row for each peak. A case that cannot be solved gets one row, with the reason."""
        rows = []
        for number in progress(numbers, "cases scouted"):
            try:
                rows += self._scout(number, near)
            except CapdynError as error:
                rows.append((number, False, np.nan, [], [], str(error)))
        return pd.DataFrame(rows, columns=["case", "new", "height", "scores", "covariance", "note"])

    def weigh(self, numbers: Sequence[int], scouted: pd.DataFrame) -> pd.DataFrame:
        rows = [(number, *self._weigh(number, scouted)) for number in progress(numbers, "cases weighed")]
        return pd.DataFrame(rows, columns=["case", "log_marginal", "error", "effective", "peaks", "note"])

    def own_case(self) -> int | None:
        """The one that is the model itself, if there is one."""
        fixed = {**self.model.plain["parameters"], **self.model.inherited, **self.model.held}
        return next((n for n, case in enumerate(self.how.cases) if case.items() <= fixed.items()), None)

    def table(self, parts: Sequence[pd.DataFrame]) -> pd.DataFrame:
        """All that was weighed, with each case's values as text and its probability from even prior odds."""
        rows = pd.concat(parts).set_index("case").sort_index().reset_index(drop=True)
        grid = self.how.cases if self.how.values else ()
        values = [{name: json.dumps(x).strip('"') for name, x in case.items()} for case in grid]
        values += [{VARIANT: name} for name in self.how.variants]
        odds = np.exp(rows["log_marginal"] - rows["log_marginal"].max())
        rows.insert(2, "probability", odds / odds.sum())
        return pd.DataFrame(values).join(rows)

    def _scout(self, number: int, near: Proposal) -> list[tuple[object, ...]]:
        posterior, random = self._posterior(number), np.random.default_rng([self.seed, _SCOUTING, number])
        near = near.of_some([self.own.names.index(name) for name in posterior.names])
        guesses = [(centre, root @ root.T) for centre, root in zip(near.centres, near.roots, strict=True)]
        of_model = np.isin(posterior.names, list(self.model.problem.priors))
        with posterior.density(self._folder(number), "scouting") as density:
            peaks = find_peaks(posterior, density, 1, random, guesses)
            known = len(peaks)
            for drawn in random.standard_normal((self.how.starts, len(of_model))):
                peaks = joined_by(density, peaks, np.where(of_model, drawn, peaks[0].scores), None)
        return [
            (
                number,
                position >= known,
                peak.height,
                peak.scores.tolist(),
                peak.covariance.ravel().tolist(),
                "",
            )
            for position, peak in enumerate(peaks)
        ]

    def _weigh(self, number: int, scouted: pd.DataFrame) -> tuple[float, float, float, int, str]:
        own = scouted[scouted["case"] == number]
        if reason := own["note"].iloc[0]:
            return np.nan, np.nan, 0.0, 0, reason
        shape = [len(values) for values in self.how.values.values()] or [len(self.how.variants)]
        places = np.array(np.unravel_index(scouted["case"].to_numpy(), shape)).T
        steps = np.abs(places - np.unravel_index(number, shape)).sum(axis=1)
        others = scouted.assign(steps=steps)[scouted["new"]].sort_values(["steps", "case", "height"])
        peaks, random = _peaks(own), np.random.default_rng([self.seed, _WEIGHING, number])
        tried = [peak.scores for peak in peaks]
        posterior = self._posterior(number)
        with posterior.density(self._folder(number), "weighing") as density:
            for case, peak in zip(others["case"], _peaks(others), strict=True):
                names = [name for name in self.own.names if name not in self.how.cases[case]]
                known = dict(zip(posterior.names, tried[0], strict=True)) | dict(
                    zip(names, peak.scores, strict=True)
                )
                start = np.array([known[name] for name in posterior.names])
                if np.linalg.norm(np.array(tried) - start, axis=1).min() > _NEAR:
                    peaks = joined_by(
                        density, peaks, start, peak.covariance if names == posterior.names else None
                    )
                    tried.append(start)
            found = integrate(density, peaks, self.how.draws, random)
        return (
            *found,
            len(peaks),
            "" if found.effective >= _FEW else "Few draws carry it; raise comparison.draws.",
        )

    def _posterior(self, number: int) -> Posterior:
        held = self.model.holding(self.how.cases[number])
        return held.posterior(self.own.likelihood.data, self.own.key)

    def _folder(self, number: int) -> Folder:
        return self.folder and Path(self.folder, f"case_{number}")


def _peaks(rows: pd.DataFrame) -> list[Peak]:
    return [
        Peak(np.array(row.scores), row.height, np.reshape(row.covariance, (len(row.scores), -1)))
        for row in rows.itertuples()
    ]
