"""The main model's benchmarks."""

from typing import Any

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


def benchmark(main: Parameters, name: str) -> Parameters:
    changes = BENCHMARKS[name]
    weights = {key: None for delay, key in (("h", "build_weights"), ("d", "use_weights")) if delay in changes}
    return main.replace(**changes, **weights)
