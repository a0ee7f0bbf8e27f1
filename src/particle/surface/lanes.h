/* Elementary functions of each real in a vector, to about 1e-9. */
#pragma once

#include "base/petsc.h"
#include "base/simd.h"

#include <float.h>

typedef uint64_t LaneBits __attribute__((vector_size(SIMD_BYTES)));

SIMD_INLINE Vector EachLane(Real x) { return x - (Vector){0}; }

/* A mask is the result of a comparison. */
SIMD_INLINE Vector Where(LaneIndices mask, Vector yes, Vector no)
{
  return (Vector)((mask & (LaneIndices)yes) | (~mask & (LaneIndices)no));
}

SIMD_INLINE PetscBool AnyLane(LaneIndices mask)
{
  LaneIndex any = 0;
  for (int lane = 0; lane < SIMD_REALS; lane++) any |= mask[lane];
  return any != 0;
}

SIMD_INLINE Vector LaneSqrt(Vector x)
{
  Vector root;
  for (int lane = 0; lane < SIMD_REALS; lane++) root[lane] = sqrt(x[lane]);
  return root;
}

SIMD_INLINE Vector LaneAbs(Vector x) { return (Vector)((LaneIndices)x & INT64_MAX); }

SIMD_INLINE Vector LaneDot(const Vector a[3], const Vector b[3]) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

/* 1 + x / 3 + x^2 / 5 + ..., to an even number of terms. */
SIMD_INLINE Vector OddSeries(Vector x, int terms)
{
  Vector sum = {0};
#pragma GCC unroll 8
  for (int n = terms - 2; n >= 0; n -= 2) sum = sum * (x * x) + (1.0 / (2 * n + 1) + 1.0 / (2 * n + 3) * x);
  return sum;
}

/* log(x / y) for x >= y > 0. The power of two nearest to the ratio comes from the bits; the rest is 2 artanh(s). */
SIMD_INLINE Vector LaneLogRatio(Vector x, Vector y)
{
  enum { FRACTION_BITS = 52 };
  const Vector shifter = EachLane(0x1p52); /* whose last bit counts ones */
  const LaneBits power = ((LaneBits)x - (LaneBits)y + (1ULL << (FRACTION_BITS - 1))) >> FRACTION_BITS;
  const Vector scaled = (Vector)((LaneBits)y + (power << FRACTION_BITS)), s = (x - scaled) / (x + scaled);
  return ((Vector)(power | (LaneBits)shifter) - shifter) * M_LN2 + 2 * s * OddSeries(s * s, 6);
}

SIMD_INLINE Vector LaneAtan2(Vector y, Vector x)
{
  const LaneIndices steep = LaneAbs(y) > LaneAbs(x);
  const Vector small = LaneAbs(Where(steep, x, y)), large = LaneAbs(Where(steep, y, x)) + DBL_MIN;
  const LaneIndices near_diagonal = small > (M_SQRT2 - 1) * large;
  const Vector t = Where(near_diagonal, small - large, small) / Where(near_diagonal, small + large, large);
  Vector angle = t * OddSeries(-t * t, 10) + Where(near_diagonal, EachLane(PETSC_PI / 4), EachLane(0));

  angle = Where(steep, PETSC_PI / 2 - angle, angle);
  angle = Where(x < 0, PETSC_PI - angle, angle);
  return Where(y < 0, -angle, angle);
}
