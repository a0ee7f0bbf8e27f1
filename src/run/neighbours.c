#include "run/neighbours.h"

PetscErrorCode NeighboursAdd(Neighbours *neighbours, int point, PetscReal kd, Phasor *moments[MAX_BATCH])
{
  PetscFunctionBegin;
  for (int i = 0; i < neighbours->count; i++)
    if (neighbours->kd[i] == kd) PetscCall(NeighboursClear(neighbours)); /* no polynomial passes through both */
  for (int source = 0; source < MAX_BATCH; source++) PetscCall(PetscFree(neighbours->moments[NEIGHBOURS - 1][source]));
  memmove(neighbours->kd + 1, neighbours->kd, (NEIGHBOURS - 1) * sizeof *neighbours->kd);
  memmove(neighbours->moments + 1, neighbours->moments, (NEIGHBOURS - 1) * sizeof *neighbours->moments);
  neighbours->count = PetscMin(neighbours->count + 1, NEIGHBOURS);
  neighbours->point = point;
  neighbours->kd[0] = kd;
  for (int source = 0; source < MAX_BATCH; source++) {
    neighbours->moments[0][source] = moments[source];
    moments[source] = NULL;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NeighboursClear(Neighbours *neighbours)
{
  PetscFunctionBegin;
  for (int i = 0; i < neighbours->count; i++)
    for (int source = 0; source < MAX_BATCH; source++) PetscCall(PetscFree(neighbours->moments[i][source]));
  *neighbours = (Neighbours){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Lagrange's weights for the polynomial through the newest `count` neighbours; 0 for the others. */
static void Weights(const Neighbours *neighbours, int count, PetscReal kd, PetscReal weight[NEIGHBOURS])
{
  for (int i = 0; i < NEIGHBOURS; i++) {
    weight[i] = i < count;
    for (int j = 0; j < count && i < count; j++)
      if (j != i) weight[i] *= (kd - neighbours->kd[j]) / (neighbours->kd[i] - neighbours->kd[j]);
  }
}

/* Writes a weighted sum of the neighbours, and returns its local squared norm. */
static PetscReal Combine(const Neighbours *neighbours, const PetscReal weight[], int source, PetscInt sites,
                         Phasor sum[])
{
  PetscReal norm = 0;
  for (PetscInt site = 0; site < sites; site++)
    for (int a = 0; a < 3; a++) {
      PetscScalar value = 0;
      for (int i = 0; i < neighbours->count; i++) value += weight[i] * neighbours->moments[i][source][site][a];
      sum[site][a] = value;
      norm += AbsSquared(value);
    }
  return norm;
}

/* Raises the degree for as long as the corrections shrink. */
PetscErrorCode NeighboursGuess(const Neighbours *neighbours, Sites sites, PetscReal kd, int source, Phasor guess[])
{
  PetscReal weight[NEIGHBOURS + 1][NEIGHBOURS] = {{0}}, correction[NEIGHBOURS] = {0};
  int used = 1;

  PetscFunctionBegin;
  for (int count = 1; count <= neighbours->count; count++) {
    PetscReal change[NEIGHBOURS];
    Weights(neighbours, count, kd, weight[count]);
    for (int i = 0; i < NEIGHBOURS; i++) change[i] = weight[count][i] - weight[count - 1][i];
    correction[count - 1] = Combine(neighbours, change, source, sites->count, guess);
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, correction, NEIGHBOURS, MPIU_REAL, MPI_SUM, sites->comm));
  while (used < neighbours->count && correction[used] < correction[used - 1]) used++;
  (void)Combine(neighbours, weight[used], source, sites->count, guess);
  PetscFunctionReturn(PETSC_SUCCESS);
}
