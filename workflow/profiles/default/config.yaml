# Every run gets these, also under a cluster profile. Snakemake finds them through the link `profiles`.
keep-going: true       # a failed study does not stop the others
rerun-incomplete: true # what an interrupted run left unfinished is simply done again
scheduler: greedy      # most jobs take one core, so solving an integer program for each only costs time
# Not `code`: recipes hash the contents of scripts, while that trigger also fires on a newer date.
rerun-triggers: [mtime, params, input]
