/* Green's tensor of an environment, on a box of offsets a voxel apart. Lengths are in voxels. */
#pragma once

#include "physics/environment.h"
#include "physics/interaction.h"

typedef enum {
  TERM_DIRECT,     /* the field of a source and all its copies, without its own at offset 0 */
  TERM_NEIGHBOURS, /* of its copies alone */
  TERM_REFLECTED   /* of the images of all: it acts on (-px, -py, pz), and z is the sum of the two heights */
} GreenTerm;

/* From the source to the observer. */
typedef struct {
  PetscReal first[3];
  int count[3];
} Offsets;

static inline PetscReal FarthestOffset(const Offsets *offsets, int axis)
{
  return fmax(fabs(offsets->first[axis]), fabs(offsets->first[axis] + offsets->count[axis] - 1));
}

typedef struct {
  const Environment *environment;
  const Interaction *interaction; /* radial, and of short reach */
  PetscReal kd;
  GreenTerm term;
  Offsets offsets;
} GreenForm;

typedef struct GreenTable_ *GreenTable;

/* Collective: the ranks share the integrals, and each keeps the whole table. */
PetscErrorCode GreenTableCreate(MPI_Comm, const GreenForm *, GreenTable *);
PetscErrorCode GreenTableDestroy(GreenTable *);

/* The tensors at offsets (i, j, first) and on along z. Without a period, i and j need not be whole. */
void GreenTableColumn(GreenTable, PetscReal i, PetscReal j, int first, int count, Tensor[]);

/* On each rank. */
PetscReal GreenTableBytes(const GreenForm *);

/* The part of the reflected term that is an image with the interaction's own kernel. A filtered kernel needs that. */
PetscScalar ImageStrength(const Stack *);

/* A radial interaction at any offset. A filtered one is finite at 0. */
void SmoothTensor(const Interaction *, PetscReal kd, const PetscReal x[3], Tensor);

/* Not collective. Refuses what GreenTableCreate() could not do well, for heights up to so many voxels. The
   message starts with `where`. */
PetscErrorCode EnvironmentCheck(const Environment *, PetscReal kd, PetscReal highest, const char *where);
