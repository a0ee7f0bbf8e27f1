#include "observe/moments.h"

#include "particle/voxels.h"

void AddFieldOfMoments(Sites sites, PetscReal kd, const Phasor moments[], const PetscReal point[3], Phasor field)
{
  for (PetscInt site = 0; site < sites->count; site++) {
    PetscReal offset[3];
    VoxelCenter(sites->lattice, sites->index[site], offset);
    for (int axis = 0; axis < 3; axis++) offset[axis] -= point[axis];
    if (RealDot(offset, offset) > 0) AddDipoleField(kd, offset, moments[site], field);
  }
}

PetscErrorCode FarFieldOfMoments(Sites sites, PetscReal kd, const Phasor moments[], FarField *far)
{
  const Frame frame = FrameAlong((PetscReal[]){0, 0, 1});
  FarFieldPlan plan;

  PetscFunctionBegin;
  PetscCall(FarFieldPlanCreate(sites, kd, FAR_FIELD_EXACT, &plan));
  PetscCall(FarFieldCreate(plan, &frame, moments, far));
  PetscCall(FarFieldPlanDestroy(&plan));
  PetscFunctionReturn(PETSC_SUCCESS);
}
