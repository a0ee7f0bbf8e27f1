#include "particle/readers/spacing.h"

enum { MOST_ON_SHORTEST_SIDE = 4, MOST_ON_A_SIDE = 32, MAX_SPLIT_SITES = 100000000 };

#define STATED_REACH 500.0 /* so spacings need about four digits */

static PetscBool TryCubes(const PetscReal sides[3], const PetscReal reach[3], PetscReal rough_side, Cubes *cubes)
{
  PetscReal length = 0, count = 0;

  for (int axis = 0; axis < 3; axis++) {
    const PetscReal ratio = round(sides[axis] / rough_side);
    if (!(ratio >= 1 && ratio <= MOST_ON_A_SIDE)) return PETSC_FALSE;
    cubes->count[axis] = (int)ratio;
    length += reach[axis] * sides[axis];
    count += reach[axis] * ratio;
  }
  cubes->side = length / count;
  for (int axis = 0; axis < 3; axis++)
    if (!(reach[axis] * fabs(sides[axis] / cubes->side - cubes->count[axis]) < 0.1)) return PETSC_FALSE;
  return cubes->side > 0;
}

PetscBool FindCubes(const PetscReal sides[3], const PetscReal reach[3], Cubes *cubes)
{
  const PetscReal shortest = PetscMin(sides[0], PetscMin(sides[1], sides[2]));

  for (int count = 1; count <= MOST_ON_SHORTEST_SIDE; count++)
    if (TryCubes(sides, reach, shortest / count, cubes)) return PETSC_TRUE;
  return PETSC_FALSE;
}

PetscErrorCode FindStatedCubes(const char *name, const PetscReal spacings[3], Cubes *cubes)
{
  PetscFunctionBegin;
  Require(FindCubes(spacings, (PetscReal[]){STATED_REACH, STATED_REACH, STATED_REACH}, cubes),
          "%s: the lattice spacings %g, %g and %g are not as small whole numbers, such as 2, 2 and 3, so the voxels "
          "cannot be split into cubes",
          name, spacings[0], spacings[1], spacings[2]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The sites must be free of repeats, and within the limits on a grid. */
static PetscErrorCode Split(const char *name, const int count[3], SiteList *list)
{
  const int each = count[0] * count[1] * count[2];
  SiteList split = {0};

  PetscFunctionBegin;
  Require(list->count <= MAX_SPLIT_SITES / each, "%s: splitting the voxels gives more than the limit of %d cubes", name,
          MAX_SPLIT_SITES);
  for (const ListedSite *site = list->sites; site < list->sites + list->count; site++)
    for (int n = 0; n < each; n++) {
      const int place[3] = {n % count[0], n / count[0] % count[1], n / (count[0] * count[1])};
      ListedSite cube = *site;
      for (int axis = 0; axis < 3; axis++)
        cube.index[axis] = (site->index[axis] - list->low[axis]) * count[axis] + place[axis];
      PetscCall(SiteListAdd(&split, name, cube));
    }
  PetscCall(PetscFree(list->sites));
  *list = split;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MakeVoxels(const ParticleInput *input, SiteList *list, Cubes cubes, Particle particle)
{
  const int *count = cubes.count;

  PetscFunctionBegin;
  PetscCall(SiteListToLattice(list, input->name, &particle->voxels));
  if (!IsSplit(cubes)) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LatticeDestroy(&particle->voxels));
  PetscCall(Split(input->name, count, list));
  PetscCall(SiteListToLattice(list, input->name, &particle->voxels));
  SummaryAppend(particle, PhraseOf(", each voxel split into %d x %d x %d cubes", count[0], count[1], count[2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int CommonDivisor(int a, int b) { return b ? CommonDivisor(b, a % b) : a; }

/* The step is 0 along an axis on which all sites agree. */
static void FindSteps(const SiteList *list, int steps[3])
{
  for (int axis = 0; axis < 3; axis++) {
    steps[axis] = 0;
    for (GlobalIndex n = 0; n < list->count && steps[axis] != 1; n++)
      steps[axis] = CommonDivisor(list->sites[n].index[axis] - list->low[axis], steps[axis]);
  }
}

int SiteListCommonStep(const SiteList *list)
{
  int steps[3];

  FindSteps(list, steps);
  return CommonDivisor(steps[0], CommonDivisor(steps[1], steps[2]));
}

static void DivideBySteps(const int steps[3], SiteList *list)
{
  for (int axis = 0; axis < 3; axis++) {
    for (ListedSite *site = list->sites; site < list->sites + list->count; site++)
      site->index[axis] = (site->index[axis] - list->low[axis]) / steps[axis];
    list->high[axis] = (list->high[axis] - list->low[axis]) / steps[axis];
    list->low[axis] = 0;
  }
}

/* A few sites, or a line or a plane of them, may well be separate dipoles. */
PetscErrorCode MakeVoxelsOfWholeNumbers(const ParticleInput *input, SiteList *list, Particle particle)
{
  Cubes cubes = {{1, 1, 1}, 1}, found;
  int steps[3];

  PetscFunctionBegin;
  FindSteps(list, steps);
  const int common = SiteListCommonStep(list);
  const PetscReal sides[3] = {steps[0], steps[1], steps[2]}, reach[3] = {STATED_REACH, STATED_REACH, STATED_REACH};
  if (common > 1 && list->count >= 8 && FindCubes(sides, reach, &found)) {
    cubes = found;
    particle->spacing = cubes.side;
    DivideBySteps(steps, list);
    PetscCall(WarningsAdd(input->warnings,
                          "%s: the coordinates have a common step of %d, and are read as the centres of voxels that "
                          "touch; a line '# lattice spacings: 1 1 1' would keep them apart",
                          input->name, common));
  } else if (common > 1) {
    PetscCall(WarningsAdd(input->warnings,
                          "%s: the coordinates have a common step of %d, but are read as indices, so no voxels touch; "
                          "with -shape_unit they would be read as centres",
                          input->name, common));
  }
  PetscCall(MakeVoxels(input, list, cubes, particle));
  PetscFunctionReturn(PETSC_SUCCESS);
}
