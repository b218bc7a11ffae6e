"""One model's chains -> its posterior, responses with bands, decompositions and convergence checks."""

from capdyn.estimation import exhibits
from capdyn.estimation.study import posterior_rows
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job
from capdyn.workflow.likelihood_job import open_model, read_fit

with Job(snakemake) as job:
    model, posterior = open_model(job)
    name, study = job.wildcards.model, model.study
    fit, annual = read_fit(job, posterior), model.problem.frequency == "annual"
    bands, history = fit.responses(exhibits.PERIODS), fit.history()
    job.write("draws", fit.draws.reset_index())
    job.write("bands", bands.reset_index())
    job.write("shocks", history.shocks)
    save_exhibit(job, "densities", exhibits.densities_figure(fit, name))
    save_exhibit(job, "responses", exhibits.responses_figure(fit, bands, study.headline, name, annual))
    save_exhibit(job, "history", exhibits.history_figure(history, name))
    save_exhibit(job, "variance_shares", exhibits.variance_table(fit, name))
    (description,) = job.recipe["uses"].values()
    save_exhibit(job, "parameters", exhibits.parameters_table(fit, name, description))
    job.write("posterior", posterior_rows(study.name, name, fit, job.basis().data))
    job.write_checks(exhibits.checks(fit, name))
