#include "problem/ladder.h"

#include "particle/fit.h"

#define CHEAP_BOX 1.1e5 /* voxels: -extrapolate goes up to this, but to between 2 and 3 times the first grid */
#define GROWTH 1.26     /* of the grid under -accuracy, which doubles the voxels */

enum {
  SUBDIVISIONS = 4, /* of a voxel list, under -extrapolate */
  FEWEST_GRIDS = 3, /* from which an error is estimated */
};

/* How far up a shape's ladder each grid lies, under -extrapolate. */
static const PetscReal Heights[] = {0, 0.125, 0.25, 0.375, 0.5, 0.75, 1};

int LadderGrids(const Description *description)
{
  if (description->accuracy > 0) return FEWEST_GRIDS;
  if (!description->extrapolate) return 1;
  return ParticleIsVoxelList(description->particle) ? SUBDIVISIONS : LENGTH_OF(Heights);
}

/* Voxels along x, on a ladder that starts from `across`. */
static int GridOfShape(const Description *description, int across, const int first_size[3], int grid)
{
  const PetscReal top = PetscClipInterval(cbrt(CHEAP_BOX / first_size[0] / first_size[1] / first_size[2]), 2, 3);
  const PetscReal climb =
      description->accuracy > 0 ? (pow(GROWTH, grid) - 1) * across : Heights[grid] * lround((top - 1) * across);
  return across + PetscMax(grid, (int)lround(climb));
}

PetscErrorCode LadderResolution(const Description *description, const Resolution *first, const int first_size[3],
                                int grid, Resolution *resolution)
{
  PetscReal box[3];

  PetscFunctionBegin;
  *resolution = *first;
  if (ParticleIsVoxelList(description->particle)) {
    resolution->subdivision = PetscMax(grid + 1, (int)lround(pow(GROWTH, grid + 2)));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(ParticleEstimate(description->particle, first, box, &(PetscReal){0}));
  /* A staircase's ladder starts from its lattice, unless that is so much narrower than the shape that it would fall. */
  int across = (int)box[0] - 2 * FitMargin(first);
  if (!first->fitted && GridOfShape(description, first_size[0], first_size, 1) > across) across = first_size[0];
  resolution->voxel_size = resolution->per_wavelength = 0;
  resolution->grid = GridOfShape(description, across, first_size, grid);
  PetscFunctionReturn(PETSC_SUCCESS);
}
