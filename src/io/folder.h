/* The output folder. It holds the result files of one run, and a run that fails leaves the earlier ones in being. */
#pragma once

#include "format/files.h"
#include "io/fields.h"
#include "io/record.h"

/* Not collective. Makes the folder, and refuses one in which the results could not be written. */
PetscErrorCode ResultFolderPrepare(const char *folder);

/* Whether both are names of one regular file. */
PetscBool PathsAreOneFile(const char *one, const char *other);

/* Not collective. Whether a run would replace or remove that file. */
PetscBool ResultFolderClaims(const char *folder, const char *path);

/* Collective. Writes every file as a draft, and only then puts them in place. The fields may be null.

   Converged results are not replaced by unconverged ones, but moved to a new subfolder: on rank 0, `previous` is its
   path, or empty. */
PetscErrorCode ResultFolderWrite(MPI_Comm, const char *folder, const Record *, FieldFile, Path previous);
