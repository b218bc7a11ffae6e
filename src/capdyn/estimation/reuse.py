"""Do a costly part of a model again only when a parameter that it names has moved."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, wraps
from typing import Any

from capdyn.solvers.sequence_space.blocks import HeterogeneousBlock, Jacobians

_KEPT = 4  # a finite difference comes back to its centre after two other points


def reused(build: Callable[..., Any]) -> Callable[..., Any]:
    """Decorate a function of some parameters, so that equal arguments get the same object back.

    An `Economy` keeps its factorised Jacobians by itself. A `HeterogeneousBlock` that comes back, alone or
    in a tuple, is made to keep its own, so that every `Economy` built on it shares them.
    """

    @lru_cache(_KEPT)
    @wraps(build)
    def remembered(*arguments: Any, **named: Any) -> Any:
        built = build(*arguments, **named)
        for part in built if isinstance(built, tuple) else (built,):
            if isinstance(part, HeterogeneousBlock):
                _keep_jacobians(part)
        return built

    return remembered


def _keep_jacobians(block: HeterogeneousBlock) -> None:
    """The agents hold their own steady state, so the inputs and the horizon settle the result."""
    compute = block.jacobians
    known: dict[tuple[Any, ...], Jacobians] = {}

    def jacobians(inputs: Sequence[str], steady: Mapping[str, float], horizon: int) -> Jacobians:
        if (key := (horizon, *inputs)) not in known:
            known[key] = compute(inputs, steady, horizon)
        return known[key]

    block.jacobians = jacobians  # type: ignore[method-assign]
