"""Ours: the lagged-investment effect in the accounts filed with the SEC. Nothing here is scored."""

from dataclasses import replace

import pandas as pd

from capdyn.reporting.results import Chart, Table
from capdyn.studies.lagged_investment.empirics.filings import OLDEST_INSTRUMENT, WITHOUT_Q
from capdyn.studies.lagged_investment.empirics.regressions import COLUMNS
from capdyn.studies.lagged_investment.empirics.selection import FEWEST_FIRMS
from capdyn.studies.lagged_investment.exhibits import evidence
from capdyn.studies.lagged_investment.exhibits.labels import TERMS, regression_cells
from capdyn.studies.lagged_investment.settings import Sec

_PANELS = {"A": "A: pooled", "B": "B: fixed effects", "C": "C: Arellano-Bond"}
_TERMS = TERMS | {"r2_within": "R2 within", "ar2": "AR(2) test, z", "rows": "rows", "firms": "firms"}
_CAPITAL = {"ppe": "net plant and equipment", "assets": "total assets"}


def regression_table(results: pd.DataFrame, rows: pd.DataFrame, choice: Sec, which: str) -> Table:
    """`which` names the firms of `rows` in the title."""
    title = f"SEC filings: investment regressions, {which}"
    if results.empty:
        caption = (
            f"Not in the paper. A regression needs {FEWEST_FIRMS} firms with three years of accounts in a "
            "row. `capdyn download --sec` fetches those of all firms."
        )
        counts = pd.DataFrame({"Firms": [rows["firm"].nunique()], "Firm-years": [len(rows)]})
        return Table(counts, f"{title} (too few to estimate)", caption)
    blocks = {_PANELS[key]: regression_cells(block, _TERMS) for key, block in results.groupby("panel")}
    frame = pd.concat(blocks).sort_index(axis=1).fillna("").rename_axis(["Panel", "Term"])
    caption = (
        f"Not in the paper, and not scored. Fiscal years {rows['year'].min()}-{rows['year'].max()}. The "
        f"dependent variable is capital spending over opening {_CAPITAL[choice.capital]}, at book value. Q "
        "takes public float for the value of equity: it leaves out insiders' shares and dates from the "
        "middle of the year before. Columns 1 to 5 are Table 2's, on rows with a positive Q and cash flow; 6 "
        "and 7 also use firms with no float. Errors are clustered by firm. Over so few years fixed effects "
        "bias the lag's coefficient down, and pooling biases it up if firms differ. C is one step, with "
        f"levels of I/K up to {OLDEST_INSTRUMENT} years back as instruments."
    )
    if (results["estimate"][results["term"] == "ar2"].abs() > 1.96).any():
        caption += " The AR(2) test rejects at 5% in some columns, so there C's instruments are in doubt."
    if not choice.financial_firms and (unknown := rows["firm"][rows["sic"].isna()].nunique()):
        caption += f" Financial firms are left out, but may be among the {unknown:,} of unknown industry."
    if frame.shape[1] < len(COLUMNS | WITHOUT_Q):
        caption += f" Columns with fewer than {FEWEST_FIRMS} firms are left out."
    return Table(frame, title, caption)


def scatter(rows: pd.DataFrame) -> Chart:
    chart = evidence.figure_1(rows)
    return replace(
        chart,
        title="SEC filings: the investment rate against its lag, Q and cash flow",
        caption=f"Figure 1 on later data, with public float in Q. {chart.caption}",
    )
