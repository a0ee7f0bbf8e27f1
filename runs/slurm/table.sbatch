#!/bin/bash
# A table of sizes and frequencies, for randomly oriented ice columns. Each task of the array takes one size.
#
#   sbatch table.sbatch [OPTION...]
#
# The options go to sundog and win over those below. The last task to end joins all rows in table/cross_sections.csv.
# For other sizes, set RADII and give --array one index for each. Tasks that were cut short carry on if submitted again.
#SBATCH --job-name=sundog-table
#SBATCH --array=0-7
#SBATCH --ntasks=12
#SBATCH --time=02:00:00
#SBATCH --signal=USR1@120
set -eu

read -ra radii <<<"${RADII:-0.1mm 0.2mm 0.3mm 0.5mm 0.7mm 1mm 1.5mm 2mm}"
radius=${radii[SLURM_ARRAY_TASK_ID]}

srun --kill-on-bad-exit "${SUNDOG:-sundog}" -shape hexprism -shape_radius 1 -shape_length 4 -eq_radius "$radius" \
  -frequency 13.6GHz,35.5GHz,94GHz -material 1.78+0.003i -average random "$@" -output "table/$radius"

parts=()
for each in "${radii[@]}"; do
  parts+=("table/$each/cross_sections.csv")
  [[ -f ${parts[-1]} ]] || exit 0
done
awk 'NR == 1 || FNR > 1' "${parts[@]}" >"table/joining-$radius"
mv "table/joining-$radius" table/cross_sections.csv
