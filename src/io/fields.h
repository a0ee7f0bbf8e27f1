/* fields.h5, and fields.xdmf, by which ParaView opens it. docs/fields.md gives the layout. */
#pragma once

#include "observe/nearfield.h"

typedef struct FieldFile_ *FieldFile;

typedef struct {
  PetscBool box;       /* -fields: the field on the lattice's box and its margin */
  const char *margin;  /* -fields_margin as typed, a length; null for the default */
  const char *points;  /* -fields_points: the path of a list of x y z; null for none */
  const char *version; /* of the program */
  const char *options; /* enough to repeat the run */
  Warnings *warnings;  /* for warnings; may be null */
} FieldOptions;

/* Collective. Checks the options against the beam and reads the points. It writes nothing yet, so it suits a dry run,
   for which the folder may be null. */
PetscErrorCode FieldFileCreate(MPI_Comm, const char *folder, const FieldOptions *, Beam, FieldFile *);
/* Collective. Removes all that was not committed. */
PetscErrorCode FieldFileDestroy(FieldFile *);

/* The peak memory of FieldFileAdd(), over all ranks. */
PetscReal FieldFileBytes(FieldFile, const int size[3], PetscReal kd, int ranks, PetscReal voxel_size);

typedef struct {
  int result;               /* its place among the run's results, from 0 */
  PetscReal wavelength;     /* in vacuum, um */
  PetscReal medium;         /* the host's refractive index */
  const char *polarization; /* "X" or "Y"; null where only one is solved */
  PetscBool converged;
} FieldLabel;

/* Collective: the solution's sites must be on all the file's ranks. Computes one solution's fields and writes them.
   A failed write is raised by FieldFileCommit(), so that the run can still report its results. */
PetscErrorCode FieldFileAdd(FieldFile, const FieldLabel *, const Solution *);
/* Collective. Puts the files in place, if anything was added. */
PetscErrorCode FieldFileCommit(FieldFile);

/* Collective. For -save_centers: x y z of every voxel in um, the points that -beam_file must give. */
PetscErrorCode VoxelCentersWrite(MPI_Comm, const char *path, Lattice, PetscReal voxel_size);
