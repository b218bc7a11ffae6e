"""The panel -> Table C.1 and the delays that it implies."""

from capdyn.studies.time_to_produce import claims
from capdyn.studies.time_to_produce.empirics.regressions import delays_by_choice, delays_by_column, estimate
from capdyn.studies.time_to_produce.exhibits import regressions as exhibits
from capdyn.studies.time_to_produce.settings import Regression, Sample
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

with Job(snakemake) as job:
    settings = job.settings("regression", Regression)
    sample = job.settings("sample", Sample) if job.basis().data == "sample" else None
    panel = job.read("panel")
    results = estimate(panel, settings)
    for name, frame in results._asdict().items():
        job.write(name, frame)

    notices = list(job.read("notices")["notice"])
    save_exhibit(job, "table_c1", exhibits.table_c1(results, settings))
    save_exhibit(job, "table_c1_newey_west", exhibits.table_c1(results, settings, newey_west=True))
    save_exhibit(job, "delays", exhibits.delay_table(results, settings, sample))
    save_exhibit(job, "sample_sizes", exhibits.sample_table(job.read("attrition"), notices, results))
    alternatives = delays_by_choice(panel, results, settings)
    save_exhibit(job, "delay_choices", exhibits.delay_chart(alternatives, settings, sample))
    job.add_claims(
        claims.of_the_returns(delays_by_column(results.coefficients, settings.critical_t), alternatives)
    )
    job.add_findings(exhibits.findings(results, settings))
    job.write_checks(exhibits.recovery_checks(results, settings, sample) if sample else [])
