#!/bin/bash
# A run that takes longer than the queue allows: the spectrum of a randomly oriented dust grain.
#
#   sbatch requeue.sbatch [OPTION...]
#
# Shortly before the time limit, Slurm signals the ranks. Sundog saves its state and ends with status 4, and the job
# goes back into the queue. The options go to sundog and win over those below.
#SBATCH --job-name=sundog-requeue
#SBATCH --ntasks=32
#SBATCH --time=01:00:00
#SBATCH --signal=USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append
set -u

# When the first rank ends, srun sends SIGTERM to the rest. Sundog catches that, and they too end with status 4.
srun --kill-on-bad-exit "${SUNDOG:-sundog}" -shape ellipsoid -shape_radii 1um,1.5um,2um \
  -wavelength 400nm:800nm:41 -material 1.53+0.003i -average random -output spectrum "$@"
status=$?
if ((status == 4)); then
  exec scontrol requeue "$SLURM_JOB_ID"
fi
exit $status
