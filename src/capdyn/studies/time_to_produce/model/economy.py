"""The economy of (A.2), (A.3) and (A.16) to (A.28), for any time to build h and time to produce d.

Names follow the paper, with H for its holding cost h_t. The state is K_t ... K_{t-d}, S_{t-1} ... S_{t-h},
W_{t-1} and z_t. Two chains of forward-looking values stand in for the paper's expectations over several
quarters, so that every condition looks one quarter ahead:

    A^h = q g_S - w_h                        A^j = E[M' A^{j+1}'] - w_j               A^0 = 0
    B^d = Y_K + q g_K - H_K - delta u_d q    B^j = E[M' B^{j+1}'] - delta u_j q       q = E[M' (q' + B^0')]

A^j is the value of a project started j quarters ago, and B^j that of the capital of j quarters ago.
Positive variables are carried as log deviations from the steady state, and are in lower case as such.
"""

from dataclasses import dataclass
from functools import cached_property
from types import SimpleNamespace
from typing import Any

import numpy as np

from capdyn.solvers.dynamic_model.model import DynamicModel, Values
from capdyn.studies.time_to_produce.model.steady_state import SteadyState, steady_state
from capdyn.studies.time_to_produce.parameters import Parameters

SHOCK = "productivity"
PRICES = ("p", "p_c", "r_f")
Period = SimpleNamespace


def box_cox(x: Any, power: float) -> Any:
    """(X^power - 1) / power for X = exp(x), and its limit x at a power of zero."""
    return np.expm1(power * x) / power if power else x


def log_of_box_cox(value: Any, power: float) -> Any:
    """The x that gives `value`."""
    return np.log1p(power * value) / power if power else value


