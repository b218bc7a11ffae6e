"""An estimation in three stages, which the workflow runs as jobs: prepare, a chain at a time, summarise."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from capdyn.cautions import gathered
from capdyn.config.likelihood import Sampler
from capdyn.config.section import validate
from capdyn.errors import CapdynWarning, ConfigError, caution
from capdyn.estimation import diagnostics
from capdyn.estimation.chains import Chain, run_chain
from capdyn.estimation.likelihood import ERROR, History
from capdyn.estimation.marginal import Marginal, bridge_sampling, importance_sampling
from capdyn.estimation.mode import Mode, Peak, find_peaks, mode_near
from capdyn.estimation.posterior import Density, Folder, Posterior
from capdyn.estimation.proposal import Proposal, fit_proposal
from capdyn.shown import Shown

MOST_R_HAT, LEAST_SIZE = 1.02, 400
UNMOVED, IN_THE_TAIL = "not moved by the data", "far in the prior's tail"
# In normal scores, where the prior has mean 0 and s.d. 1.
_UNMOVED_MEAN, _UNMOVED_SD, _TAIL = 0.3, 0.15, 3.0
_UNSOLVED = 0.05  # the share of proposals without a solution that is worth a note
_DEPTH = 7.0  # log points below the highest peak, from where one adds under a thousandth to the integral
_LISTED = 4  # the most parameters that a note names; the table has them all
_PREPARING, _COMPARING = 2**20, 2**20 + 1  # streams of random numbers; chains take those from 0


class Prepared(NamedTuple):
    mode: Mode
    proposal: Proposal

    def to_arrays(self) -> dict[str, Any]:
        mode = vars(self.mode) | {key: list(getattr(self.mode, key).values()) for key in ("values", "sd")}
        return mode | self.proposal._asdict()

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Any], names: Sequence[str]) -> "Prepared":
        values, sd = (dict(zip(names, arrays[key].tolist(), strict=True)) for key in ("values", "sd"))
        mode = Mode(values, sd, arrays["log_likelihood"], arrays["log_prior"], arrays["laplace"])
        return cls(mode, Proposal(*(arrays[key] for key in Proposal._fields)))


@dataclass(frozen=True, eq=False)
class Fit(Shown):
    """A sampled posterior."""

    posterior: Posterior
    mode: Mode
    chains: Sequence[Chain]

    @cached_property
    def draws(self) -> pd.DataFrame:
        """The parameters, by `chain` and `draw`."""
        shape = len(self.chains), len(self.chains[0].scores)
        index = pd.MultiIndex.from_product([range(size) for size in shape], names=["chain", "draw"])
        return pd.DataFrame([self.posterior.values(row) for one in self.chains for row in one.scores], index)

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each parameter. `ess` is the effective size in the bulk."""
        rows, scores = {}, np.vstack([chain.scores for chain in self.chains])
        for (name, prior), own in zip(self.posterior.priors.items(), scores.T, strict=True):
            draws = self.draws[name].to_numpy().reshape(len(self.chains), -1)
            unmoved = abs(own.mean()) < _UNMOVED_MEAN and abs(own.std() - 1) < _UNMOVED_SD
            size = diagnostics.bulk_size(draws)
            unmoved &= size >= LEAST_SIZE / 4  # a shorter run cannot tell
            rows[name] = {
                "prior": str(prior),
                "prior_mean": prior.expectation,
                "mode": self.mode.values[name],
                "mean": draws.mean(),
                "sd": draws.std(),
                "p5": np.quantile(draws, 0.05),
                "p95": np.quantile(draws, 0.95),
                "r_hat": diagnostics.r_hat(draws),
                "ess": size,
                "ess_tail": diagnostics.tail_size(draws),
                "flag": UNMOVED if unmoved else IN_THE_TAIL if abs(own.mean()) > _TAIL else "",
            }
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("parameter")

    @cached_property
    def marginal_likelihood(self) -> Marginal:
        """Its log, by bridge sampling."""
        return bridge_sampling(self.chains)

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """The reasons to doubt the result, each also raised as a warning."""
        table, values = self.table, self.mode.values
        unsolved = np.isinf(np.concatenate([chain.tried for chain in self.chains]))
        longer = "Take more draws or starts."
        with gathered() as notes:
            self.posterior.likelihood.cautions(self.posterior.solve_afresh(values), values)
            for names, problem in (
                (
                    ~(table["r_hat"] < MOST_R_HAT),
                    f"The chains disagree (R-hat {MOST_R_HAT} or more) on {{}}. {longer}",
                ),
                (
                    table["ess"] <= LEAST_SIZE,
                    f"There are at most {LEAST_SIZE} effective draws of {{}}. {longer}",
                ),
                (table["flag"] == UNMOVED, "The data do not move {}: the posterior is the prior."),
                (table["flag"] == IN_THE_TAIL, "The posterior of {} lies far in the prior's tail."),
            ):
                if names.any():
                    listed = ", ".join(table.index[names])
                    caution(problem.format(listed if names.sum() <= _LISTED else f"{names.sum()} parameters"))
            if unsolved.sum() > _UNSOLVED * len(unsolved):
                caution(
                    f"The model has no solution at {unsolved.mean():.0%} of the points proposed, "
                    "so the edge of the solvable region shapes the posterior."
                )
        return tuple(notes)

    def thinned(self, count: int | None = None) -> list[dict[str, float]]:
        """So many draws, evenly spread over the chains; by default every tenth, and at most 400."""
        count = count or min(400, max(len(self.draws) // 10, 10))
        rows = np.unique(np.linspace(0, len(self.draws) - 1, count).astype(int))
        return self.draws.iloc[rows].to_dict("records")

    def responses(self, periods: int, coverage: float = 0.9, draws: int | None = None) -> pd.DataFrame:
        """To one s.d., by `shock`, `variable` and `period` from impact, with a pointwise band."""
        model = self.posterior.solve(self.mode.values)
        names = {"shock": model.shocks, "variable": model.variables, "period": range(periods)}
        index = pd.MultiIndex.from_product(list(names.values()), names=list(names))
        return self.bands(
            lambda at: self.posterior.solve(at).responses(periods).T.ravel(), coverage, draws
        ).set_axis(index)

    def variance_shares(
        self, horizon: int | None = None, coverage: float = 0.9, draws: int | None = None
    ) -> pd.DataFrame:
        """By `observable` and `source`: shares of the variance, or of that of a forecast `horizon` ahead."""
        likelihood, solve = self.posterior.likelihood, self.posterior.solve

        def shares(values: dict[str, float]) -> np.ndarray:
            parts = likelihood.variances(solve(values), values, horizon)
            return (parts / parts.sum(axis=1, keepdims=True)).ravel()

        names = list(likelihood.observables), [*solve(self.mode.values).shocks, ERROR]
        index = pd.MultiIndex.from_product(names, names=["observable", "source"])
        return self.bands(shares, coverage, draws).set_axis(index)

    def history(self) -> History:
        """The smoothed shocks and the historical decomposition, at the mode."""
        return self.posterior.likelihood.history(self.posterior.solve(self.mode.values), self.mode.values)

    def bands(
        self,
        statistic: Callable[[dict[str, float]], pd.Series | np.ndarray],
        coverage: float = 0.9,
        draws: int | None = None,
    ) -> pd.DataFrame:
        """Any function of the parameters: at the `mode`, and its `mean`, `lower`, `median` and `upper`."""
        if not 0 < coverage < 1:
            raise ConfigError(f"The coverage must be inside 0 to 1, as 0.9 is, not {coverage}.")
        with warnings.catch_warnings(action="ignore", category=CapdynWarning):
            at_mode = pd.Series(statistic(self.mode.values))
            found = np.array([np.asarray(statistic(values), float) for values in self.thinned(draws)])
        lower, median, upper = np.quantile(found, [(1 - coverage) / 2, 0.5, (1 + coverage) / 2], axis=0)
        columns = {"mean": found.mean(axis=0), "lower": lower, "median": median, "upper": upper}
        return at_mode.astype(float).to_frame("mode").assign(**columns)


def estimate(
    posterior: Posterior,
    *,
    seed: int = 0,
    chains: int = 4,
    draws: int = 2000,
    warm_up: int = 200,
    starts: int = 8,
    proposal_draws: int = 1500,
    guess: Mapping[str, float] | None = None,
    progress_folder: Folder = None,
) -> Fit:
    """Find the mode, and sample the posterior.

    Parameters
    ----------
    draws, warm_up
        Of each chain: those kept, and those before them.
    starts, guess
        The searches for the mode. The first starts from `guess`, or else from the priors' medians.
    proposal_draws
        Spent on fitting the proposal.
    progress_folder
        Keeps every evaluation, so that the same call carries on after an interruption.
    """
    counts = {"chains": chains, "draws": draws, "warm_up": warm_up, "starts": starts}
    validate(Sampler, counts | {"proposal_draws": proposal_draws})
    mode, proposal = prepare(posterior, starts, proposal_draws, seed, guess, progress_folder)
    found = [sample(posterior, proposal, draws, warm_up, seed, n, progress_folder) for n in range(chains)]
    fit = Fit(posterior, mode, found)
    fit.notes  # noqa: B018 (warns now)
    return fit


def prepare(
    posterior: Posterior,
    starts: int,
    draws: int,
    seed: int,
    guess: Mapping[str, float] | None,
    folder: Folder,
) -> Prepared:
    random = np.random.default_rng([seed, _PREPARING])
    with posterior.density(folder, "mode") as density:
        peaks = find_peaks(posterior, density, starts, random, [(posterior.scores(guess or {}), None)])
        proposal = fit_proposal(density, Proposal.at_peaks(peaks), draws, random)
        return Prepared(mode_near(posterior, density, peaks), proposal)


def sample(
    posterior: Posterior, proposal: Proposal, draws: int, warm_up: int, seed: int, number: int, folder: Folder
) -> Chain:
    with posterior.density(folder, f"chain_{number}") as density:
        return run_chain(density, proposal, draws, warm_up, seed, number)


def marginal_likelihood(
    posterior: Posterior, *, seed: int = 0, draws: int = 2000, starts: int = 8
) -> Marginal:
    """Its log, by importance sampling and with no chain."""
    if draws < 20 or starts < 1:
        raise ConfigError(f"At least 20 draws and 1 start are needed, not {draws} and {starts}.")
    random = np.random.default_rng([seed, _COMPARING])
    with posterior.density() as density:
        peaks = find_peaks(posterior, density, starts, random, [(posterior.scores({}), None)])
        return integrate(density, peaks, draws, random)


def integrate(density: Density, peaks: Sequence[Peak], draws: int, random: np.random.Generator) -> Marginal:
    """Half of the draws fit the proposal. If few of the others count, all is repeated with twice as many."""
    most = max(peak.laplace for peak in peaks)
    proposal = Proposal.at_peaks([peak for peak in peaks if peak.laplace > most - _DEPTH])
    for count in (draws // 2, draws):
        proposal = fit_proposal(density, proposal, count, random)
        points = proposal.draw(count, random)
        found = importance_sampling([density(point) for point in points] - proposal.log_density(points))
        if found.effective >= count / 5:
            break
    return found
