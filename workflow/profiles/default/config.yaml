# One machine. `make` uses this; so does: snakemake --profile workflow/profiles/default
cores: all
keep-going: true # a failed study does not stop the others
quiet: rules     # a line a job; leave out to see each job's files and why it runs
