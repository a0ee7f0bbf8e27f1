/* An incident field given at the voxels' centres. A row is x y z, then |E|^2 in ADDA's files alone, then the real and
   imaginary parts of Ex, Ey and Ez. */
#include "source/beam.h"

#include "base/error.h"
#include "format/point_table.h"
#include "particle/voxels.h"

#define CENTER_TOLERANCE 0.01 /* voxels, which forgives coordinates of six digits */

static const PetscReal *SampleAt(Beam beam, GlobalIndex row)
{
  return beam->samples.values + row * beam->samples.columns;
}

static const PetscReal *FieldOfSample(Beam beam, GlobalIndex row) { return SampleAt(beam, row + 1) - 6; }

PetscErrorCode BeamFileRead(MPI_Comm comm, Beam beam)
{
  PetscReal intensity = 0;

  PetscFunctionBegin;
  PetscCall(PointTableRead(comm, beam->path, 9, 10, &beam->samples));
  for (GlobalIndex row = 0; row < beam->samples.count; row++) {
    const PetscReal *field = FieldOfSample(beam, row), square = RealDot(field, field) + RealDot(field + 3, field + 3);
    Require(beam->samples.columns == 9 || fabs(SampleAt(beam, row)[3] - square) <= 1e-3 * square,
            AT_LINE "of ten columns, the fourth must be |E|^2; or give nine, x y z and the parts of Ex, Ey and Ez",
            beam->path, beam->samples.lines[row]);
    intensity += square;
  }
  Require(intensity > 1e-200 && intensity < 1e200, "%s: the field is zero, or too small or large to compute with",
          beam->path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether a row's point is the centre of an occupied voxel, and which. */
static PetscBool FindVoxel(Beam beam, GlobalIndex row, Lattice lattice, PetscReal voxel_size, int index[3])
{
  PetscReal point[3], center[3];

  for (int axis = 0; axis < 3; axis++) point[axis] = SampleAt(beam, row)[axis] / voxel_size;
  if (VoxelHolding(lattice, point, index) < 0) return PETSC_FALSE;
  VoxelCenter(lattice, index, center);
  for (int axis = 0; axis < 3; axis++)
    if (fabs(point[axis] - center[axis]) > CENTER_TOLERANCE) return PETSC_FALSE;
  return PETSC_TRUE;
}

typedef struct {
  GlobalIndex place; /* in the box, x fastest */
  GlobalIndex line;
} Match;

static GlobalIndex PlaceInBox(Lattice lattice, const int index[3])
{
  return index[0] + lattice->size[0] * (index[1] + (GlobalIndex)lattice->size[1] * index[2]);
}

static int CompareMatches(const void *first, const void *second)
{
  const Match *a = first, *b = second;
  return a->place != b->place ? (a->place > b->place) - (a->place < b->place)
                              : (a->line > b->line) - (a->line < b->line);
}

/* Gives the rows' matches in the order of the box. */
static PetscErrorCode MatchRows(Beam beam, Lattice lattice, PetscReal voxel_size, Match matches[])
{
  const Rows *samples = &beam->samples;

  PetscFunctionBegin;
  for (GlobalIndex row = 0; row < samples->count; row++) {
    const PetscReal *point = SampleAt(beam, row);
    int index[3];
    Require(FindVoxel(beam, row, lattice, voxel_size, index),
            AT_LINE
            "%.7g %.7g %.7g um is not the centre of a voxel of the particle (side %.7g um); -save_centers lists them",
            beam->path, samples->lines[row], point[0], point[1], point[2], voxel_size);
    matches[row] = (Match){PlaceInBox(lattice, index), samples->lines[row]};
  }
  qsort(matches, samples->count, sizeof(Match), CompareMatches);
  for (GlobalIndex n = 1; n < samples->count; n++)
    Require(matches[n].place != matches[n - 1].place, AT_LINE "this point was given already on line %" PetscInt64_FMT,
            beam->path, matches[n].line, matches[n - 1].line);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RequireEveryVoxel(Beam beam, Lattice lattice, PetscReal voxel_size, const Match matches[])
{
  GlobalIndex n = 0;

  PetscFunctionBegin;
  for (VoxelWalk walk = VoxelWalkBegin(lattice); VoxelWalkNext(&walk); n++) {
    PetscReal center[3];
    VoxelCenter(lattice, walk.index, center);
    Require(n < beam->samples.count && matches[n].place == PlaceInBox(lattice, walk.index),
            "%s has %" PetscInt64_FMT " points for %" PetscInt64_FMT
            " voxels: the first that it lacks is %.7g %.7g %.7g um",
            beam->path, beam->samples.count, lattice->sites, center[0] * voxel_size, center[1] * voxel_size,
            center[2] * voxel_size);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BeamFileCheck(Beam beam, Lattice lattice, PetscReal voxel_size)
{
  Match *matches;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(beam->samples.count, &matches));
  PetscErrorCode code = MatchRows(beam, lattice, voxel_size, matches);
  if (!code) code = RequireEveryVoxel(beam, lattice, voxel_size, matches);
  PetscCall(PetscFree(matches));
  PetscFunctionReturn(code);
}

PetscErrorCode BeamFileFill(const Incident *incident, Sites sites, Phasor field[])
{
  Beam beam = incident->beam;

  for (GlobalIndex row = 0; row < beam->samples.count; row++) {
    int index[3];
    const PetscBool found = FindVoxel(beam, row, sites->lattice, incident->voxel_size, index);
    const PetscInt site = found ? SitesFind(sites, index) : -1;
    if (site >= 0) memcpy(field[site], FieldOfSample(beam, row), sizeof(Phasor));
  }
  return PETSC_SUCCESS;
}
