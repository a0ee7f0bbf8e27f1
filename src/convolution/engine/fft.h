/* Forward FFTs of one line in each lane of a vector.

   Lengths with no prime factor above 5 take Stockham's algorithm, which needs no planning and keeps the lanes apart, so
   it runs at the CPU's full width. FFTW does every other length. */
#pragma once

#include "base/aligned.h"
#include "base/simd.h"
#include "convolution/circle.h"

#include <fftw3.h>

#if defined(SIMD_SINGLE)
#define FFTW(name) fftwf_##name
#else
#define FFTW(name) fftw_##name
#endif

typedef struct {
  int length, passes, radix[32];
  Complex *twiddles; /* in the order of their use */
  Vector *line, *spare;
  FFTW(plan) plan;
} Fft;

SIMD_INLINE void Butterfly2(Vector *a, Vector *b)
{
  const Vector sum = *a + *b;
  *b = *a - *b;
  *a = sum;
}

SIMD_INLINE void Butterfly3(Vector x[3])
{
  const Vector sum = x[1] + x[2], middle = x[0] - (Real)0.5 * sum;
  const Vector turned = TimesImaginary(x[1] - x[2], (Real)0.86602540378443864676);
  x[0] += sum, x[1] = middle - turned, x[2] = middle + turned;
}

SIMD_INLINE void Butterfly4(Vector x[4])
{
  const Vector even = x[0] + x[2], odd = x[1] + x[3], rest = x[0] - x[2], turned = TimesI(x[1] - x[3]);
  x[0] = even + odd, x[1] = rest - turned, x[2] = even - odd, x[3] = rest + turned;
}

SIMD_INLINE void Butterfly5(Vector x[5])
{
  const Real cos1 = (Real)0.30901699437494742410, cos2 = (Real)-0.80901699437494742410;
  const Real sin1 = (Real)0.95105651629515357212, sin2 = (Real)0.58778525229247312917;
  const Vector sum1 = x[1] + x[4], sum2 = x[2] + x[3], difference1 = x[1] - x[4], difference2 = x[2] - x[3];
  const Vector middle1 = x[0] + cos1 * sum1 + cos2 * sum2, middle2 = x[0] + cos2 * sum1 + cos1 * sum2;
  const Vector turned1 = TimesImaginary(difference1, sin1) + TimesImaginary(difference2, sin2);
  const Vector turned2 = TimesImaginary(difference1, sin2) - TimesImaginary(difference2, sin1);
  x[0] += sum1 + sum2;
  x[1] = middle1 - turned1, x[4] = middle1 + turned1, x[2] = middle2 - turned2, x[3] = middle2 + turned2;
}

SIMD_INLINE void Butterfly6(Vector x[6])
{
  Vector sums[] = {x[0] + x[3], x[2] + x[5], x[4] + x[1]}, differences[] = {x[0] - x[3], x[2] - x[5], x[4] - x[1]};
  Butterfly3(sums), Butterfly3(differences);
  x[0] = sums[0], x[4] = sums[1], x[2] = sums[2], x[3] = differences[0], x[1] = differences[1], x[5] = differences[2];
}

SIMD_INLINE void Butterfly8(Vector x[8])
{
  Vector even[] = {x[0], x[2], x[4], x[6]}, odd[] = {x[1], x[3], x[5], x[7]};
  Butterfly4(even), Butterfly4(odd);
  odd[1] = (Real)M_SQRT1_2 * (odd[1] - TimesI(odd[1]));
  odd[2] = -TimesI(odd[2]);
  odd[3] = (Real)-M_SQRT1_2 * (odd[3] + TimesI(odd[3]));
  for (int k = 0; k < 4; k++) x[k] = even[k] + odd[k], x[k + 4] = even[k] - odd[k];
}

