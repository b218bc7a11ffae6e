"""Smets and Wouters's (2007) model, as a test of the likelihood and a case of the benchmarks.

The equations are those of their section I, once with sticky and once with flexible prices and wages. Each is
text in Python's and Dynare's common arithmetic, with `x_lag` and `x_next` for other dates, so that the same
model can be given to both. Parameters and observables keep the names of the authors' files.
"""

import re
import subprocess
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
from scipy.io import loadmat, savemat

from capdyn.estimation.likelihood import Likelihood
from capdyn.estimation.linear import linear
from capdyn.estimation.observables import Observable
from capdyn.estimation.priors import Beta, Gamma, InverseGamma, Normal
from capdyn.solvers.dynamic_model.model import DynamicModel

LOG_LIKELIHOOD, LOG_PRIOR, LAPLACE = -817.4680, -23.9941, -923.05
SHOCKS = ("ea", "eb", "eg", "eqs", "em", "epinf", "ew")
_ROOTS = ("crhoa", "crhob", "crhog", "crhoqs", "crhoms", "crhopinf", "crhow", "cmap", "cmaw")
# In the order of the authors' mode.
PRIORS = {
    **{f"sd_{shock}": InverseGamma(0.1, 2) for shock in SHOCKS},
    **dict.fromkeys(_ROOTS, Beta(0.5, 0.2)),
    "csadjcost": Normal(4, 1.5),
    "csigma": Normal(1.5, 0.375),
    "chabb": Beta(0.7, 0.1),
    "cprobw": Beta(0.5, 0.1),
    "csigl": Normal(2, 0.75),
    "cprobp": Beta(0.5, 0.1),
    "cindw": Beta(0.5, 0.15),
    "cindp": Beta(0.5, 0.15),
    "czcap": Beta(0.5, 0.15),
    "cfc": Normal(1.25, 0.125),
    "crpi": Normal(1.5, 0.25),
    "crr": Beta(0.75, 0.1),
    "cry": Normal(0.125, 0.05),
    "crdy": Normal(0.125, 0.05),
    "constepinf": Gamma(0.625, 0.1),
    "constebeta": Gamma(0.25, 0.1),
    "constelab": Normal(0, 2),
    "ctrend": Normal(0.4, 0.1),
    "cgy": Normal(0.5, 0.25),
    "calfa": Normal(0.3, 0.05),
}
DERIVED = {
    "gross": "1 + ctrend/100",
    "disc": "gross**(1 - csigma)/(1 + constebeta/100)",  # of detrended payoffs
    "rental": "gross/disc - 0.975",
    "wage": "(calfa**calfa*(1 - calfa)**(1 - calfa)/(cfc*rental**calfa))**(1/(1 - calfa))",
    "k_y": "cfc*((1 - calfa)/calfa*rental/wage)**(calfa - 1)",
    "i_y": "(gross - 0.975)*k_y",
    "c_y": "0.82 - i_y",
    "habit": "chabb/gross",
    "substitution": "(1 - habit)/(csigma*(1 + habit))",
    "complement": "(csigma - 1)*(1 - calfa)/calfa*rental*k_y/(1.5*c_y*csigma*(1 + habit))",
    "stiffness": "gross**2*csadjcost",
    "price_slope": "(1 - cprobp)*(1 - disc*cprobp)/cprobp/(10*(cfc - 1) + 1)",
    "wage_slope": "(1 - cprobw)*(1 - disc*cprobw)/cprobw/6",
    "mean_rate": "100*((1 + constepinf/100)*gross/disc - 1)",
}
# `@` becomes `f` in the flexible economy, and nothing in the sticky one.
_BOTH = {
    "k@": "0.975/gross*k@_lag + (1 - 0.975/gross)*(inve@ + stiffness*qs)",
    "use@": "(1 - czcap)/czcap*rk@",
    "rk@": "w@ + n@ - k@_lag - use@",
    "inve@": "(inve@_lag + disc*inve@_next + q@/stiffness)/(1 + disc) + qs",
    "q@": "(rental*rk@_next + 0.975*q@_next)/(rental + 0.975) - rate@ + b/substitution",
    "c@": "(habit*c@_lag + c@_next)/(1 + habit) + complement*(n@ - n@_next) - substitution*rate@ + b",
    "y@": "c_y*c@ + i_y*inve@ + g + rental*k_y*use@",
    "n@": "(y@/cfc - a - calfa*(k@_lag + use@))/(1 - calfa)",
}
EQUATIONS = {
    name.replace("@", f): text.replace("@", f) for name, text in _BOTH.items() for f in ("", "f")
} | {
    "wf": "csigl*nf + (cf - habit*cf_lag)/(1 - habit)",
    "ratef": "ratef + calfa*rkf + (1 - calfa)*wf - a",  # the rate that keeps marginal cost constant
    "rate": "r - infl_next",
    "infl": "(disc*infl_next + cindp*infl_lag + price_slope*(calfa*rk + (1 - calfa)*w - a))"
    "/(1 + disc*cindp) + sp",
    "w": "(w_lag + disc*(w_next + infl_next) + cindw*infl_lag - (1 + disc*cindw)*infl"
    " + wage_slope*(csigl*n + (c - habit*c_lag)/(1 - habit) - w))/(1 + disc) + sw",
    "r": "crr*r_lag + (1 - crr)*(crpi*infl + cry*(y - yf)) + crdy*(y - yf - y_lag + yf_lag) + ms",
}
EXOGENOUS = {
    "a": "crhoa*a_lag + ea",
    "b": "crhob*b_lag + eb",
    "g": "crhog*g_lag + eg + cgy*ea",
    "qs": "crhoqs*qs_lag + eqs",
    "ms": "crhoms*ms_lag + em",
    "sp": "crhopinf*sp_lag + epinf - cmap*up_lag",
    "sw": "crhow*sw_lag + ew - cmaw*uw_lag",
    "up": "epinf",
    "uw": "ew",
}
OBSERVED = {
    "dy": ("y - y_lag", "ctrend"),
    "dc": ("c - c_lag", "ctrend"),
    "dinve": ("inve - inve_lag", "ctrend"),
    "dw": ("w - w_lag", "ctrend"),
    "labobs": ("n", "constelab"),
    "pinfobs": ("infl", "constepinf"),
    "robs": ("r", "mean_rate"),
}
LAGGED = list(dict.fromkeys(re.findall(r"(\w+)_lag", " ".join(EQUATIONS.values()))))


