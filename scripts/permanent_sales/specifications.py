"""One vintage's series -> the regression and the monetary responses under every other choice."""

from typing import Any

from capdyn.cautions import gathered
from capdyn.studies.permanent_sales.empirics.regimes import fits_by_timing
from capdyn.studies.permanent_sales.empirics.series import industry
from capdyn.studies.permanent_sales.experiments import specifications
from capdyn.studies.permanent_sales.parameters import Parameters
from capdyn.studies.permanent_sales.settings import Cointegration, Sample, Specifications, Var
from capdyn.workflow.job import LOGGER, Job

with Job(snakemake) as job:
    vintage = job.wildcards.vintage
    raw: dict[str, Any] = {}
    for name in ("finished_goods", "monetary", "main") if vintage == "paper" else ("newest",):
        raw |= job.read_series(name) if job.has(name) else {}
    p, sample = job.settings("parameters", Parameters), job.settings("sample", Sample)
    size = job.settings("specifications", Specifications)
    regression = job.settings("cointegration", Cointegration).replace(alternatives=size.leads_and_lags)
    var = job.settings("var", Var).replace(draws=size.draws)
    job.caveat(*industry(raw, sample).caveats)
    # A doubt about one combination is no caveat on all; the regressions keep theirs in a column.
    with gathered(instead=LOGGER.info):
        fits = fits_by_timing(raw, sample, job.setting("regimes.starts"), job.seed)
        regressions = specifications.regressions(raw, sample, fits, regression, p)
        easings = specifications.easings(raw, sample, fits, var, p, job.seed)
    job.write("specifications/regressions", regressions.assign(vintage=vintage))
    job.write("specifications/easings", easings.assign(vintage=vintage))
