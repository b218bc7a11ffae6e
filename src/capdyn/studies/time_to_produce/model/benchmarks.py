"""The main model's benchmarks, its policy slices, and whether the claims of sections C and D hold."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from capdyn.solvers.perturbation import Perturbation
from capdyn.studies.time_to_produce.model.economy import Economy
from capdyn.studies.time_to_produce.model.methods import ORDERS, perturbation
from capdyn.studies.time_to_produce.parameters import Parameters

MAIN, RBC, BUILD, PRODUCE = "Main model", "Benchmark 1", "Benchmark 4", "Benchmark 6"
# The appendix defines only the numbered ones. The last two complete the comparison and are ours.
BENCHMARKS: dict[str, dict[str, Any]] = {
    RBC: {"h": 0, "d": 0, "omega": 0.0},
    BUILD: {"d": 0},
    PRODUCE: {"h": 0},
    "No delays": {"h": 0, "d": 0},
    "No inventories": {"omega": 0.0},
}
SLICED = ("consumption", "projects", "investment", "inventories", "utility")
_CAPITAL = np.linspace(0.8, 1.5, 71)


class Claim(NamedTuple):
    """`margin` is positive if the claim holds; it is the smallest of the gaps that have to be."""

    section: str
    claim: str
    margin: float

    @property
    def holds(self) -> bool:
        return bool(self.margin > 0)


def benchmark(main: Parameters, name: str) -> Parameters:
    changes = BENCHMARKS[name]
    weights = {key: None for delay, key in (("h", "build_weights"), ("d", "use_weights")) if delay in changes}
    return main.replace(**changes, **weights)


def policy_slices(parameters: Parameters) -> pd.DataFrame:
    """Figure D.1: ratios to the steady state as K_t alone moves, by `expansion`, `method` and `capital`.

    The appendix does not say whether it expands in levels or in logs, so both are here.
    """
    frames = []
    for expansion in ("levels", "logs"):
        economy = Economy(parameters, in_logs=expansion == "logs")
        for method, order in ORDERS.items():
            values = _slice(perturbation(economy, order), economy.in_logs)
            frames.append(values.assign(expansion=expansion, method=method))
    return pd.concat(frames, ignore_index=True)


def section_c(slices: pd.DataFrame, expansion: str = "levels") -> list[Claim]:
    """Margins are in percent of the steady state."""
    rows = slices[slices["expansion"] == expansion].set_index(["method", "capital"])[list(SLICED)]
    first, second, third = (100 * rows.loc[method] for method in ORDERS)

    def rise(policy: pd.Series) -> float:
        return policy.iloc[-1] - policy.iloc[0]

    # "Close" and "different" are read as a ranking: first to third is nearer than second to either.
    near = (first - third).abs().mean()
    far = np.minimum((second - first).abs().mean(), (second - third).abs().mean())
    gap = (second - third)["utility"].abs()
    margins = {
        "the first and third orders are close and the second differs": (far - near).min(),
        "consumption rises with capital at first and third order": min(
            rise(x["consumption"]) for x in (first, third)
        ),
        "consumption falls with capital at second order": -rise(second["consumption"]),
        "inventories at second order diverge from the other two": (far - near)["inventories"],
        "utility falls with capital at second order": -rise(second["utility"]),
        "the gap in utility between second and third order widens with capital": rise(gap[gap.index >= 1]),
    }
    return [Claim("Section C", claim, float(margin)) for claim, margin in margins.items()]


def section_d(responses: Mapping[str, Mapping[str, Any]], investment_sd: Mapping[str, float]) -> list[Claim]:
    """From responses and the s.d. of investment growth. Time 1 is impact; margins are in points."""

    def path(economy: str, variable: str) -> np.ndarray:
        return np.asarray(responses[economy].get(variable, np.full(6, np.nan)))

    def at(economy: str, variable: str, time: int) -> float:
        return path(economy, variable)[time - 1]

    def change(economy: str, variable: str, time: int) -> float:
        return at(economy, variable, time) - at(economy, variable, time - 1)

    def peak(economy: str, variable: str, time: int) -> float:
        return at(economy, variable, time) - np.delete(path(economy, variable), time - 1).max()

    def delayed(economy: str) -> float:
        early = max(abs(at(economy, "capital", time)) for time in (1, 2))
        return at(economy, "capital", 3) if early < 1e-8 else -early

    built = (MAIN, BUILD)
    gaps = {
        "with time to build, capital first moves at time 3": [delayed(name) for name in built],
        "with time to build, inventories rise more at times 1 and 2": [
            at(name, "inventories", t) - at(PRODUCE, "inventories", t) for name in built for t in (1, 2)
        ],
        "with time to build, output rises until time 3": [
            change(name, "output", t) for name in built for t in (2, 3)
        ],
        "with time to build, output peaks at time 3": [peak(name, "output", 3) for name in built],
        "in Benchmark 6, output falls at times 2 and 3": [-change(PRODUCE, "output", t) for t in (2, 3)],
        "in Benchmark 6, output rises at time 4": [change(PRODUCE, "output", 4)],
        "in the main model, output rises at time 6": [change(MAIN, "output", 6)],
        "with time to produce, new projects rise at time 4": [
            change(name, "projects", 4) for name in (MAIN, PRODUCE)
        ],
        "with time to build, investment peaks at time 3": [peak(name, "investment", 3) for name in built],
        "in Benchmark 6, investment rises at time 6": [change(PRODUCE, "investment", 6)],
        "in the main model, investment rises at time 6": [change(MAIN, "investment", 6)],
        "without time to produce, investment falls at time 6": [
            -change(name, "investment", 6) for name in (RBC, BUILD)
        ],
        "time to produce makes investment growth less volatile": [investment_sd[BUILD] - investment_sd[MAIN]],
    }
    return [Claim("Section D", claim, float(np.min(values))) for claim, values in gaps.items()]


def _slice(solution: Perturbation, in_logs: bool) -> pd.DataFrame:
    names = list(solution.model.states)
    states = np.zeros((len(names), len(_CAPITAL)))
    states[names.index("k0")] = np.log(_CAPITAL) if in_logs else _CAPITAL - 1
    values = solution.evaluate(states)
    frame = pd.DataFrame({name: values[name] for name in SLICED if name in values}).reindex(columns=SLICED)
    return (np.exp(frame) if in_logs else 1 + frame).assign(capital=_CAPITAL)
