# SLURM through its executor plugin: capdyn run --profile workflow/profiles/slurm
# Each rule states its own threads, memory and run time. See docs/clusters.md.
executor: slurm
jobs: 16
local-cores: 2   # for the short rules, which stay on the submitting machine
retries: 2       # each retry doubles the memory and the run time
latency-wait: 60 # seconds for a shared disk to show a job's files
# default-resources:
#   slurm_account: your_account
#   slurm_partition: your_partition
