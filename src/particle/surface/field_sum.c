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
#pragma GCC unroll 1 /* left as a loop, it becomes one instruction */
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

/* atan2(|y|, x) */
SIMD_INLINE Vector LaneAngle(Vector x, Vector y)
{
  const Real pi = (Real)PETSC_PI;
  const LaneIndices steep = LaneAbs(y) > LaneAbs(x);
  const Vector small = LaneAbs(Where(steep, x, y)), large = LaneAbs(Where(steep, y, x)) + FLT_MIN;
  const LaneIndices near_diagonal = small > (Real)(M_SQRT2 - 1) * large;
  const Vector t = Where(near_diagonal, small - large, small) / Where(near_diagonal, small + large, large);
  Vector angle = t * OddSeries(-t * t, 6) + Where(near_diagonal, EachLane(pi / 4), EachLane(0));

  angle = Where(steep, pi / 2 - angle, angle);
  return Where(x < 0, pi - angle, angle);
}

/* ---- The sums, of 4 pi L before it is made symmetric */

/* An edge as a point sees it. The formulas that take it avoid every difference that would cancel beside a long edge. */
typedef struct {
  Vector start, end;       /* the places of its ends along its line, from the foot of the point */
  Vector to_start, to_end; /* their distances */
  Vector offset, height;   /* of its line: outwards in the facet's plane, and (without sign) across that */
  Vector rho_squared;      /* of the distance of its line */
  LaneIndices beside;      /* whether the foot is between the ends */
} EdgeView;

/* The integral of 1 / |R| along it: log((to_end + end) / (to_start + start)). */
SIMD_INLINE Vector EdgePotential(const EdgeView *edge)
{
  const Vector first = edge->to_start + LaneAbs(edge->start), last = edge->to_end + LaneAbs(edge->end);
  return LaneAbs(LaneLogRatio(Where(edge->beside, first * last, last), Where(edge->beside, edge->rho_squared, first)));
}

/* Turns a complex number by half the solid angle of the triangle between the edge and the point's foot on the facet's
   plane. The formula is that of Van Oosterom and Strackee (1983). */
SIMD_INLINE void TurnByEdge(const EdgeView *edge, Real length, Vector *real, Vector *imaginary)
{
  const Vector scale = 1 / (edge->to_start * edge->to_end + LaneAbs(edge->start * edge->end));
  const Vector across = edge->rho_squared * scale;
  const Vector along = across * scale * (edge->to_start * edge->to_start + edge->end * edge->end);
  const Vector cosine =
      Where(edge->beside, along, EachLane(1)) + across + edge->height * (edge->to_start + edge->to_end) * scale;
  const Vector sine = edge->offset * length * scale, old = *real;

  *real = old * cosine - *imaginary * sine;
  *imaginary = old * sine + *imaginary * cosine;
}

/* The integral of R / |R|^3 over a triangle: its solid angle along the normal, less each edge's potential along the
   edge's outward normal. */
SIMD_INLINE void AddFacet(const Facet *facet, const Vector point[3], LaneIndices wanted, Vector sums[3][3])
{
  Vector r[3][3], distance[3], integral[3] = {{0}}, real = EachLane(1), imaginary = EachLane(0);

#pragma GCC unroll 3
  for (int i = 0; i < 3; i++) {
    for (int axis = 0; axis < 3; axis++) r[i][axis] = facet->edges[i].start[axis] - point[axis];
    distance[i] = LaneSqrt(LaneDot(r[i], r[i]) + SOFTENING * SOFTENING);
  }
  const Vector height = Component(r[0], facet->normal);
#pragma GCC unroll 3
  for (int i = 0; i < 3; i++) {
    const FacetEdge *edge = &facet->edges[i];
    const Vector start = Component(r[i], edge->tangent), end = Component(r[(i + 1) % 3], edge->tangent);
    const Vector offset = Component(r[i], edge->outward);
    const EdgeView view = {.start = start,
                           .end = end,
                           .to_start = distance[i],
                           .to_end = distance[(i + 1) % 3],
                           .offset = offset,
                           .height = LaneAbs(height),
                           .rho_squared = offset * offset + height * height + SOFTENING * SOFTENING,
                           .beside = (start < 0) & (end > 0)};
    const Vector potential = EdgePotential(&view);
    for (int axis = 0; axis < 3; axis++) integral[axis] -= potential * edge->outward[axis];
    TurnByEdge(&view, edge->length, &real, &imaginary);
  }
  const Vector solid_angle = LaneAngle(real, imaginary) * Where(height < 0, EachLane(-2), EachLane(2));
#pragma GCC unroll 3
  for (int j = 0; j < 3; j++) {
    const Vector whole = Where(wanted, integral[j] + solid_angle * facet->normal[j], EachLane(0));
    for (int i = 0; i < 3; i++) sums[i][j] += facet->normal[i] * whole;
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
