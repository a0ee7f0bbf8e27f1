#include "results/saved_lattice.h"

#include "base/error.h"
#include "format/files.h"
#include "particle/voxels.h"

/* The staircase of the same resolution, whatever the boundary. */
static PetscErrorCode WriteShape(FILE *stream, void *context)
{
  const Plan *plan = context;
  Resolution resolution = plan->point->finest->resolution;
  Lattice staircase;

  PetscFunctionBegin;
  resolution.fitted = PETSC_FALSE;
  PetscCall(ParticleDiscretize(plan->description->particle, &resolution, NULL, &staircase, &(PetscReal){0}));
  LatticeWrite(staircase, stream);
  PetscCall(LatticeDestroy(&staircase));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In um: the points that -beam_file must give. */
static PetscErrorCode WriteCenters(FILE *stream, void *context)
{
  const GridPlan *grid = context;
  const PetscReal d = grid->voxel_size;

  (void)fputs("# x_um y_um z_um\n", stream);
  for (VoxelWalk walk = VoxelWalkBegin(grid->lattice); VoxelWalkNext(&walk);) {
    PetscReal point[3];
    VoxelCenter(grid->lattice, walk.index, point);
    (void)fprintf(stream, "%.17g %.17g %.17g\n", point[0] * d, point[1] * d, point[2] * d);
  }
  return PETSC_SUCCESS;
}

static PetscErrorCode WriteFiles(void *context)
{
  const Plan *plan = context;
  const char *shape = plan->description->save_shape, *centers = plan->description->save_centers;

  PetscFunctionBegin;
  if (shape) PetscCall(FileWrite(shape, WriteShape, context));
  if (centers) PetscCall(FileWrite(centers, WriteCenters, (void *)plan->point->finest));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* No work has been done, so a failed write is bad input. */
static PetscErrorCode WriteOrRefuse(void *plan)
{
  Failure failure = CallQuietly(WriteFiles, plan);
  if (failure.code == ERROR_OUTPUT) failure.code = ERROR_INPUT;
  return FailureRaise(&failure);
}

PetscErrorCode SaveLattice(const Record *record, Warnings *warnings)
{
  const Plan *plan = record->plan;
  const GridPlan *first = plan->point->finest;
  const PetscBool centers = plan->description->save_centers != NULL;

  PetscFunctionBegin;
  if (!centers && !plan->description->save_shape) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CallOnRoot(record->schedule->comm, WriteOrRefuse, (void *)plan));
  for (const PointPlan *point = plan->point; point < plan->point + plan->points; point++)
    if (point->finest->hash != first->hash || (centers && point->finest->voxel_size != first->voxel_size))
      PetscCall(WarningsAdd(warnings, "the points of this sweep have different lattices, and the first is saved"));
  PetscFunctionReturn(PETSC_SUCCESS);
}
