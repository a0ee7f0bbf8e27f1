#include "precond/voxelwise.h"

#include "particle/fit.h"

static const PetscReal LEAST_WEIGHT = 0.02;

/* A cut voxel of a metal may resonate by itself, though not among its neighbours. This loss keeps its inverse in
 * bounds. */
static const PetscReal OWN_LOSS = 1;

static PetscBool HasTerm(const PetscReal weights[], PetscInt cell)
{
  return !weights || fabs(weights[cell]) >= LEAST_WEIGHT;
}

void OwnBlock(Sites sites, const CellResponse *cell, Tensor block)
{
  const Fitting *fit = sites->lattice->fit;

  memcpy(block, cell->tensor, sizeof(Tensor));
  for (int a = 0; a < 3 && fit; a++)
    block[TensorSlot(a, a)] -= cell->share * FitDetuningAt(fit, (const int[]){0, 0, 0});
}

static VoxelTerm TermOf(Sites sites, PetscReal weight, PetscInt cell)
{
  VoxelTerm term = {.cell = cell};
  Tensor damped;

  OwnBlock(sites, &sites->response->cell[cell], damped);
  for (int a = 0; a < 3; a++) damped[TensorSlot(a, a)] -= I * OWN_LOSS;
  TensorInvert(damped, term.inverse);
  for (int slot = 0; slot < 6; slot++) term.inverse[slot] *= weight;
  return term;
}

PetscErrorCode VoxelTermsCreate(Sites sites, const PetscReal weights[], VoxelTerms *list)
{
  const PetscInt cells = sites->response->cells;
  PetscInt count = 0;

  PetscFunctionBegin;
  for (PetscInt cell = 0; cell < cells; cell++) count += HasTerm(weights, cell);
  *list = (VoxelTerms){0};
  PetscCall(PetscMalloc1(count, &list->terms));
  for (PetscInt cell = 0; cell < cells; cell++)
    if (HasTerm(weights, cell)) list->terms[list->count++] = TermOf(sites, weights ? weights[cell] : 1, cell);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode VoxelTermsDestroy(VoxelTerms *list)
{
  list->count = 0;
  return PetscFree(list->terms);
}

PetscErrorCode VoxelTermsAdd(const VoxelTerms *list, Vec x, Vec y)
{
  const PetscScalar *in;
  PetscScalar *out;

  PetscFunctionBegin;
  PetscCall(VecGetArrayRead(x, &in));
  PetscCall(VecGetArray(y, &out));
  for (PetscInt n = 0; n < list->count; n++) {
    const VoxelTerm *term = &list->terms[n];
    AddTensorTimes(term->inverse, 0, &in[3 * term->cell], &out[3 * term->cell]);
  }
  PetscCall(VecRestoreArray(y, &out));
  PetscCall(VecRestoreArrayRead(x, &in));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCApply_Voxelwise(PC pc, Vec x, Vec y)
{
  VoxelTerms *list;

  PetscFunctionBegin;
  PetscCall(PCShellGetContext(pc, &list));
  PetscCall(VecZeroEntries(y));
  PetscCall(VoxelTermsAdd(list, x, y));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode PCDestroy_Voxelwise(PC pc)
{
  VoxelTerms *list;

  PetscFunctionBegin;
  PetscCall(PCShellGetContext(pc, &list));
  PetscCall(VoxelTermsDestroy(list));
  PetscCall(PetscFree(list));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode VoxelwiseInstall(PC pc, Sites sites)
{
  VoxelTerms *list;

  PetscFunctionBegin;
  PetscCall(PCSetType(pc, PCNONE)); /* destroys an earlier shell */
  PetscCall(PCSetType(pc, PCSHELL));
  PetscCall(PetscNew(&list));
  PetscCall(PCShellSetContext(pc, list));
  PetscCall(PCShellSetName(pc, "sundog's inverse of each voxel's own tensor"));
  PetscCall(PCShellSetDestroy(pc, PCDestroy_Voxelwise));
  PetscCall(PCShellSetApply(pc, PCApply_Voxelwise));
  PetscCall(PCShellSetApplyTranspose(pc, PCApply_Voxelwise));
  PetscCall(VoxelTermsCreate(sites, NULL, list));
  PetscFunctionReturn(PETSC_SUCCESS);
}