def _compiled(texts):
    return compile(
        "{" + ", ".join(f"{name!r}: {text}" for name, text in texts.items()) + "}", "model", "eval"
    )


_DERIVED = compile("\n".join(f"{name} = {text}" for name, text in DERIVED.items()), "model", "exec")
_EXOGENOUS = _compiled(EXOGENOUS)
_CONDITIONS = _compiled({name: f"{text} - {name}" for name, text in EQUATIONS.items()})
_REPORT = _compiled({name: " + ".join(parts) for name, parts in OBSERVED.items()})


_UNITS = dict(zip([*(f"{x}_lag" for x in EXOGENOUS), *SHOCKS], np.eye(len(EXOGENOUS) + 7), strict=True))


def _model_and_start(values):
    """The states are eleven lagged variables and the nine exogenous ones."""
    p = dict(values)
    exec(_DERIVED, p)
    motion, impact = np.hsplit(np.array(list(eval(_EXOGENOUS, p, _UNITS).values())), [len(EXOGENOUS)])
    impact *= [values[f"sd_{shock}"] for shock in SHOCKS]

    def advance(now):
        following = motion @ np.array([now[x] for x in EXOGENOUS])
        return {f"{x}_lag": now[x] for x in LAGGED} | dict(zip(EXOGENOUS, following, strict=True))

    model = DynamicModel(
        states=dict.fromkeys([*(f"{name}_lag" for name in LAGGED), *EXOGENOUS], 0.0),
        controls=dict.fromkeys(EQUATIONS, 0.0),
        shocks={
            shock: {x: size for x, size in zip(EXOGENOUS, column, strict=True) if size}
            for shock, column in zip(SHOCKS, impact.T.tolist(), strict=True)
        },
        period=lambda v: v,
        advance=advance,
        conditions=lambda now, then: eval(_CONDITIONS, p, now | {f"{x}_next": then[x] for x in EQUATIONS}),
        report=lambda now: eval(_REPORT, p, now),
    )
    start = 10 * np.eye(len(model.states))
    start[len(LAGGED) :, len(LAGGED) :] = 10 * motion @ motion.T + impact @ impact.T
    return model, start


