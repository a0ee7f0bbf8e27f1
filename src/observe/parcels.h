/* Vectors at voxels, on their way to other ranks. */
#pragma once

#include "base/petsc.h"

typedef struct {
  int index[3];
  PetscMPIInt rank; /* that it goes to */
  int domain;
  Phasor value;
} Parcel;

typedef struct {
  PetscInt count;
  Parcel *items; /* free with PetscFree() */
} Parcels;

PetscErrorCode ParcelsCreate(PetscInt count, Parcels *);

/* Collective. Sends each parcel to its rank, and leaves those that arrive in their place. */
PetscErrorCode ParcelsDeliver(MPI_Comm, Parcels *);
