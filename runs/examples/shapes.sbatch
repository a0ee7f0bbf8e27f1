#!/bin/bash
# A database of snow particles in random orientation, from a folder of shape files. Each task of the array takes one.
#
#   sbatch --array 0-99 shapes.sbatch FOLDER [OPTION...]
#
# Give --array an index for each file, or more. The options go to sundog and win over those below. Each shape's results
# and ARTS files go to database/NAME, and the last task to end joins all rows in database/cross_sections.csv. Tasks that
# were cut short carry on if submitted again.
#SBATCH --job-name=sundog-shapes
#SBATCH --ntasks=8
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@120
set -eu

shapes=("${1:?name a folder of shape files}"/*)
shift
((SLURM_ARRAY_TASK_ID < ${#shapes[@]})) || exit 0
shape=${shapes[SLURM_ARRAY_TASK_ID]}

srun --kill-on-bad-exit "${SUNDOG:-sundog}" -shape_file "$shape" -voxel_size 50um -material ice -temperature 260K \
  -density 917kg/m3 -frequency 13.6GHz,35.5GHz,94GHz -average random -radar -export arts "$@" \
  -output "database/${shape##*/}"

parts=()
for each in "${shapes[@]}"; do
  parts+=("database/${each##*/}/cross_sections.csv")
  [[ -f ${parts[-1]} ]] || exit 0
done
awk '{ split(FILENAME, path, "/") } NR == 1 { print "shape," $0 } FNR > 1 { print path[2] "," $0 }' "${parts[@]}" \
  >"database/joining-$SLURM_ARRAY_TASK_ID"
mv "database/joining-$SLURM_ARRAY_TASK_ID" database/cross_sections.csv
