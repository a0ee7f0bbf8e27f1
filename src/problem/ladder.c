#include "problem/ladder.h"

#include "particle/fit.h"

#define CHEAP_BOX 1.1e5 /* voxels: -extrapolate goes up to this, within the bounds of TopOfLadder() */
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

void LadderLowerStart(const Description *description, Resolution *first)
{
  const PetscReal ratio = pow(GROWTH, FEWEST_GRIDS - 1);
  const PetscBool is_given = description->grid || description->voxel_size.count || description->per_wavelength != 0;

  if (description->accuracy == 0 || is_given || !first->fitted) return;
  first->grid = (int)lround(first->grid / ratio);
  first->voxel_size *= ratio;
}

/* The last grid of -extrapolate over its first. A fitted boundary starts finer, and converges sooner. */
static PetscReal TopOfLadder(const Resolution *first, const int size[3])
{
  const PetscReal cheap = cbrt(CHEAP_BOX / size[0] / size[1] / size[2]);
  return first->fitted ? PetscClipInterval(cheap, 1.5, 2) : PetscClipInterval(cheap, 2, 3);
}

/* Voxels along x, on a ladder that starts from `across`. */
static int GridOfShape(const Description *description, int across, PetscReal top, int grid)
{
  const PetscReal climb =
      description->accuracy > 0 ? (pow(GROWTH, grid) - 1) * across : Heights[grid] * lround((top - 1) * across);
  return across + PetscMax(grid, (int)lround(climb));
}

PetscErrorCode LadderResolution(const Description *description, const Resolution *first, const int first_size[3],
                                int grid, Resolution *resolution)
{
  const PetscReal top = TopOfLadder(first, first_size);
  PetscReal box[3];

  PetscFunctionBegin;
  *resolution = *first;
  if (ParticleIsVoxelList(description->particle)) {
    resolution->subdivision = PetscMax(grid + 1, (int)lround(pow(GROWTH, grid + 2)));
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  if (first->fitted && first->voxel_size > 0) {
    resolution->voxel_size /= description->accuracy > 0 ? pow(GROWTH, grid) : 1 + Heights[grid] * (top - 1);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(ParticleEstimate(description->particle, first, box, &(PetscReal){0}));
  /* A staircase's ladder starts from its lattice, unless that is so much narrower than the shape that it would fall. */
  int across = (int)box[0] - 2 * FitMargin(first);
  if (!first->fitted && GridOfShape(description, first_size[0], top, 1) > across) across = first_size[0];
  resolution->voxel_size = resolution->per_wavelength = 0;
  resolution->grid = GridOfShape(description, across, top, grid);
  /* At a high index, odd and even fitted grids follow different curves. */
  if (first->fitted && description->extrapolate)
    resolution->grid = across + 2 * PetscMax(grid, (resolution->grid - across) / 2);
  PetscFunctionReturn(PETSC_SUCCESS);
}
