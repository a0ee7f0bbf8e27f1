/* L is the integral of n R / (4 pi |R|^3) over the surface, where R leads from the point to the surface. Near faces are
   integrated exactly, and far ones in groups, by multipoles up to the second order (the method of Barnes and Hut).
   Each lane of a vector has a point of its own. */
#define SIMD_SINGLE
#include "particle/surface/field_state.h"

#include "base/simd.h"

#include <float.h>

/* In voxels. Added in quadrature to distances, so that the logarithms of a point on an edge stay finite. */
#define SOFTENING 1e-5f

/* ---- Elementary functions, to about 1e-6 */

SIMD_INLINE Vector EachLane(Real x) { return x - (Vector){0}; }

/* A mask is the result of a comparison. */
SIMD_INLINE Vector Where(LaneIndices mask, Vector yes, Vector no)
{
  return (Vector)((mask & (LaneIndices)yes) | (~mask & (LaneIndices)no));
}

SIMD_INLINE PetscBool AnyLane(LaneIndices mask)
{
  uint64_t words[SIMD_BYTES / 8], any = 0;
  memcpy(words, &mask, sizeof words);
  for (int n = 0; n < LENGTH_OF(words); n++) any |= words[n];
  return any != 0;
}

SIMD_INLINE Vector LaneSqrt(Vector x)
{
  Real roots[SIMD_REALS];
  memcpy(roots, &x, sizeof x);
#pragma GCC unroll 0
  for (int lane = 0; lane < SIMD_REALS; lane++) roots[lane] = sqrtf(roots[lane]);
  memcpy(&x, roots, sizeof x);
  return x;
}

SIMD_INLINE Vector LaneAbs(Vector x) { return (Vector)((LaneIndices)x & INT32_MAX); }

SIMD_INLINE Vector LaneDot(const Vector a[3], const Vector b[3]) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

SIMD_INLINE Vector Component(const Vector a[3], const Real b[3]) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

/* 1 + x / 3 + x^2 / 5 + ..., to an even number of terms. */
SIMD_INLINE Vector OddSeries(Vector x, int terms)
{
  Vector sum = {0};
#pragma GCC unroll 4
  for (int n = terms - 2; n >= 0; n -= 2) sum = sum * (x * x) + (1.0f / (2 * n + 1) + 1.0f / (2 * n + 3) * x);
  return sum;
}

/* log(x / y). The power of two that is nearest to the ratio comes from the bits, and the rest is 2 artanh(s). */
SIMD_INLINE Vector LaneLogRatio(Vector x, Vector y)
{
  const int one = 1 << (FLT_MANT_DIG - 1); /* in the exponent */
  const LaneIndices power = ((LaneIndices)x - (LaneIndices)y + one / 2) & -one;
  const Vector scaled = (Vector)((LaneIndices)y + power), s = (x - scaled) / (x + scaled);
  return __builtin_convertvector(power, Vector) * (Real)(M_LN2 / one) + 2 * s * OddSeries(s * s, 4);
}

SIMD_INLINE Vector LaneAtan2(Vector y, Vector x)
{
  const Real pi = (Real)PETSC_PI;
  const LaneIndices steep = LaneAbs(y) > LaneAbs(x);
  const Vector small = LaneAbs(Where(steep, x, y)), large = LaneAbs(Where(steep, y, x)) + FLT_MIN;
  const LaneIndices near_diagonal = small > (Real)(M_SQRT2 - 1) * large;
  const Vector t = Where(near_diagonal, small - large, small) / Where(near_diagonal, small + large, large);
  Vector angle = t * OddSeries(-t * t, 6) + Where(near_diagonal, EachLane(pi / 4), EachLane(0));

  angle = Where(steep, pi / 2 - angle, angle);
  angle = Where(x < 0, pi - angle, angle);
  return Where(y < 0, -angle, angle);
}

/* ---- The sums, of 4 pi L before it is made symmetric */

/* The integral of 1 / |R| along an edge, from R = a at its start and the distances of its ends. It is
   log((|b| + b t) / (|a| + a t)), in which a sum that would cancel is rho^2 over the difference. */
SIMD_INLINE Vector EdgePotential(const Real t[3], Real length, const Vector a[3], Vector to_start, Vector to_end)
{
  const Vector start = Component(a, t), end = start + length;
  const Vector across[3] = {a[0] - start * t[0], a[1] - start * t[1], a[2] - start * t[2]};
  const Vector rho_squared = LaneDot(across, across) + SOFTENING * SOFTENING;
  const Vector first = to_start + LaneAbs(start), last = to_end + LaneAbs(end);
  const LaneIndices beside = (start < 0) & (end > 0);

  return LaneAbs(LaneLogRatio(Where(beside, first * last, last), Where(beside, rho_squared, first)));
}

