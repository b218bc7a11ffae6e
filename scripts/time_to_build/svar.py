"""One vintage of the macroeconomic data -> cyclical correlations and the structural VAR."""

from capdyn.econometrics.var import bootstrap, structural_shock
from capdyn.studies.time_to_build.empirics import svar
from capdyn.studies.time_to_build.empirics.aggregates import cyclical_correlations, quarterly_data
from capdyn.studies.time_to_build.empirics.backlog import order_book
from capdyn.studies.time_to_build.settings import Backlog, Cycle, Var
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    backlog, settings = job.settings("backlog", Backlog), job.settings("var", Var)
    series = job.read_series("series")
    book = order_book(series, backlog)
    job.caveat(*book.caveats)
    data = quarterly_data(series, book.frame["ratio"])
    job.write("ratio", book.frame[["ratio"]])
    job.write("quarterly", data)
    job.write("correlations", cyclical_correlations(data, book.frame["ratio"], job.settings("cycle", Cycle)))

    fitted = svar.fit(data, settings)
    if settings.end and str(last := fitted.data.index[-1]) < settings.end:
        job.caveat(f"The VAR's data stop in {last}, before the configured {settings.end}.")
    mean_months = data.loc[fitted.data.index, "months"].mean()
    draws = bootstrap(fitted, settings.draws, job.seed)
    job.write("var_responses", svar.scaled_responses(fitted, draws, mean_months, settings))
    job.write("var_share_paths", svar.share_paths(fitted, draws, settings.coverage))
    job.write("var_shares", svar.variance_decomposition(fitted))
    job.write("var_shocks", structural_shock(fitted, svar.impact(fitted.estimate)).to_frame("shock"))
    job.write("var_sensitivity", svar.backlog_sensitivity(series, backlog, settings))
