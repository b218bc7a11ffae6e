#!/bin/sh
# Print success, running or failed for a SLURM job id. Accounting is asked only once the queue has forgotten it.
job=${1%%;*}
state=$(squeue --noheader --states=all --format=%T --jobs="$job" 2>/dev/null)
[ -n "$state" ] || state=$(sacct --noheader --allocations --parsable2 --format=State --jobs="$job" 2>/dev/null)
case $state in
  COMPLETED*) echo success ;;
  PENDING* | CONFIGURING* | RUNNING* | COMPLETING* | SUSPENDED* | REQUEUE* | RESIZING*) echo running ;;
  "") if squeue --me >/dev/null 2>&1; then echo failed; else echo running; fi ;; # the controller may be busy
  *) echo failed ;;
esac