@dataclass(frozen=True)
class Economy:
    """With `in_logs` false, variables are proportional deviations, so a perturbation is one in levels."""

    p: Parameters
    in_logs: bool = True

    @cached_property
    def steady(self) -> SteadyState:
        return steady_state(self.p)

    @cached_property
    def claims(self) -> tuple[str, ...]:
        return ("dividend", "consumption", "capital", *["inventory"] * self.p.has_inventories, "investment")

    @cached_property
    def model(self) -> DynamicModel:
        p, steady = self.p, self.steady
        stocked = p.has_inventories
        lags = [f"k{i}" for i in range(p.d + 1)] + [f"s{i}" for i in range(1, p.h + 1)] + ["w1"] * stocked
        controls = dict.fromkeys(["s0", *["w0"] * stocked, *["log_q"] * (p.h > 0), "ce"], 0.0)
        controls |= {f"A{j}": steady.A[j] for j in range(1, p.h)} | {f"B{j}": steady.B[j] for j in range(p.d)}
        recursive = (*PRICES, *(f"{claim}_premium" for claim in self.claims))
        return DynamicModel(
            states=dict.fromkeys([*lags, "z"], 0.0),
            controls=controls | dict.fromkeys(recursive, 0.0),
            shocks={SHOCK: {"z": p.sigma}},
            period=self.period,
            advance=self.advance,
            conditions=self.conditions,
            report=self.report,
            recursive=recursive,
        )

    def period(self, v: Values) -> Period:
        """All that follows from one quarter's states and controls."""
        t = Period(v=v)
        self._technology(t)
        self._preferences(t)
        self._values(t)
        return t

    def _technology(self, t: Period) -> None:
        p, steady = self.p, self.steady
        k = [self._log(t.v[f"k{i}"]) for i in range(p.d + 1)]
        s = [self._log(t.v[f"s{i}"]) for i in range(p.h + 1)]
        t.K, t.S = [steady.K * np.exp(x) for x in k], [steady.S * np.exp(x) for x in s]
        w, w_before = (self._log(t.v[name]) if p.has_inventories else 0.0 for name in ("w0", "w1"))
        t.W, t.W_before = steady.W * np.exp(w), steady.W * np.exp(w_before)

        t.Y = steady.Y * np.exp(
            (1 - p.alpha) * t.v["z"] + p.alpha * ((1 - p.omega) * k[-1] + p.omega * w_before)
        )
        t.H = steady.H * np.exp(p.tau * (w - k[-1]) + k[-1])  # (eta / tau) (W / K)^tau K
        t.I = sum(share * S for share, S in zip(p.w, t.S, strict=True))
        t.C = t.Y - t.I - t.H - (t.W - t.W_before)
        t.D = t.C - (1 - p.alpha) * t.Y  # (A.17)

        # Jermann's (1998) installation function, of the finished project and the capital in use.
        rate, curvature = s[-1] - k[-1], 1 / p.xi if p.xi else 0.0
        g = p.delta * t.K[-1] * (1 + box_cox(rate, 1 - curvature))
        t.g_S = np.exp(-curvature * rate)
        t.g_K = (g - t.g_S * t.S[-1]) / t.K[-1]
        t.K_next = t.K[0] + g - p.delta * sum(share * K for share, K in zip(p.u, t.K, strict=True))

    def _preferences(self, t: Period) -> None:
        """Epstein-Zin utility. `ce` is the certainty equivalent of next quarter's, eu^(1 / (1 - gamma))."""
        p, power = self.p, 1 - 1 / self.p.psi
        t.c, t.ce = np.log(t.C / self.steady.C), self._log(t.v["ce"])
        t.u = t.ce + log_of_box_cox((1 - p.beta) * box_cox(t.c - t.ce, power), power)

    def _values(self, t: Period) -> None:
        p, steady = self.p, self.steady
        t.q = steady.q * np.exp(self._log(t.v["log_q"])) if p.h else 1 / t.g_S
        t.A = {j: t.v[f"A{j}"] for j in range(1, p.h)} | {p.h: t.q * t.g_S - p.w[-1]}
        rental = (p.alpha * (1 - p.omega) * t.Y + (p.tau - 1) * t.H) / t.K[-1] + t.q * t.g_K
        t.B = [*(t.v[f"B{j}"] for j in range(p.d)), rental - p.delta * p.u[-1] * t.q]
        t.inventory_cost = 1 + p.tau * t.H / t.W if p.has_inventories else 1.0
        t.P, t.P_C = steady.P * np.exp(self._log(t.v["p"])), steady.P_C * np.exp(self._log(t.v["p_c"]))
        t.R_f = np.exp(self._log(t.v["r_f"])) / p.beta

    def advance(self, t: Period) -> Values:
        p, v = self.p, t.v
        following = {"k0": self._deviation(t.K_next / self.steady.K), "z": p.rho * v["z"]}
        for letter, lags in (("k", p.d), ("s", p.h), ("w", p.has_inventories)):
            following |= {f"{letter}{i + 1}": v[f"{letter}{i}"] for i in range(lags)}
        return following

    def kernel(self, t: Period, n: Period) -> Any:
        """(A.3), from quarter t to the next, n."""
        p = self.p
        return p.beta * np.exp(-(n.c - t.c) / p.psi + (1 / p.psi - p.gamma) * (n.u - t.ce))

    def returns(self, t: Period, n: Period) -> dict[str, Any]:
        """Gross returns from quarter t to the next, n."""
        R = {
            "dividend": (n.P + n.D) / t.P,  # (A.19)
            "consumption": (n.P_C + n.C) / t.P_C,  # (A.21)
            "capital": (n.q + n.B[0]) / t.q,  # (A.24), with the payoff of (B.29)
        }
        if not self.p.has_inventories:
            return R | {"investment": R["capital"]}
        R["inventory"] = (1 + self.p.alpha * self.p.omega * n.Y / t.W) / t.inventory_cost  # (A.27)
        R["investment"] = (R["capital"] * t.K_next + R["inventory"] * t.W) / (t.K_next + t.W)  # (A.28)
        return R

    def conditions(self, t: Period, n: Period) -> Values:
        """Residuals whose expectations are zero; those of prices are errors in a quarter's return."""
        p, M, R = self.p, self.kernel(t, n), self.returns(t, n)
        zero = {"log_q" if p.h else "s0": M * R["capital"] - 1, "ce": box_cox(n.u - t.ce, 1 - p.gamma)}
        if p.h:
            zero["s0"] = M * n.A[1] - p.w[0]
        if p.has_inventories:
            zero["w0"] = M * R["inventory"] - 1
        zero |= {f"A{j}": M * n.A[j + 1] - p.w[j] - t.A[j] for j in range(1, p.h)}
        zero |= {f"B{j}": M * n.B[j + 1] - p.delta * p.u[j] * t.q - t.B[j] for j in range(p.d)}
        zero |= {"p": M * R["dividend"] - 1, "p_c": M * R["consumption"] - 1, "r_f": M * t.R_f - 1}
        return zero | {f"{claim}_premium": R[claim] - t.R_f - t.v[f"{claim}_premium"] for claim in R}

    def value_of_assets(self, t: Period) -> Any:
        """Capital, inventories, goods in process and open projects; constant returns make this equal P."""
        p = self.p
        in_process = sum((t.B[j] + p.delta * p.u[j] * t.q) * t.K[j] for j in range(p.d))
        projects = sum((t.A[j] + p.w[j] if j else p.w[0]) * t.S[j] for j in range(p.h))
        return t.q * t.K_next + t.inventory_cost * t.W + in_process + projects

    def report(self, t: Period) -> Values:
        """Deviations from the steady state. Capital is the stock at the quarter's end, K_{t+1}."""
        steady = self.steady
        ratios = {
            "output": t.Y / steady.Y,
            "consumption": t.C / steady.C,
            "investment": t.I / steady.S,
            "capital": t.K_next / steady.K,
            **({"inventories": t.W / steady.W} if self.p.has_inventories else {}),
            "projects": t.S[0] / steady.S,
            "tfp": np.exp(t.v["z"]),
            "q": t.q / steady.q,
            "stock_price": t.P / steady.P,
            "consumption_claim_price": t.P_C / steady.P_C,
            "risk_free_rate": t.R_f * self.p.beta,
            "utility": np.exp(t.u),
        }
        return {name: self._deviation(ratio) for name, ratio in ratios.items()}

    def _log(self, variable: Any) -> Any:
        return variable if self.in_logs else np.log1p(variable)

    def _deviation(self, ratio: Any) -> Any:
        return np.log(ratio) if self.in_logs else ratio - 1
