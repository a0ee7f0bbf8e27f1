/* Green's tensors: the field of a unit dipole at an offset. Lengths are in voxels. */
#pragma once

#include "base/petsc.h"

/* A symmetric tensor, as xx, xy, xz, yy, yz, zz. */
typedef PetscScalar Tensor[6];

static inline int TensorSlot(int a, int b) { return a + b + (a && b); }

static inline void TensorTimes(const Tensor t, const Phasor x, Phasor y)
{
  for (int a = 0; a < 3; a++)
    y[a] = t[TensorSlot(a, 0)] * x[0] + t[TensorSlot(a, 1)] * x[1] + t[TensorSlot(a, 2)] * x[2];
}

/* y gains (t + shift I) x. Each complex number is one short vector, which compilers do not find by themselves. */
static inline void AddTensorTimes(const Tensor t, PetscScalar shift, const Phasor x, Phasor y)
{
  typedef PetscReal Pair __attribute__((vector_size(sizeof(PetscScalar)), aligned(sizeof(PetscReal)), may_alias));
  Pair plain[3], times_i[3];

  for (int b = 0; b < 3; b++) plain[b] = ((const Pair *)x)[b], times_i[b] = (Pair){-plain[b][1], plain[b][0]};
  for (int a = 0; a < 3; a++) {
    Pair sum = creal(shift) * plain[a] + cimag(shift) * times_i[a];
    for (int b = 0; b < 3; b++) sum += creal(t[TensorSlot(a, b)]) * plain[b] + cimag(t[TensorSlot(a, b)]) * times_i[b];
    ((Pair *)y)[a] += sum;
  }
}

/* The root mean square of its singular values. */
static inline PetscReal TensorSize(const Tensor t)
{
  const PetscReal diagonal = AbsSquared(t[0]) + AbsSquared(t[3]) + AbsSquared(t[5]);
  return sqrt((diagonal + 2 * (AbsSquared(t[1]) + AbsSquared(t[2]) + AbsSquared(t[4]))) / 3);
}

static inline void TensorInvert(const Tensor t, Tensor inverse)
{
  const PetscScalar xx = t[0], xy = t[1], xz = t[2], yy = t[3], yz = t[4], zz = t[5];
  const Tensor adjugate = {yy * zz - yz * yz, xz * yz - xy * zz, xy * yz - xz * yy,
                           xx * zz - xz * xz, xy * xz - xx * yz, xx * yy - xy * xy};
  const PetscScalar reciprocal = 1 / (xx * adjugate[0] + xy * adjugate[1] + xz * adjugate[2]);
  for (int s = 0; s < 6; s++) inverse[s] = reciprocal * adjugate[s];
}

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
  PetscReal reach; /* from this distance on, G is that of point dipoles */
} Interaction;

extern const Interaction Interactions[]; /* ends with a null name; the first is the default */
extern const Interaction FadedFiltered;  /* a fitted boundary's, which is not among those */

/* Refuses an unknown name, listing the known ones. */
PetscErrorCode InteractionFind(const char *name, const Interaction **);
void InteractionEvaluate(const Interaction *, PetscReal kd, const int offset[3], Tensor);

/* The tensor of point dipoles at any offset but 0. */
void GreenTensor(PetscReal kd, const PetscReal offset[3], Tensor);

/* Adds the field of one dipole at an offset from it. */
void AddDipoleField(PetscReal kd, const PetscReal offset[3], const Phasor moment, Phasor field);
