"""Run Chen's model in Dynare, as an oracle for the tests and a peer for the benchmarks.

The .mod file is written from (A.2) and (A.3) as printed, with their leads of several quarters, so it shares
nothing with capdyn's equations but the steady state, which Dynare verifies. It needs psi and gamma other than
one, inventories, and a finite xi other than one.
"""

import shutil
import subprocess
from pathlib import Path
from typing import NamedTuple

import numpy as np

from capdyn.studies.time_to_produce.model.steady_state import steady_state
from capdyn.studies.time_to_produce.parameters import Parameters

DYNARE = Path("/usr/lib/dynare/matlab")  # where Debian's package puts it
# capdyn's name for each variable; all are log deviations from the steady state.
VARIABLES = {
    "c": "consumption",
    "s": "projects",
    "w": "inventories",
    "k": "capital",
    "q": "q",
    "u": "utility",
    "p": "stock_price",
    "rf": "risk_free_rate",
}


class DynareRun(NamedTuple):
    paths: dict[str, np.ndarray]
    solve_seconds: float  # processor time of the perturbation alone, after Octave and the preprocessor


def available() -> bool:
    return bool(shutil.which("octave-cli")) and (DYNARE / "dynare.m").is_file()


def mod_file(p: Parameters, order: int) -> str:
    steady, h, d = steady_state(p), p.h, p.d

    def level(name: str, scale: float, shift: int = 0):
        return lambda t: f"({scale!r}*exp({name}({t + shift})))"

    C, S, W, q, P = (level(name, getattr(steady, key)) for name, key in zip("cswqp", "CSWqP", strict=True))
    K = level("k", steady.K, -1)  # Dynare dates a stock by when it is chosen

    def Y(t):
        return f"(exp(z({t}))^(1-alpha)*({K(t - d)}^(1-omega)*{W(t - 1)}^omega)^alpha)"

    def H(t):
        return f"(eta/tau*({W(t)}/{K(t - d)})^tau*{K(t - d)})"

    def rate(t):
        return f"({S(t - h)}/(delta*{K(t - d)}))"

    def g(t):
        return f"(delta*{K(t - d)}*(1+({rate(t)}^(1-1/xi)-1)/(1-1/xi)))"

    def M(t):
        steps = (
            f"beta*exp(c({i})-c({i - 1}))^(-1/psi)*(exp(u({i}))^(1-gamma)/exp(eu({i - 1})))^(1-1/theta)"
            for i in range(1, t + 1)
        )
        return "*".join(["1", *steps])

    def spending(t):
        return "(" + "+".join(f"{w!r}*{S(t - i)}" for i, w in enumerate(p.w)) + ")"

    n = d + 1
    g_K = f"({g(n)}/{K(1)}-delta*{rate(n)}^(1-1/xi))"
    rental = f"alpha*(1-omega)*{Y(n)}/{K(1)}+{q(n)}*{g_K}-(1-tau)*{H(n)}/{K(1)}"
    wear = "+".join(f"{M(i)}*{u!r}*{q(i)}" for i, u in enumerate(p.u, start=1))
    equations = [
        f"{M(1)}*(1+alpha*omega*{Y(1)}/{W(0)}) = 1+tau*{H(0)}/{W(0)}",
        f"{M(h)}*{q(h)}*{rate(h)}^(-1/xi) = " + "+".join(f"{M(i)}*{w!r}" for i, w in enumerate(p.w)),
        f"{q(0)} = {M(1)}*{q(1)}-delta*({wear})+{M(n)}*({rental})",
        f"{C(0)} = {Y(0)}-{spending(0)}-{H(0)}-({W(0)}-{W(-1)})",
        "exp(eu) = exp(u(1))^(1-gamma)",
        "exp(u) = ((1-beta)*exp(c)^((1-gamma)/theta)+beta*exp(eu)^(1/theta))^(theta/(1-gamma))",
        f"{K(1)} = {K(0)}+{g(0)}-delta*(" + "+".join(f"{u!r}*{K(-i)}" for i, u in enumerate(p.u)) + ")",
        f"{P(0)} = {M(1)}*({P(1)}+alpha*{Y(1)}-{H(1)}-{spending(1)}-({W(1)}-{W(0)}))",
        f"1 = {M(1)}*exp(rf)/beta",
        "z = rho*z(-1)+sigma*e",
    ]
    values = p.model_dump(exclude={"h", "d", "build_weights", "use_weights"})
    values["theta"] = (1 - p.gamma) / (1 - 1 / p.psi)
    lines = [
        f"var {' '.join(VARIABLES)} eu z",
        "varexo e",
        f"parameters {' '.join(values)}",
        *(f"{name} = {value!r}" for name, value in values.items()),
        "model",
        *equations,
        "end",
        "steady_state_model",
        *(f"{name} = 0" for name in [*VARIABLES, "eu", "z"]),
        "end",
        "shocks; var e = 1; end",
        "started = cputime()",
        f"stoch_simul(order={order}, pruning, irf=0, nomoments, nocorr, nofunctions, noprint)",
        "seconds = cputime() - started",
    ]
    return ";\n".join(lines) + ";\n"


def run(folder: Path, parameters: Parameters, order: int, shocks: np.ndarray) -> DynareRun:
    """Dynare's pruned simulation under these shocks, from the deterministic steady state."""
    (folder / "chen.mod").write_text(mod_file(parameters, order))
    np.savetxt(folder / "shocks.txt", shocks)
    script = (
        f"addpath('{DYNARE}'); dynare chen noclearall nolog; "
        f"paths = simult_(M_, options_, oo_.dr.ys, oo_.dr, load('shocks.txt'), {order})'; "
        "save -ascii -double paths.txt paths; save -ascii -double seconds.txt seconds"
    )
    command = ["octave-cli", "--no-history", "--no-init-file", "--eval", script]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600, check=False)
    if not (folder / "seconds.txt").exists():
        raise RuntimeError(f"Dynare failed:\n{done.stdout}\n{done.stderr}")
    paths = np.loadtxt(folder / "paths.txt")[-len(shocks) :]
    named = dict(zip(VARIABLES.values(), paths.T, strict=False))
    return DynareRun(named, float(np.loadtxt(folder / "seconds.txt")))
