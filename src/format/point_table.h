/* Users' tables whose rows start with a point, x y z. */
#pragma once

#include "format/rows.h"

/* Collective: rank 0 reads, and all get the rows, with the points in um. A header may give their unit, as in "x (nm)".
   A refusal leaves nothing to free. */
PetscErrorCode PointTableRead(MPI_Comm, const char *path, int least, int most, Rows *);
