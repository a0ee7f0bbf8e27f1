/* T-matrices from a file in the common format, tmat.h5. They stand for the particle, its materials and the wavelengths.
 */
#pragma once

#include "observe/tmatrix.h"

typedef struct {
  int count, degree;
  PetscReal eq_radius;            /* um; NaN if the file does not say */
  PetscReal *wavelength, *medium; /* of each: in vacuum, in um; the host's index */
  PetscScalar *entries;
  char summary[512]; /* for the report */
} Stored;

/* Collective: rank 0 reads. Clear it even if this fails. */
PetscErrorCode StoredRead(MPI_Comm, const char *path, Stored *);
PetscErrorCode StoredClear(Stored *);

static inline TMatrix StoredTMatrix(const Stored *stored, int number)
{
  return (TMatrix){stored->degree, stored->entries + number * PetscSqr((size_t)ModeCount(stored->degree)), NULL};
}
