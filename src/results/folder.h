/* The output folder. It holds the result files of one run, and a run that fails leaves the earlier ones in being. All
   calls are collective on the schedule's ranks. */
#pragma once

#include "format/files.h"
#include "results/fields.h"

/* Refuses a run that would write over a file that it reads. */
PetscErrorCode CheckInputsAreSafe(const Record *);

/* Makes the folder, and refuses one in which the results could not be written. Tells whether it can hold checkpoints.
 */
PetscErrorCode ResultFolderPrepare(const Record *, Warnings *, PetscBool *holds_checkpoints);

/* Writes every file as a draft, and only then puts them in place. The fields may be null.

   Converged results are not replaced by unconverged ones, but moved to a new subfolder: on rank 0, `previous` is its
   path, or empty. */
PetscErrorCode ResultFolderWrite(const Record *, FieldFile, Path previous);
