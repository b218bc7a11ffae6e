# Any scheduler with a submit command: capdyn run --profile workflow/profiles/cluster-generic
# As shipped it calls SLURM's sbatch. See docs/clusters.md.
executor: cluster-generic
jobs: 16
local-cores: 2   # for the short rules, which stay on the submitting machine
retries: 2       # each retry doubles the memory and the run time
latency-wait: 60 # seconds for a shared disk to show a job's files

cluster-generic-submit-cmd: >-
  mkdir -p results/logs/cluster && sbatch --parsable --job-name={rule} --cpus-per-task={threads}
  --mem={resources.mem_mb} --time={resources.runtime} --output=results/logs/cluster/%j.log
cluster-generic-status-cmd: sh workflow/profiles/cluster-generic/slurm-status.sh
cluster-generic-cancel-cmd: scancel

# UNTESTED examples. Replace the three keys above with one of these pairs. Without a status command,
# Snakemake does not notice a job that the scheduler kills.
#
# PBS:
# cluster-generic-submit-cmd: >-
#   mkdir -p results/logs/cluster && qsub -V -j oe -o results/logs/cluster
#   -l select=1:ncpus={threads}:mem={resources.mem_mb}mb -l walltime=$(({resources.runtime} * 60))
# cluster-generic-cancel-cmd: qdel
#
# SGE:
# cluster-generic-submit-cmd: >-
#   mkdir -p results/logs/cluster && qsub -terse -V -cwd -j y -o results/logs/cluster -pe smp {threads}
#   -l mem_free={resources.mem_mb}M -l h_rt=$(({resources.runtime} * 60))
# cluster-generic-cancel-cmd: qdel
