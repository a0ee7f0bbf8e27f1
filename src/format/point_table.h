/* Users' tables whose rows start with a point, x y z. */
#pragma once

#include "base/warnings.h"
#include "format/rows.h"
#include "format/units.h"

/* Collective: RowsRead() on rank 0, for all ranks. */
PetscErrorCode SharedRowsRead(MPI_Comm, const char *path, int least, int most, Rows *);

/* The same, with the points in um. `unit` is that which the header gives them,
   as in "x (nm)", or null. A refusal leaves nothing to free. */
PetscErrorCode PointTableLoad(MPI_Comm, const char *path, int least, int most, Warnings *, Rows *, const Unit **unit);

/* The same, for points that must match known ones, so that a wrong unit cannot pass. */
PetscErrorCode PointTableRead(MPI_Comm, const char *path, int least, int most, Rows *);
