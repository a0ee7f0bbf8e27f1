#include "problem/ladder.h"

#define CHEAP_BOX 1.1e5 /* voxels: a shape's ladder goes up to this, but to between 2 and 3 times its first grid */

enum { SUBDIVISIONS = 4 }; /* of a voxel list */

/* How far up a shape's ladder each grid lies. */
static const PetscReal Heights[MAX_GRIDS] = {0, 0.125, 0.25, 0.375, 0.5, 0.75, 1};

int LadderGrids(Particle particle) { return ParticleIsVoxelList(particle) ? SUBDIVISIONS : MAX_GRIDS; }

Resolution LadderResolution(Particle particle, const Resolution *first, const int first_size[3], int grid)
{
  Resolution resolution = *first;
  if (ParticleIsVoxelList(particle)) {
    resolution.subdivision = grid + 1;
  } else {
    const PetscReal top = cbrt(CHEAP_BOX / first_size[0] / first_size[1] / first_size[2]);
    const int climb = (int)lround((PetscClipInterval(top, 2, 3) - 1) * first_size[0]);
    resolution.voxel_size = resolution.per_wavelength = 0;
    resolution.grid = first_size[0] + PetscMax(grid, (int)lround(Heights[grid] * climb));
  }
  return resolution;
}
