"""Solve any study's model, with no workflow."""

from collections.abc import Mapping
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from capdyn.cautions import gathered
from capdyn.config.section import nearest
from capdyn.config.study import Scenario
from capdyn.data.provenance import Basis
from capdyn.errors import ConfigError
from capdyn.solvers.solution import Solution
from capdyn.studies.registry import find_study, load_config


def solve(
    study: str,
    scenario: str | None = None,
    method: str | None = None,
    changes: Mapping[str, Any] | None = None,
    config: Mapping[str, Any] | None = None,
    workspace: str | Path = ".",
) -> Solution:
    """Solve one scenario of `study`; the baseline and the study's first method unless told else.

    Parameters
    ----------
    changes
        New values, by a parameter's name or by a dotted key such as `numerics.horizon`.
    config
        Overrides laid out like a `--configfile`.
    workspace
        The folder whose `config/` is read, and whose `results/` hold the estimates of some scenarios.
    """
    base, seed, overrides = _settings(study, scenario, method, changes, config, workspace)
    name = scenario or base.baseline
    chosen, methods = base.scenario(name), find_study(study).methods
    module = import_module(f"capdyn.studies.{study}.solve")

    estimates: dict[str, float] = {}
    warnings: list[str] = []
    # As in the workflow: on a busy machine BLAS's threads wait for each other, and slow a solve tenfold.
    with threadpool_limits(1), gathered() as cautions:
        if chosen.estimates:
            estimates, warnings = _estimates(Path(workspace, "results", study), chosen, module, base, seed)
        estimates = {key: value for key, value in estimates.items() if key not in chosen.fixed_parameters}
        settings = base.for_scenario(name, {"parameters": estimates}, *overrides, where=study)
        solution = module.solve(settings, method or next(iter(methods), None), seed)
    notes = filter(None, [chosen.caveat, *warnings, *solution.notes, *cautions])
    return replace(solution, notes=tuple(dict.fromkeys(notes)))


def check(
    study: str,
    scenario: str | None,
    method: str | None,
    changes: Mapping[str, Any] | None,
    config: Mapping[str, Any] | None,
) -> Any:
    """Refuse the settings that `solve` would, without solving. Gives the study's, before any change."""
    return _settings(study, scenario, method, changes, config, ".")[0]


def _settings(
    study: str,
    scenario: str | None,
    method: str | None,
    changes: Mapping[str, Any] | None,
    config: Mapping[str, Any] | None,
    workspace: str | Path,
) -> tuple[Any, int, list[dict[str, Any]]]:
    """Checked before the model is imported, which takes several times as long."""
    methods = find_study(study).methods
    if method is not None and method not in methods:
        advice = nearest(method, methods) if methods else "It is solved in one way; leave the method out."
        raise ConfigError(f"{study} has no method '{method}'. {advice}")
    loaded = load_config({**(config or {}), "studies": [study]}, workspace)
    base = loaded.studies[study]
    name = scenario or base.baseline
    estimated = base.scenario(name).estimates
    overrides = [base.override(key, value) for key, value in (changes or {}).items()]
    if not estimated:  # a change may be valid only beside the estimates
        base.for_scenario(name, *overrides, where=study)
    return base, loaded.general.seed, overrides


def _estimates(
    results: Path, scenario: Scenario, module: Any, settings: Any, seed: int
) -> tuple[dict[str, float], list[str]]:
    """The workflow's stored estimates; failing that, a calibration that needs no data is done now."""
    file = results / f"{scenario.estimates}.parquet"
    if file.exists():
        from capdyn.data.artifacts import read_frame, read_metadata  # slow to import, and seldom needed

        about = read_metadata(file)
        warnings = Basis(about["data"], tuple(about["caveats"])).warnings
        return read_frame(file).set_index("parameter")["value"].to_dict(), [f"Estimates: {file}.", *warnings]
    if calibrate := getattr(module, "CALIBRATIONS", {}).get(scenario.estimates):
        return calibrate(settings, seed), []
    raise ConfigError(f"This scenario takes its parameters from {file}. Make it with: capdyn run {file}")