SIMD_INLINE void Butterfly(int radix, Vector x[8])
{
  if (radix == 2) Butterfly2(&x[0], &x[1]);
  else if (radix == 3) Butterfly3(x);
  else if (radix == 4) Butterfly4(x);
  else if (radix == 5) Butterfly5(x);
  else if (radix == 6) Butterfly6(x);
  else Butterfly8(x);
}

/* Turns `stride` interleaved transforms of length radix * parts into radix * stride of length `parts`. */
SIMD_INLINE void FftPass(int radix, size_t parts, size_t stride, const Complex *restrict twiddles,
                         const Vector *restrict in, Vector *restrict out)
{
  Vector x[8];
  for (size_t q = 0; q < stride; q++) {
    for (int k = 0; k < radix; k++) x[k] = in[q + k * stride * parts];
    Butterfly(radix, x);
    for (int k = 0; k < radix; k++) out[q + k * stride] = x[k];
  }
  for (size_t p = 1; p < parts; p++, twiddles += radix - 1)
    for (size_t q = 0; q < stride; q++) {
      for (int k = 0; k < radix; k++) x[k] = in[q + p * stride + k * stride * parts];
      Butterfly(radix, x);
      for (int k = 1; k < radix; k++) x[k] = TimesComplex(x[k], twiddles[k - 1]);
      for (int k = 0; k < radix; k++) out[q + p * stride * radix + k * stride] = x[k];
    }
}

/* Transforms fft->line, and returns where the result is. */
static const Vector *FftRun(const Fft *fft)
{
  Vector *in = fft->line, *out = fft->spare;
  const Complex *twiddles = fft->twiddles;
  int parts = fft->length, stride = 1;

  if (fft->plan) {
    FFTW(execute)(fft->plan);
    return out;
  }
  for (int pass = 0; pass < fft->passes; pass++) {
    const int radix = fft->radix[pass];
    parts /= radix;
    if (radix == 2) FftPass(2, parts, stride, twiddles, in, out);
    else if (radix == 3) FftPass(3, parts, stride, twiddles, in, out);
    else if (radix == 4) FftPass(4, parts, stride, twiddles, in, out);
    else if (radix == 5) FftPass(5, parts, stride, twiddles, in, out);
    else if (radix == 6) FftPass(6, parts, stride, twiddles, in, out);
    else FftPass(8, parts, stride, twiddles, in, out);
    twiddles += (size_t)(parts - 1) * (radix - 1);
    stride *= radix;
    Vector *done = out;
    out = in, in = done;
  }
  return in;
}

static PetscErrorCode FftCreate(int length, Fft *fft)
{
  PetscFunctionBegin;
  *fft = (Fft){.length = length};
  PetscCall(AlignedAllocate(2 * sizeof(Vector) * length, &fft->line));
  fft->spare = fft->line + length;
  fft->passes = FftRadices(length, fft->radix);
  if (fft->passes < 0) {
    fft->plan = FFTW(plan_many_dft)(1, &length, LANES, (void *)fft->line, NULL, LANES, 1, (void *)fft->spare, NULL,
                                    LANES, 1, FFTW_FORWARD, FFTW_ESTIMATE | FFTW_DESTROY_INPUT);
    PetscCheck(fft->plan, PETSC_COMM_SELF, PETSC_ERR_LIB, "FFTW has no plan for length %d", length);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(PetscMalloc1(length, &fft->twiddles));
  Complex *twiddle = fft->twiddles;
  for (int pass = 0, n = length; pass < fft->passes; n /= fft->radix[pass++])
    for (int p = 1; p < n / fft->radix[pass]; p++)
      for (int k = 1; k < fft->radix[pass]; k++) *twiddle++ = (Complex)cexp(-2 * M_PI * I * p * k / n);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FftDestroy(Fft *fft)
{
  PetscFunctionBegin;
  if (fft->plan) FFTW(destroy_plan)(fft->plan);
  PetscCall(PetscFree(fft->twiddles));
  PetscCall(AlignedFree(&fft->line));
  PetscFunctionReturn(PETSC_SUCCESS);
}
