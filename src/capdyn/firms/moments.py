"""Plant moments of investment rates: from a panel, with their errors, or exactly from the distribution."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from capdyn.errors import ConfigError
from capdyn.firms.choice import Choice, first_choice
from capdyn.firms.compiled.decision import RESPONSE
from capdyn.firms.stationary import Stationary
from capdyn.shown import Shown

SPIKE, INACTION = 0.2, 0.01 + 1e-9  # a band of exactly 1% counts as inaction
MOMENTS = (
    *("positive_spikes", "negative_spikes", "inaction_rate", "negative_rate"),
    *("investment_rate_mean", "investment_rate_sd"),
)
FEW_FIRMS, DECISIVE = 5, 0.1  # so many firms decide a moment if leaving them out moves it by this share
NEAR_ZERO = 0.3  # a correlation or a share below this moves by much of itself without mattering


@dataclass(frozen=True, eq=False)
class Moments(Mapping[str, float], Shown):
    """Pooled over firms and years. Shares are fractions, and kurtosis is not in excess."""

    estimates: Mapping[str, float]
    errors: Mapping[str, float]  # standard errors of the simulation, by the jackknife over firms
    notes: tuple[str, ...]

    def __getitem__(self, name: str) -> float:
        return self.estimates[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self.estimates)

    def __len__(self) -> int:
        return len(self.estimates)


def jackknife(
    statistics: Callable[[Mapping[str, np.ndarray]], Mapping[str, np.ndarray]],
    means: Mapping[str, np.ndarray],
    least: Callable[[str], float],
) -> Moments:
    """Of `statistics` that are functions of means over firms, so that leaving firms out needs no second pass.

    Firms run along the last axis of `means`. A note names each statistic that a few of them decide, by moving
    it by a tenth of itself, or of `least(name)` if that is more.
    """
    count, sums = (
        next(iter(means.values())).shape[-1],
        {key: each.sum(axis=-1) for key, each in means.items()},
    )
    whole = {
        name: float(value) for name, value in statistics({k: s / count for k, s in sums.items()}).items()
    }
    without = statistics({key: (sums[key][..., None] - each) / (count - 1) for key, each in means.items()})
    errors, decided = {}, []
    for name, values in without.items():
        errors[name], squares = float(np.sqrt(count - 1) * values.std()), (values - values.mean()) ** 2
        few = np.argsort(-squares)[:FEW_FIRMS]
        if squares[few].sum() > squares.sum() / 2:  # or else the error tells all: it is many firms' noise
            rest = statistics({key: np.delete(each, few, -1).mean(axis=-1) for key, each in means.items()})[
                name
            ]
            if abs(rest - whole[name]) > DECISIVE * max(abs(whole[name]), least(name)):
                decided.append(f"{name} ({whole[name]:.3g}; {rest:.3g} without them)")
    note = f"{FEW_FIRMS} of the {count:,} simulated firms decide {', '.join(decided)}."
    return Moments(whole, errors, (note,) if decided else ())


def panel_moments(rate: np.ndarray, summed: np.ndarray, x: np.ndarray, mean_x: np.ndarray) -> Moments:
    if len(rate) <= 2 * FEW_FIRMS or rate.shape[1] < 2 or not np.isfinite(rate).all():
        raise ConfigError(
            f"Moments need over {2 * FEW_FIRMS} firms, two years, and stocks that are never zero."
        )
    centre = rate.mean()
    shares = (rate > SPIKE, rate < -SPIKE, np.abs(rate) < INACTION, rate < -INACTION)
    means = {name: share.mean(axis=1) for name, share in zip(MOMENTS, shares, strict=False)}
    for name, values in (("rate", rate - centre), ("summed", summed - centre)):
        squares = values * values
        powers = (values, squares, squares * values, squares * squares)
        means |= {f"{name}{order}": power.mean(axis=1) for order, power in enumerate(powers, 1)}
    pairs = {"persistence": (rate[:, 1:], rate[:, :-1]), "productivity_correlation": (rate, x)}
    pairs["mean_productivity_correlation"] = rate, mean_x
    for name, (a, b) in pairs.items():
        means |= {f"{name}{n}": part.mean(axis=1) for n, part in enumerate((a, b, a * a, b * b, a * b))}

    def moments(at: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
        found = {name: at[name] for name in MOMENTS[:4]}
        for prefix, name in (("", "rate"), ("summed_rate_", "summed")):
            m1, m2, m3, m4 = (at[f"{name}{order}"] for order in range(1, 5))
            variance = np.where(m2 - m1**2 > 1e-18, m2 - m1**2, np.nan)
            if not prefix:
                found |= {
                    "investment_rate_mean": centre + m1,
                    "investment_rate_sd": np.nan_to_num(variance) ** 0.5,
                }
            found[f"{prefix}skewness"] = (m3 - 3 * m1 * m2 + 2 * m1**3) / variance**1.5
            found[f"{prefix}kurtosis"] = (m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4) / variance**2
        for name in pairs:
            a, b, aa, bb, ab = (at[f"{name}{n}"] for n in range(5))
            product = (aa - a * a) * (bb - b * b)
            found[name] = (ab - a * b) / np.sqrt(np.where(product > 1e-18, product, np.nan))
        return found

    return jackknife(moments, means, lambda name: 0.0 if name.startswith("investment_rate") else NEAR_ZERO)


def exact_moments(firms: Stationary) -> dict[str, float]:
    """Of one period's investment rate, free of simulation error and smooth in the parameters."""
    choice = first_choice(firms.policy)
    if len(choice.stage.space.stretch) or not choice.stage.stocks[0] > 0:
        raise ConfigError("With a wait, or with inventories, plant moments come only from a panel.")
    return rate_moments(choice, firms.distribution)


def rate_moments(choice: Choice, mass: np.ndarray) -> dict[str, float]:
    """Of the actions over the stock, which with a wait are orders."""
    stage, moves = choice.stage, choice.moves
    point = moves.slots >> 2
    weights, k = mass.take(stage.cells[point]) * moves.chances, stage.stocks[point % len(stage.stocks)]
    rate = moves.actions / k
    # A node stands for a cell of firms, whose rates differ as much as those of neighbouring nodes.
    by_slot = np.full(4 * len(stage.cells), np.nan)
    by_slot[moves.slots] = rate
    stride = 4 * len(stage.stocks) // len(stage.space.stock.nodes)
    below, above = (
        np.abs(by_slot.take(moves.slots + move, mode="clip") - rate) for move in (-stride, stride)
    )
    at_a_corner = choice.table[point, RESPONSE + (moves.slots & 3)] == 0
    width = np.where(at_a_corner, 0.0, np.nan_to_num(np.fmin(below, above))) + 1e-12

    def beyond(level: float) -> float:
        z = np.clip((rate - level) / width, -1, 1)
        return float(weights @ (0.5 + z - z * np.abs(z) / 2))

    mean, total = float(weights @ rate), float(weights.sum())
    shares = (
        beyond(SPIKE),
        total - beyond(-SPIKE),
        beyond(-INACTION) - beyond(INACTION),
        total - beyond(-INACTION),
    )
    return dict(
        zip(
            MOMENTS,
            (*np.maximum(shares, 0).tolist(), mean, float(np.sqrt(max(weights @ (rate - mean) ** 2, 0)))),
            strict=True,
        )
    )
