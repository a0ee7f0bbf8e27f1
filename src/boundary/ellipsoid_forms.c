#include "boundary/ellipsoid_forms.h"

#include "particle/voxels.h"

enum { CHORDS = 8 }; /* along each side of a voxel */

/* ---- Shares */

/* Adds the part of a voxel that chords along one axis find, times a weight. */
static void AddChords(const Ellipsoid *ellipsoid, const PetscReal voxel[3], int axis, PetscReal weight, Portion *sum)
{
  const int across[2] = {(axis + 1) % 3, (axis + 2) % 3};
  const PetscReal middle = ellipsoid->center[axis] - voxel[axis];
  PetscReal place[2][CHORDS], level[2][CHORDS];

  for (int side = 0; side < 2; side++) {
    const PetscReal center = ellipsoid->center[across[side]] - voxel[across[side]];
    const PetscReal radius = ellipsoid->radii[across[side]];
    const PetscReal low = PetscMax(center - radius, -0.5), step = (PetscMin(center + radius, 0.5) - low) / CHORDS;
    weight *= step;
    for (int n = 0; n < CHORDS; n++) {
      place[side][n] = low + (n + 0.5) * step;
      level[side][n] = PetscSqr((place[side][n] - center) / radius);
    }
  }
  for (int m = 0; m < CHORDS; m++)
    for (int n = 0; n < CHORDS; n++) {
      const PetscReal half = ellipsoid->radii[axis] * sqrt(PetscMax(1 - level[0][m] - level[1][n], 0));
      const PetscReal low = PetscMax(middle - half, -0.5), high = PetscMin(middle + half, 0.5);
      const PetscReal volume = weight * PetscMax(high - low, 0);
      sum->share += volume;
      sum->moment[axis] += volume * (low + high) / 2;
      sum->moment[across[0]] += volume * place[0][m];
      sum->moment[across[1]] += volume * place[1][n];
    }
}

/* Chords along the normal are the most accurate. Weighting the three axes by it keeps the ellipsoid's symmetry. */
Portion EllipsoidPortion(const Ellipsoid *ellipsoid, const PetscReal voxel[3])
{
  const VoxelPlace place = EllipsoidPlaceOf(ellipsoid, voxel);
  Portion portion = {.domain = ellipsoid->domain, .share = place == VOXEL_INSIDE};
  SymmetricTensor normals;
  PetscReal weight[3], total = 0;

  if (place != VOXEL_CUT) return portion;
  (void)EllipsoidDistance(ellipsoid, voxel, normals);
  for (int a = 0; a < 3; a++) {
    weight[a] = PetscMax(normals[TensorSlot(a, a)] - 0.25, 0);
    total += weight[a];
  }
  for (int a = 0; a < 3; a++)
    if (weight[a] > 0) AddChords(ellipsoid, voxel, a, weight[a] / total, &portion);
  return portion;
}

/* n n for the direction of a vector; a third of the identity if it has none. */
static void Projector(const PetscReal vector[3], SymmetricTensor normals)
{
  const PetscReal square = RealDot(vector, vector);

  for (int a = 0; a < 3; a++)
    for (int b = a; b < 3; b++)
      normals[TensorSlot(a, b)] = square > PETSC_SMALL * PETSC_SMALL ? vector[a] * vector[b] / square : (a == b) / 3.0;
}

PetscReal EllipsoidDistance(const Ellipsoid *ellipsoid, const PetscReal point[3], SymmetricTensor normals)
{
  const PetscReal *radii = ellipsoid->radii;
  PetscReal scaled[3], gradient[3];

  for (int a = 0; a < 3; a++) {
    scaled[a] = (point[a] - ellipsoid->center[a]) / radii[a];
    gradient[a] = scaled[a] / radii[a];
  }
  Projector(gradient, normals);
  const PetscReal level = sqrt(RealDot(scaled, scaled));
  if (level < PETSC_SMALL) return -PetscMin(radii[0], PetscMin(radii[1], radii[2]));
  return (level - 1) * level / sqrt(RealDot(gradient, gradient));
}

/* ---- Depolarization */

/* Carlson's elliptic integral R_D, by duplication until the arguments all but agree. */
static PetscReal CarlsonD(PetscReal x, PetscReal y, PetscReal z)
{
  PetscReal sum = 0, scale = 1;

  while (fabs(x - z) + fabs(y - z) > 1e-5 * z) {
    const PetscReal shift = sqrt(x * y) + sqrt(y * z) + sqrt(z * x);
    sum += 3 * scale / (sqrt(z) * (z + shift));
    scale /= 4;
    x = (x + shift) / 4;
    y = (y + shift) / 4;
    z = (z + shift) / 4;
  }
  const PetscReal mean = (x + y + 3 * z) / 5;
  return sum + scale / (mean * sqrt(mean));
}

void EllipsoidFactors(const PetscReal radii[3], PetscReal factors[3])
{
  for (int a = 0; a < 3; a++)
    factors[a] = radii[0] * radii[1] * radii[2] / 3 *
                 CarlsonD(PetscSqr(radii[(a + 1) % 3]), PetscSqr(radii[(a + 2) % 3]), PetscSqr(radii[a]));
}

/* The amount by which the squared radii of the confocal ellipsoid through a point are larger; 0 inside. Newton's method
   approaches it from below. */
static PetscReal ConfocalShift(const PetscReal radii[3], const PetscReal offset[3])
{
  const PetscReal largest = PetscMax(radii[0], PetscMax(radii[1], radii[2]));
  PetscReal shift = PetscMax(RealDot(offset, offset) - largest * largest, 0);

  for (;;) {
    PetscReal excess = -1, slope = 0;
    for (int a = 0; a < 3; a++) {
      const PetscReal square = radii[a] * radii[a] + shift, term = offset[a] * offset[a] / square;
      excess += term;
      slope += term / square;
    }
    if (excess < 1e-12) return shift;
    shift += excess / slope;
  }
}

/* Confocal ellipsoids make the same field outside for the same moment, and L jumps by n n at the surface. */
void EllipsoidAddOuterDepolarization(const Ellipsoid *ellipsoid, const PetscReal point[3], PetscReal weight,
                                     SymmetricTensor sum)
{
  PetscReal offset[3], radii[3], gradient[3], factors[3];
  SymmetricTensor normals;

  for (int a = 0; a < 3; a++) offset[a] = point[a] - ellipsoid->center[a];
  const PetscReal shift = ConfocalShift(ellipsoid->radii, offset);
  for (int a = 0; a < 3; a++) {
    radii[a] = sqrt(PetscSqr(ellipsoid->radii[a]) + shift);
    gradient[a] = offset[a] / PetscSqr(radii[a]);
    weight *= ellipsoid->radii[a] / radii[a];
  }
  Projector(gradient, normals);
  EllipsoidFactors(radii, factors);
  AddTensor(-weight, normals, sum);
  for (int a = 0; a < 3; a++) sum[TensorSlot(a, a)] += weight * factors[a];
}

void AddPointDepolarization(PetscReal volume, const PetscReal offset[3], SymmetricTensor sum)
{
  const PetscReal inverse_square = 1 / RealDot(offset, offset);
  const PetscReal strength = volume / (4 * PETSC_PI) * inverse_square * sqrt(inverse_square);

  for (int a = 0; a < 3; a++)
    for (int b = a; b < 3; b++)
      sum[TensorSlot(a, b)] += strength * ((a == b) - 3 * inverse_square * offset[a] * offset[b]);
}
