/* Green's tensors: the field of a unit dipole at an offset. Lengths are in voxels. */
#pragma once

#include "base/petsc.h"

/* A symmetric tensor, as xx, xy, xz, yy, yz, zz. */
typedef PetscScalar Tensor[6];

static inline int TensorSlot(int a, int b) { return a + b + (a && b); }

/* a I + b x x'. */
static inline void TensorAlong(PetscScalar a, PetscScalar b, const PetscReal x[3], Tensor g)
{
  for (int i = 0; i < 3; i++)
    for (int j = i; j < 3; j++) g[TensorSlot(i, j)] = b * (x[i] * x[j]) + (i == j ? a : 0);
}

typedef struct {
  const char *name, *help;
  PetscReal largest_kd;
  /* Exactly one of these is set. Neither is called at offset 0, where G is 0. */
  void (*radial)(PetscReal kd, PetscReal r, PetscScalar *a, PetscScalar *b); /* G = a I + b x x', x of length r */
  void (*tensor)(PetscReal kd, const int offset[3], Tensor);
  /* Im G over that of point dipoles is 1 - radiation_loss kd^2. */
  PetscReal radiation_loss;
} Interaction;

extern const Interaction Interactions[]; /* ends with a null name; the first is the default */

/* Refuses an unknown name, listing the known ones. */
PetscErrorCode InteractionFind(const char *name, const Interaction **);
void InteractionEvaluate(const Interaction *, PetscReal kd, const int offset[3], Tensor);

/* The tensor of point dipoles at any offset but 0. */
void GreenTensor(PetscReal kd, const PetscReal offset[3], Tensor);

/* Adds the field of one dipole at an offset from it. */
void AddDipoleField(PetscReal kd, const PetscReal offset[3], const Phasor moment, Phasor field);