/* The integral of R / |R|^3 over a triangle: its solid angle along the normal (Van Oosterom and Strackee, 1983), and
   each edge's potential along the edge's inward normal. */
SIMD_INLINE void AddFacet(const Facet *facet, const Vector point[3], LaneIndices wanted, Vector sums[3][3])
{
  const Real *n = facet->normal;
  Vector r[3][3], distance[3], along_edges[3] = {{0}};

#pragma GCC unroll 3
  for (int i = 0; i < 3; i++) {
    for (int axis = 0; axis < 3; axis++) r[i][axis] = facet->corner[i][axis] - point[axis];
    distance[i] = LaneSqrt(LaneDot(r[i], r[i]) + SOFTENING * SOFTENING);
  }
  Vector cosine = distance[0] * distance[1] * distance[2];
#pragma GCC unroll 3
  for (int i = 0; i < 3; i++) {
    const int next = (i + 1) % 3;
    const Vector potential = EdgePotential(facet->tangent[i], facet->length[i], r[i], distance[i], distance[next]);
    for (int axis = 0; axis < 3; axis++) along_edges[axis] += potential * facet->tangent[i][axis];
    cosine += distance[(i + 2) % 3] * LaneDot(r[i], r[next]);
  }
  const Vector solid_angle = 2 * LaneAtan2(2 * facet->area * Component(r[0], n), cosine);
#pragma GCC unroll 3
  for (int j = 0; j < 3; j++) {
    const int u = (j + 1) % 3, v = (j + 2) % 3;
    const Vector integral = solid_angle * n[j] + n[u] * along_edges[v] - n[v] * along_edges[u];
    for (int i = 0; i < 3; i++) sums[i][j] += n[i] * Where(wanted, integral, EachLane(0));
  }
}

/* `inverse` is 1 / |R|, or 0 in the lanes that are not wanted. */
SIMD_INLINE void AddGroup(const GroupMultipoles *group, const Vector r[3], Vector inverse, Vector sums[3][3])
{
  const Vector e[3] = {r[0] * inverse, r[1] * inverse, r[2] * inverse};
  const Vector second = inverse * inverse, third = second * inverse, fourth = second * second;

#pragma GCC unroll 3
  for (int i = 0; i < 3; i++) {
    const Real(*q)[3] = group->quadrupole[i];
    const Vector quadrupole[3] = {Component(e, q[0]), Component(e, q[1]), Component(e, q[2])};
    const Vector radial =
        group->charge[i] * second - 3 * third * Component(e, group->dipole[i]) + 7.5f * fourth * LaneDot(quadrupole, e);
    for (int j = 0; j < 3; j++)
      sums[i][j] = sums[i][j] + radial * e[j] + third * group->dipole[i][j] - 3 * fourth * quadrupole[j];
  }
}

/* The lanes walk the tree together. One that has taken a group waits until the others are past its descendants. */
static void SumOverTree(StaticField field, const Vector point[3], Vector result[3][3])
{
  LaneIndices waits_for = {0};
  Vector sums[3][3] = {{{0}}};

  for (int at = 0; at < field->count;) {
    const FacetGroup *group = &field->groups[at];
    const Vector r[3] = {group->center[0] - point[0], group->center[1] - point[1], group->center[2] - point[2]};
    const Vector squared = LaneDot(r, r);
    const LaneIndices walking = waits_for <= at, far = walking & (squared > group->far_squared), near = walking & ~far;
    const PetscBool descend = AnyLane(near);
    if (AnyLane(far))
      AddGroup(&field->multipoles[at], r, Where(far, 1 / LaneSqrt(squared + FLT_MIN), EachLane(0)), sums);
    waits_for = (far & group->next) | (~far & waits_for);
    if (descend && group->next == at + 1)
      for (int n = 0; n < group->count; n++) AddFacet(&field->facets[group->first + n], point, near, sums);
    at = descend ? at + 1 : group->next;
  }
  memcpy(result, sums, sizeof sums);
}

void StaticFieldEvaluate(StaticField field, int count, const PetscReal points[][3], SymmetricTensor tensors[])
{
  for (int first = 0; first < count; first += SIMD_REALS) {
    Vector point[3] = {{0}}, sums[3][3];
    for (int lane = 0; lane < SIMD_REALS; lane++)
      for (int axis = 0; axis < 3; axis++) point[axis][lane] = (Real)points[PetscMin(first + lane, count - 1)][axis];
    SumOverTree(field, point, sums);
    for (int lane = 0; lane < SIMD_REALS && first + lane < count; lane++)
      for (int c = 0; c < 6; c++) {
        const int i = ComponentAxes[c][0], j = ComponentAxes[c][1];
        tensors[first + lane][c] = (sums[i][j][lane] + sums[j][i][lane]) / (8 * PETSC_PI);
      }
  }
}
