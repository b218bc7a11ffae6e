"""The solutions under Table I and under our conjecture -> the model's scored numbers, claims and evidence."""

import pandas as pd

from capdyn.data.artifacts import read_metadata
from capdyn.solvers.solution import Solution
from capdyn.studies.time_to_build import claims
from capdyn.studies.time_to_build.exhibits import findings, model
from capdyn.studies.time_to_build.experiments.printed_response import open_cases
from capdyn.studies.time_to_build.model.dynamics import Dynamics, business_cycle_moments
from capdyn.studies.time_to_build.parameters import Parameters
from capdyn.workflow.exhibits import save_exhibit
from capdyn.workflow.job import Job

OWN = ["dynamics", "solution", "summed_rates", "nonlinear", "estimates"]

with Job(snakemake) as job:
    parameters, smoothing = job.settings("parameters", Parameters), job.setting("cycle.quarterly_smoothing")
    dynamics, nonlinear = Dynamics.from_arrays(job.read_arrays("dynamics")), job.read_arrays("nonlinear")
    save_exhibit(job, "figure_2", model.figure_2(parameters), OWN)
    save_exhibit(job, "transition", model.transition_figure(dynamics, nonlinear), OWN)
    save_exhibit(job, "productivity", model.productivity_figure(dynamics), OWN)

    solution = Solution.from_frame(job.read("solution"))
    scored = findings.model_findings(solution, job.read("summed_rates"), dynamics, parameters)
    scored += findings.moment_findings(business_cycle_moments(dynamics, parameters, smoothing), "model")
    cases = open_cases(dynamics.one_month, parameters, nonlinear).assign(parameters=job.recipe["scenario"])
    direct = dynamics.direct_channel["output"]
    judged = [claims.response(cases), claims.misallocation(dynamics.one_month["output"], direct)]

    if job.has("conjectured_dynamics"):
        other = Dynamics.from_arrays(job.read_arrays("conjectured_dynamics"))
        changed = Parameters(**read_metadata(job.input.conjectured_dynamics)["parameters"])
        theirs = findings.model_findings(
            Solution.from_frame(job.read("conjectured_solution")),
            job.read("conjectured_summed_rates"),
            other,
            changed,
        )
        theirs += findings.moment_findings(business_cycle_moments(other, changed, smoothing), "model")
        lines = {findings.TABLE_I: dynamics.one_month, findings.CONJECTURE: other.one_month}
        save_exhibit(job, "exponents", model.conjecture_figure(lines))
        save_exhibit(job, "exponents_evidence", findings.conjecture_table(scored, theirs))
        scored = findings.with_conjecture(scored, theirs)
        more = open_cases(other.one_month, changed).assign(parameters="Khan-Thomas exponents")
        judged.append(claims.response(more, claims.CONJECTURE))
        cases = pd.concat([cases, more], ignore_index=True)

    job.add_findings(scored, OWN)
    job.add_claims(judged, OWN)
    for name, exhibit in model.readings_exhibits(cases.assign(configured=cases.index == 0)).items():
        save_exhibit(job, name, exhibit)
