#include "results/likeness.h"

#include "base/error.h"
#include "particle/voxels.h"

enum { MEASURED_VOXELS = 200, ENCLOSING_STEPS = 400 };

typedef struct {
  const Plan *plan;
  Likeness *likeness;
} Making;

static PetscErrorCode MakeStaircase(void *context)
{
  const Making *making = context;
  Resolution resolution = making->plan->point->finest->resolution;

  resolution.fitted = resolution.volume_correction = PETSC_FALSE;
  resolution.per_wavelength = resolution.grid = 0;
  resolution.voxel_size = making->likeness->voxel_size;
  return ParticleDiscretize(making->plan->description->particle, &resolution, NULL, &making->likeness->lattice,
                            &(PetscReal){0});
}

PetscErrorCode LikenessCreate(const Plan *plan, int least_voxels, Likeness *likeness)
{
  const GridPlan *grid = plan->point->finest;
  const PetscBool refined = LongestSide(grid) < least_voxels && !ParticleIsVoxelList(plan->description->particle);

  *likeness = (Likeness){.voxel_size = grid->voxel_size * (refined ? (PetscReal)LongestSide(grid) / least_voxels : 1)};
  /* A particle under a voxel thick may have no staircase. */
  likeness->is_own = (plan->fitted || refined) && !CallQuietly(MakeStaircase, &(Making){plan, likeness}).code;
  if (!likeness->is_own) *likeness = (Likeness){grid->lattice, grid->voxel_size, PETSC_FALSE};
  return PETSC_SUCCESS;
}

PetscErrorCode LikenessClear(Likeness *likeness)
{
  return likeness->is_own ? LatticeDestroy(&likeness->lattice) : PETSC_SUCCESS;
}

/* Of the sites, the farthest from a point is at an end of its row. Returns its distance. */
static PetscReal Farthest(Lattice lattice, const PetscReal centre[3], PetscReal point[3])
{
  PetscReal most = -1;

  for (int k = 0; k < lattice->size[2]; k++)
    for (int j = 0; j < lattice->size[1]; j++) {
      const RowRuns row = LatticeRow(lattice, j, k);
      for (int end = 0; end < 2 && row.begin < row.end; end++) {
        PetscReal site[3], square = 0;
        VoxelCenter(lattice, (int[]){end ? row.end[-1].start + row.end[-1].length - 1 : row.begin->start, j, k}, site);
        for (int a = 0; a < 3; a++) square += PetscSqr(site[a] - centre[a]);
        if (square > most) most = square, memcpy(point, site, sizeof site);
      }
    }
  return sqrt(most);
}

/* Badoiu and Clarkson's iteration, around the sites' centres. */
static PetscReal EnclosingRadius(Lattice lattice)
{
  PetscReal centre[3] = {0}, point[3] = {0}, least = INFINITY;

  for (int step = 0; step < ENCLOSING_STEPS; step++) {
    least = fmin(least, Farthest(lattice, centre, point));
    for (int a = 0; a < 3; a++) centre[a] += (point[a] - centre[a]) / (step + 4);
  }
  return least;
}

static PetscErrorCode ShadowArea(Lattice lattice, PetscReal *area)
{
  unsigned char *line;

  PetscFunctionBegin;
  *area = 0;
  PetscCall(PetscMalloc1(lattice->size[0], &line));
  for (int j = 0; j < lattice->size[1]; j++) {
    memset(line, 0, lattice->size[0]);
    for (int k = 0; k < lattice->size[2]; k++)
      for (RowRuns row = LatticeRow(lattice, j, k); row.begin < row.end; row.begin++)
        memset(line + row.begin->start, 1, row.begin->length);
    for (int i = 0; i < lattice->size[0]; i++) *area += line[i];
  }
  PetscCall(PetscFree(line));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FindProportions(const Plan *plan, PetscReal *enclosing, PetscReal *shadow)
{
  Likeness likeness;
  PetscReal area;

  PetscFunctionBegin;
  *enclosing = *shadow = NAN;
  if (IsStored(plan->description)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LikenessCreate(plan, MEASURED_VOXELS, &likeness));
  const PetscReal side = likeness.voxel_size / plan->point->finest->eq_radius;
  /* A staircase has centres right up to the surface, but a list is made of cubes. */
  *enclosing = side * (2 * EnclosingRadius(likeness.lattice) + ParticleIsVoxelList(plan->description->particle));
  PetscCall(ShadowArea(likeness.lattice, &area));
  *shadow = side * sqrt(4 * area / PETSC_PI);
  PetscCall(LikenessClear(&likeness));
  PetscFunctionReturn(PETSC_SUCCESS);
}
