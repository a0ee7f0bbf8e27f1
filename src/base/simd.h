/* Vectors of complex numbers, as wide as the CPU that we compile for has them, real and imaginary parts in turn.
   A file that defines SIMD_SINGLE first gets them in single precision. */
#pragma once

#include <complex.h>

#if defined(__AVX512F__)
#define SIMD_BYTES 64
#elif defined(__AVX__)
#define SIMD_BYTES 32
#else
#define SIMD_BYTES 16
#endif

#if defined(SIMD_SINGLE)
typedef float Real;
typedef float complex Complex;
typedef int LaneIndex;
#define SIMD_REALS (SIMD_BYTES / 4)
#else
typedef double Real;
typedef double complex Complex;
typedef long long LaneIndex;
#define SIMD_REALS (SIMD_BYTES / 8)
#endif

enum { LANES = SIMD_REALS / 2 }; /* complex numbers in a vector */

typedef Real Vector __attribute__((vector_size(SIMD_BYTES), may_alias));
typedef LaneIndex LaneIndices __attribute__((vector_size(SIMD_BYTES)));

#define SIMD_INLINE static inline __attribute__((always_inline))

#if SIMD_REALS == 2
#define EACH_REAL(f) f(0), f(1)
#elif SIMD_REALS == 4
#define EACH_REAL(f) f(0), f(1), f(2), f(3)
#elif SIMD_REALS == 8
#define EACH_REAL(f) f(0), f(1), f(2), f(3), f(4), f(5), f(6), f(7)
#else
#define EACH_REAL(f)                                                                                                   \
  f(0), f(1), f(2), f(3), f(4), f(5), f(6), f(7), f(8), f(9), f(10), f(11), f(12), f(13), f(14), f(15)
#endif

/* Real i of the result is real source(i) of a followed by b. */
#if defined(__clang__)
#define SHUFFLE(a, b, source) __builtin_shufflevector(a, b, EACH_REAL(source))
#else
#define SHUFFLE(a, b, source) __builtin_shuffle(a, b, (LaneIndices){EACH_REAL(source)})
#endif

#define SOURCE_SWAPPED(i) ((i) ^ 1)
#define SOURCE_REAL(i) ((i) & ~1)
#define SOURCE_IMAGINARY(i) ((i) | 1)
#define SOURCE_LOW(i) ((i) / 4 * 2 + (i) % 2 + (i) / 2 % 2 * SIMD_REALS)
#define SOURCE_HIGH(i) (SOURCE_LOW(i) + SIMD_REALS / 2)
#define SIGN_OF_I(i) ((i) % 2 ? 1 : -1)

SIMD_INLINE Vector Swapped(Vector x) { return SHUFFLE(x, x, SOURCE_SWAPPED); }
SIMD_INLINE Vector RealParts(Vector x) { return SHUFFLE(x, x, SOURCE_REAL); }
SIMD_INLINE Vector ImaginaryParts(Vector x) { return SHUFFLE(x, x, SOURCE_IMAGINARY); }

/* i f x, for a real f. */
SIMD_INLINE Vector TimesImaginary(Vector x, Real f) { return Swapped(x) * (f * (Vector){EACH_REAL(SIGN_OF_I)}); }
SIMD_INLINE Vector TimesI(Vector x) { return TimesImaginary(x, 1); }
SIMD_INLINE Vector TimesComplex(Vector x, Complex f) { return __real__ f * x + TimesImaginary(x, __imag__ f); }

/* Transposes a square of LANES by LANES complex numbers. */
SIMD_INLINE void TransposeLanes(const Vector in[LANES], Vector out[LANES])
{
  Vector x[LANES], y[LANES];
  for (int i = 0; i < LANES; i++) x[i] = in[i];
#pragma GCC unroll 4
  for (int width = 1; width < LANES; width *= 2) {
    for (int i = 0; i < LANES / 2; i++) {
      y[2 * i] = SHUFFLE(x[i], x[i + LANES / 2], SOURCE_LOW);
      y[2 * i + 1] = SHUFFLE(x[i], x[i + LANES / 2], SOURCE_HIGH);
    }
    for (int i = 0; i < LANES; i++) x[i] = y[i];
  }
  for (int i = 0; i < LANES; i++) out[i] = x[i];
}

/* A sum of products of complex numbers, from which the product with or without conjugation follows. */
typedef struct {
  Vector straight, crossed;
} Dot;

SIMD_INLINE void Accumulate(Dot *dot, Vector a, Vector b) { dot->straight += a * b, dot->crossed += a * Swapped(b); }

SIMD_INLINE Real SumReals(Vector x, Real imaginary_sign)
{
  Real sum = 0;
  for (int i = 0; i < 2 * LANES; i++) sum += i % 2 ? imaginary_sign * x[i] : x[i];
  return sum;
}

SIMD_INLINE Complex Plain(Dot dot) { return SumReals(dot.straight, -1) + SumReals(dot.crossed, 1) * I; }
SIMD_INLINE Complex Conjugated(Dot dot) { return SumReals(dot.straight, 1) + SumReals(dot.crossed, -1) * I; }
