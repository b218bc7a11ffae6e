# One machine. `make` uses this; so does: snakemake --profile workflow/profiles/default
cores: all
keep-going: true       # a failed study does not stop the others
rerun-incomplete: true # redo the jobs that an interrupted run left unfinished
