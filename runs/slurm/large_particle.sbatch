#!/bin/bash
# One large particle over many nodes: an ice plate 100 um across, in green light.
#
#   sbatch large_particle.sbatch [OPTION...]
#
# The options go to sundog and win over those below. Add -dry_run to see the memory that the run needs.
# If the job is cut short, submit it again: it carries on from its last checkpoint.
#SBATCH --job-name=sundog-large
#SBATCH --nodes=8
#SBATCH --ntasks-per-node=32
#SBATCH --mem=0
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@300
set -eu

srun --kill-on-bad-exit "${SUNDOG:-sundog}" -shape hexprism -shape_radius 50um -shape_length 5um \
  -wavelength 550nm -material 1.311 -direction 1,0,0 -output large "$@"
