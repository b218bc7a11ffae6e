"""The costs fitted to plants and to firms, and which frictions each kind of data needs."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd
from matplotlib.ticker import NullLocator

from capdyn.reporting.results import Chart, Table
from capdyn.reporting.style import BLUE, GREY, RED, label, panels
from capdyn.studies.frictions.empirics import verdicts
from capdyn.studies.frictions.empirics.costs import STEP
from capdyn.studies.frictions.empirics.facts import Measured
from capdyn.studies.frictions.empirics.settings import ALL, Fitting
from capdyn.studies.frictions.exhibits.names import FACTS, FRICTIONS, case_name
from capdyn.studies.frictions.parameters import NO_FRICTIONS

DISTANCE = (
    "The distance is the sum of squared gaps to the facts, weighted by the inverse of their covariance."
)


def _part(results: pd.DataFrame, part: str, fit: Fitting, column: str = "value") -> pd.DataFrame:
    rows = results[results["part"] == part]
    return rows.pivot(index="case", columns="name", values=column).reindex(list(fit.cases))


def facts_table(results: pd.DataFrame, data: Measured, fit: Fitting, source: str, about: str) -> Table:
    matched, found, size = fit.facts(source).matched, _part(results, "fact", fit), fit.check.simulation
    others = [name for name in fit.plants.facts if name not in matched] if source == "plants" else []
    given = pd.DataFrame({"Data": data.values, "Standard error": data.errors}).T
    frame = pd.concat([given, found.rename(case_name)])[[*matched, *others]].rename(columns=FACTS)
    frame["Distance"] = verdicts.distances(results).rename(case_name)
    noise = _part(results, "fit", fit, "error").loc[ALL, "distance"]
    caption = (
        f"Annual investment rates. Data: {about}. Each row is fitted anew, so agreement is no test"
        + (f"; {' and '.join(FACTS[name].lower() for name in others)} is not fitted. " if others else ". ")
        + (
            "Rates count purchases only. Changes are s.d., net of each year's mean change. "
            if source == "firms"
            else ""
        )
        + f"{DISTANCE} The model's rows are from {size.firms:,} simulated {source} over {size.years} years, "
        f"whose draws move the first distance by {noise:.2g} (one s.e.)."
    )
    return Table(frame.rename_axis("Case"), f"The fit to {source}", caption)


def costs_table(results: pd.DataFrame, fit: Fitting, source: str) -> Table:
    names = [*fit.costs, *fit.added, *fit.facts(source).bounds]
    places = _part(results, "place", fit).reindex(columns=names)
    frame = _part(results, "parameter", fit)[names].where(places.notna()).rename(case_name)
    errors = _part(results, "parameter", fit, "error").loc[[ALL], names].set_axis(["Standard error"])
    frame = pd.concat([frame[:1], errors.where(errors < math.inf), frame[1:]])
    frame = frame.dropna(axis=1, how="all").round(8)
    ends = [name for name in names if not STEP < places.fillna(0.5).loc[ALL, name] < 1 - STEP]
    units = fit.parameters.get("fixed_cost_in")
    caption = (
        "An empty cell is a friction that is off, as an added one is if it made the fit worse. "
        + (f"The fixed cost is in units of {units}. " if units else "")
        + "The standard errors take the model to be true, so they understate the doubt where the distance is "
        "large. Larger shocks with larger costs give much the same rates."
        + (f" At an end of the range searched, and so without an error: {', '.join(ends)}." if ends else "")
    )
    return Table(frame.rename(columns=label).rename_axis("Case"), f"The costs fitted to {source}", caption)


def distance_figure(results: Mapping[str, pd.DataFrame], fit: Fitting) -> Chart:
    figure, axes_list = panels(len(results), height=0.6 + 0.22 * len(fit.cases))
    colours = [GREY if case == ALL else RED if case.startswith("with_") else BLUE for case in fit.cases]
    for place, (axes, (source, rows)) in enumerate(zip(axes_list, results.items(), strict=True)):
        found = verdicts.distances(rows)[list(fit.cases)].rename(case_name)
        axes.bar_label(axes.barh(found.index, found, 0.6, color=colours, log=True), fmt="{:,.0f}", padding=3)
        axes.set(title=label(source), xlabel="Distance from the facts", ylim=(len(found) - 0.5, -0.5))
        axes.set_xlim(min(1.0, found.min() / 2), 6 * found.max())
        axes.xaxis.set_major_formatter("{x:,g}")
        axes.xaxis.set_minor_locator(NullLocator())
        axes.tick_params(labelleft=place == 0)
    caption = f"Every other parameter is fitted anew in each case; a shorter bar is a better fit. {DISTANCE}"
    return Chart(figure, "The fit without each cost, and with one more", caption)


def needs_table(
    results: Mapping[str, pd.DataFrame],
    marginals: pd.DataFrame | None,
    variants: Mapping[str, Mapping[str, Any]],
) -> Table:
    columns = {
        label(source): {
            name: f"{verdict} ({without:,.0f} to {having:,.0f})"
            for name, without, having, verdict in verdicts.of_costs(rows).itertuples()
        }
        for source, rows in results.items()
    }
    (times, above), (slightly, a_little) = verdicts.CLEAR, verdicts.SLIGHT
    caption = (
        "For plants and firms, the distance from the facts without the friction and with it. It is needed if "
        f"the first is over {times:g} times the second and {above:g} above it, and helps at {slightly:g} "
        f"times and {a_little:g}. The wait and the change cost are added to the other costs, one at a time."
    )
    if marginals is not None and len(aggregates := verdicts.of_aggregates(marginals, variants)):
        columns["Aggregates"] = {
            name: f"{verdict} ({gain:+z.1f}{'' if math.isnan(size) else f' at {size:g}'})"
            for name, gain, size, verdict in aggregates.itertuples()
        }
        for name, other, size, gain in verdicts.interactions(marginals, variants):
            given = (
                f"without {FRICTIONS[other]}"
                if size == NO_FRICTIONS[other]
                else f"with {FRICTIONS[other]} at {size:g}"
            )
            more = f"{given}, {verdicts.by_odds(gain).lower()} ({gain:+z.1f})"
            columns["Aggregates"][name] = "; ".join(filter(None, [columns["Aggregates"].get(name), more]))
        caption += (
            " For aggregates, what it adds to the log marginal likelihood, at the estimated size or the best "
            f"of those tried. It is needed above {verdicts.CLEAR_ODDS:g}, and helps or hurts beyond "
            f"{verdicts.SLIGHT_ODDS:g}."
        )
    frame = pd.DataFrame(columns).reindex(list(FRICTIONS)).dropna(how="all").fillna("")
    frame = frame.rename(lambda name: label(FRICTIONS[name])).rename_axis("Friction")
    return Table(frame, "Which frictions the data need", caption)
