"""Every capital friction in one economy: each scenario, its checks, and what each friction does."""

frictions = project.plans["frictions"]


step = frictions.step("solve", ["parameters", "numerics", "simulation"], seeded=True, mem_mb=1500)

rule frictions_solve:
    input: unpack(step.inputs)
    output: **step.outputs("solution", checks=True)
    params: recipe=step.recipe
    log: step.log
    threads: 1
    resources: **step.resources
    conda: ENVIRONMENT
    script: "../../scripts/frictions/solve.py"