def dynamic_model(**values):
    return _model_and_start(values)[0]


def solve(**values):
    """For 1965Q2, from the authors' start: in 1965Q1 every variable that has a lag has variance 10."""
    model, start = _model_and_start(values)
    return linear(model, start=start)


def likelihood(data):
    """`data` start in 1965Q1. The authors' start makes that quarter independent of the rest, so it goes."""
    return Likelihood(data[1:], dict.fromkeys(OBSERVED, Observable(mean="steady_state")), presample=3)


def read(folder):
    """The authors' data from 1965Q1, their mode and its Hessian."""
    series, mode = loadmat(folder / "usmodel_data.mat"), loadmat(folder / "usmodel_mode.mat")
    data = pd.DataFrame({name: series[name].ravel()[70:230].astype(float) for name in OBSERVED})
    return SimpleNamespace(
        data=data.set_axis(pd.period_range("1965Q1", periods=160, freq="Q")),
        mode=dict(zip(PRIORS, mode["xparam1"].ravel().tolist(), strict=True)),
        hessian=mode["hh"],
    )


def in_dynare(folder: Path, dynare: Path, data, values, repeats=30):
    """Dynare's log likelihood, and the least processor time of one call that solves and filters."""

    def dated(text):
        return text.replace("**", "^").replace("_lag", "(-1)").replace("_next", "(+1)")

    fixed = {name: value for name, value in values.items() if not name.startswith("sd_")}
    equations = EQUATIONS | EXOGENOUS | {name: " + ".join(parts) for name, parts in OBSERVED.items()}
    derived = dict(values)
    exec(_DERIVED, derived)
    lines = [
        f"var {' '.join(equations)}",
        f"varexo {' '.join(SHOCKS)}",
        f"parameters {' '.join(fixed)}",
        *(f"{name} = {value!r}" for name, value in fixed.items()),
        "model(linear)",
        *(f"#{name} = {dated(text)}" for name, text in DERIVED.items()),
        *(f"{name} = {dated(text)}" for name, text in equations.items()),
        "end; steady_state_model",
        *(f"{name} = {derived[mean]!r}" for name, (_, mean) in OBSERVED.items()),
        "end; estimated_params",
        *(f"{name.replace('sd_', 'stderr ')}, {value!r}" for name, value in values.items()),
        "end",
        f"varobs {' '.join(OBSERVED)}",
        "estimation(datafile='observed.mat', mode_compute=0, presample=4, lik_init=2, cova_compute=0)",
    ]
    (folder / "model.mod").write_text(";\n".join(lines) + ";\n")
    savemat(folder / "observed.mat", {name: data[[name]].to_numpy() for name in data})
    script = (
        f"addpath('{dynare}'); dynare model noclearall nolog; x = get_all_parameters(estim_params_, M_); "
        "bounds = struct('lb', -Inf(size(x)), 'ub', Inf(size(x))); least = Inf; "
        f"for repeat = 1:{repeats}, started = cputime(); loss = dsge_likelihood(x, dataset_, dataset_info, "
        "options_, M_, estim_params_, bayestopt_, bounds, oo_); least = min(least, cputime() - started); "
        "end; found = [-loss, least]; save -ascii -double found.txt found"
    )
    command = ["octave-cli", "--no-history", "--no-init-file", "--eval", script]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=600, check=False)
    if not (folder / "found.txt").exists():
        raise RuntimeError(f"Dynare failed:\n{done.stdout}\n{done.stderr}")
    return tuple(np.loadtxt(folder / "found.txt"))
