"""Every case and its target. Nothing heavy is imported here, so the parent process stays small."""

from typing import Any, Literal, NamedTuple

PAPERS = ("time_to_build", "lumpy_inventories", "lagged_investment", "permanent_sales", "time_to_produce")


class Unavailable(Exception):
    """The case cannot run on this machine, and is skipped."""


class Case(NamedTuple):
    """`builder` names a function in `benchmarks.cases`, and then any argument of it.

    A target is `seconds`, or a `ratio` to the peer or the release.
    """

    name: str
    kind: Literal["waits", "peers", "aims", "scaling", "threads"]
    builder: str
    work: str
    peer: str = ""
    ratio: float | None = None
    seconds: float | None = None
    memory_mb: float | None = None
    stated_seconds: float | None = None  # the peer's time as reported elsewhere
    optional: bool = False
    unit: str = "s"  # of a wait: elapsed seconds, "CPU s", or a "speed-up"


def _peer(name: str, builder: str, work: str, peer: str, ratio: float) -> Case:
    return Case(name, "peers", builder, work, peer, ratio)


def _aim(name: str, builder: str, work: str, seconds: float, memory_mb: float | None = None) -> Case:
    return Case(name, "aims", builder, work, seconds=seconds, memory_mb=memory_mb)


def _wait(name: str, builder: str, work: str, **target: Any) -> Case:
    return Case(name, "waits", f"waits.{builder}", work, **target)


def _kernel_wait(case: str, work: str) -> Case:
    return _wait(f"wait_{case}", f"kernel {case}", work, ratio=3, unit="CPU s")


_CASES = [
    _wait(
        "five_studies", "five_studies", "The five studies' jobs, cold", ratio=3, unit="CPU s", optional=True
    ),
    _wait("whole_workflow", "whole_workflow", "The workflow on two cores, cold", seconds=360, optional=True),
    _wait("quick_workflow", "quick_workflow", "The same with the quick settings", ratio=2, optional=True),
    _wait("nothing_to_do", "nothing_to_do", "A run with nothing to do", seconds=3, optional=True),
    _kernel_wait("time_to_build", "Time to build, converged steady state and responses"),
    *(_wait(f"solve_{study}", f"solve {study}", f"`capdyn solve {study}`", ratio=3) for study in PAPERS),
    _wait("refusal", "refusal", "`capdyn solve` refuses a bad setting", seconds=0.4),
    _kernel_wait("khan_thomas_risk", "Khan-Thomas by Krusell-Smith"),
    _kernel_wait("lumpy_risk", "Lumpy inventories by Krusell-Smith"),
    _wait("two_threads", "two_threads", "Time to build on two threads", ratio=1.6, unit="speed-up"),
    _wait("all_tests", "all_tests", "`make test` on two cores", seconds=300, optional=True),
    _wait("everyday_tests", "everyday_tests", "`make quicktest` on two cores", seconds=60, optional=True),
    _peer(
        "khan_thomas",
        "firms.khan_thomas",
        "Khan-Thomas steady state and Jacobians, horizon 300",
        "sequence-jacobian",
        20,
    ),
    Case(
        "khan_thomas_risk",
        "peers",
        "time_to_build.khan_thomas_risk",
        "Khan-Thomas by Krusell-Smith, 2,500 periods",
        "Terry's Fortran",
        seconds=15,
        stated_seconds=308,
    ),
    Case(
        "time_to_build",
        "peers",
        "time_to_build.converged",
        "Time to build, converged steady state and responses",
        "Meier (2016)",
        seconds=3,
        memory_mb=2000,
        stated_seconds=60,
    ),
    _peer("lagged_firm", "lagged_investment.firm", "The lagged-investment firm's problem", "quantecon", 20),
    _peer("third_order", "time_to_produce.third_order", "Time to produce, third order", "Dynare", 2),
    _peer("smets_wouters", "likelihood.smets_wouters", "Smets-Wouters solve and likelihood", "Dynare", 10),
    _peer(
        "sequence_likelihood",
        "likelihood.sequence_space",
        "Sequence-space likelihood, 160 x 7",
        "sequence-jacobian",
        5,
    ),
    _peer("var_bootstrap", "econometrics.var_bootstrap", "VAR bootstrap, 2,000 draws", "statsmodels", 20),
    _peer("regimes", "econometrics.regimes", "Three-regime switching fit", "statsmodels", 10),
    _peer("fama_macbeth", "econometrics.cross_sections", "Fama-MacBeth, 400,000 x 25", "linearmodels", 10),
    _aim("one_state", "firms.one_state", "Slowest one-state firm: steady state, responses", 0.2, 1000),
    _aim("two_states", "firms.two_states", "Slowest two-state firm: steady state, responses", 2, 1000),
    _aim("lumpy_linear", "lumpy_inventories.linear", "Four lumpy models: steady states, responses", 2, 2000),
    _aim("lumpy_risk", "lumpy_inventories.with_risk", "Lumpy inventories by Krusell-Smith", 30, 2000),
    _aim("lagged_panel", "lagged_investment.panel", "Lagged investment: solve and 1,940 x 23 panel", 0.05),
    _aim("monte_carlo", "permanent_sales.monte_carlo", "Permanent sales: all Monte Carlo tables", 60),
    _aim("projection", "time_to_produce.projection", "Time to produce by projection, with prices", 10),
    _aim(
        "full_extract", "time_to_produce.full_extract", "Extract of 44,000 firms to Table C.1", 60, 3000
    )._replace(optional=True),
    _aim(
        "full_extract_ciz", "time_to_produce.full_extract_ciz", "The same, with CRSP's CIZ layout", 60, 3000
    )._replace(optional=True),
    _aim("help", "command_line.show_help", "`capdyn --help`", 0.3),
    Case("more_firms", "scaling", "lagged_investment.firms", "Lagged-investment panel, 1,940 firms"),
    Case("more_periods", "scaling", "time_to_produce.quarters", "Third-order simulation, 2,000 quarters"),
    Case("more_draws", "scaling", "econometrics.draws", "VAR bootstrap, 2,000 draws"),
    Case("more_repetitions", "scaling", "permanent_sales.repetitions", "Tables 7 and 8, 10,000 repetitions"),
    Case("more_nodes", "scaling", "firms.nodes", "Khan-Thomas, 300 capital nodes"),
    Case("more_rows", "scaling", "time_to_produce.rows", "Extract to Table C.1, 3,000 firms"),
    Case("threads_jacobians", "threads", "time_to_build.converged", "Time to build, steady state, responses"),
    Case("threads_panel", "threads", "lagged_investment.panel", "Lagged investment: solve and panel"),
    Case("threads_bootstrap", "threads", "econometrics.var_bootstrap", "VAR bootstrap, 2,000 draws"),
]
CASES = {case.name: case for case in _CASES}
GROWTH = 10  # of the work, in a scaling case
