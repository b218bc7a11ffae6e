"""The costs fitted to plants and to firms, and which frictions they and the aggregates need."""

from capdyn.studies.frictions.empirics.settings import SOURCES

FITTED = ["parameters", "numerics", "fit"]
frictions_fit, frictions_likelihood = frictions.settings.fit, frictions.likelihood
frictions_cases = {
    source: [frictions.file(f"fit_{source}", EMPIRICS)]
    + [frictions.file(f"cases/{source}.{part}", EMPIRICS) for part in frictions_fit.parts]
    for source in SOURCES
}

step = frictions.step("needs", ["fit", "likelihood.comparison.variants"], folder=EMPIRICS)
step.reads(**frictions_cases)
if frictions_likelihood and frictions_likelihood.block.comparison.variants:
    step.reads(marginals=frictions_likelihood.file("marginals", frictions_likelihood.block.compared))
step.writes(tables=["needed"])
step.writes(figures=["distances"])

step = frictions.step("sample", FITTED, folder="sample", seeded=True)
step.writes(sample=directory(frictions.sample_folder()))

step = frictions.step("facts", ["fit.firms"], folder=EMPIRICS, dataset="firms", mem_mb=2000, minutes=10)
step.writes("facts")

for source in SOURCES:
    facts = {"facts": frictions.file("facts", EMPIRICS)} if source == "firms" else {}
    starts = range(frictions_fit.search.starts)
    scouted = [frictions.file(f"starts/{source}.{start}", EMPIRICS) for start in starts]
    own = {"folder": EMPIRICS, "extra": {"source": source}}
    fitting = own | {"script": "frictions/fit", "seeded": True, "mem_mb": 1000, "minutes": 30}

    step = frictions.step(f"search_{source}", FITTED, wildcards={"start": starts}, **fitting)
    step.reads(**facts)
    step.writes(f"starts/{source}.{{start}}")

    step = frictions.step(f"fit_{source}", FITTED, **fitting)
    step.reads(starts=scouted, **facts)
    step.writes(f"fit_{source}", f"costs_{source}")

    step = frictions.step(f"cases_{source}", FITTED, wildcards={"part": frictions_fit.parts}, **fitting)
    step.reads(starts=scouted, **facts)
    step.writes(f"cases/{source}.{{part}}")

    step = frictions.step(f"{source}_exhibits", ["fit"], script="frictions/fit_exhibits", **own)
    step.reads(cases=frictions_cases[source], **facts)
    step.writes(tables=[f"fit_to_{source}", f"costs_of_{source}"], checks=True)

if frictions_likelihood:
    step = frictions_likelihood.step("likelihood_grids", mem_mb=1500)
    step.reads(mode=frictions_likelihood.file("mode"))
    step.writes(checks=True)
