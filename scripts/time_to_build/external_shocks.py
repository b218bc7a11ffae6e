"""The VAR's series and two families of external shocks -> Table III.

The VAR is fitted again for each, so that a real shock is never correlated with a simulated one.
"""

from capdyn.econometrics.var import structural_shock
from capdyn.studies.time_to_build import claims
from capdyn.studies.time_to_build.empirics import svar
from capdyn.studies.time_to_build.empirics.aggregates import quarterly_data
from capdyn.studies.time_to_build.empirics.backlog import order_book
from capdyn.studies.time_to_build.empirics.external_shocks import (
    correlogram,
    policy_shocks,
    productivity_shocks,
)
from capdyn.studies.time_to_build.exhibits.external_shocks import findings, table_3
from capdyn.studies.time_to_build.settings import Backlog, Var
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    found = {}
    for family, externals in (("productivity", productivity_shocks), ("policy", policy_shocks)):
        series = job.read_series(family)
        book = order_book(series, job.settings("backlog", Backlog))
        job.caveat(*book.caveats)
        fitted = svar.fit(quarterly_data(series, book.frame["ratio"]), job.settings("var", Var))
        found[family] = correlogram(structural_shock(fitted, svar.impact(fitted.estimate)), externals(series))
        save_exhibit(job, f"table_3_{family}", table_3(found[family], family), [family])
        job.add_findings(findings(found[family], family), [family])
    job.add_claims([claims.uncorrelated(found)])
