/* Cosine and sine transforms along one axis.

   A line holds a parity's half of the axis, outwards from its centre: sample j lies at x = j, or j + 1/2 on an axis
   of even size. Forwards, frequency f is the sum of the samples times cos or sin(2 pi f x / circle). A sample is the
   sum (or difference) of a function over its two sides, and the backward transform returns its even (or odd) part. */
#pragma once

#include "convolution/engine/fft.h"

typedef struct {
  int half, frequencies, circle;
  int between;           /* 1 if the centre lies between two samples */
  Real *matrix[2][2];    /* of a short axis, by direction and parity, output fastest */
  Fft fft;               /* of a long one */
  Real (*rotation)[2];   /* cos and sin of each frequency's phase at sample 0 */
  Vector *zeros, *waste; /* stand in for the partner of a line that has none */
} Transform;

typedef enum { FORWARDS, BACKWARDS } Direction;

/* The lines of several fields. */
typedef struct {
  Vector *start;
  size_t line_stride, field_stride;
} Lines;

SIMD_INLINE void DenseTile(int rows, int lines, size_t inputs, size_t outputs, const Real *matrix, Lines in, Lines out)
{
  Vector sum[4][2] = {0};
  for (size_t i = 0; i < inputs; i++)
    for (int r = 0; r < rows; r++)
      for (int l = 0; l < lines; l++) sum[r][l] += matrix[i * outputs + r] * in.start[l * in.line_stride + i];
  for (int l = 0; l < lines; l++)
    for (int r = 0; r < rows; r++) out.start[l * out.line_stride + r] = sum[r][l];
}

SIMD_INLINE void DenseLines(int lines, int inputs, int outputs, const Real *matrix, Lines in, Lines out)
{
  int left = outputs;
  for (; left >= 4; left -= 4, matrix += 4, out.start += 4) DenseTile(4, lines, inputs, outputs, matrix, in, out);
  if (left == 3) DenseTile(3, lines, inputs, outputs, matrix, in, out);
  else if (left == 2) DenseTile(2, lines, inputs, outputs, matrix, in, out);
  else if (left == 1) DenseTile(1, lines, inputs, outputs, matrix, in, out);
}

SIMD_INLINE void DenseTransform(const Real *matrix, int inputs, int outputs, size_t lines, Lines in, Lines out)
{
  for (; lines >= 2; lines -= 2, in.start += 2 * in.line_stride, out.start += 2 * out.line_stride)
    DenseLines(2, inputs, outputs, matrix, in, out);
  if (lines) DenseLines(1, inputs, outputs, matrix, in, out);
}

/* An even and an odd line make one line on the whole circle. Samples that overlap there add up. */
static void PairForwards(const Transform *t, const Vector *even, const Vector *odd, Vector *cosines, Vector *sines)
{
  const int half = t->half, circle = t->circle, between = t->between, frequencies = t->frequencies;
  Vector *line = t->fft.line;

  for (int j = half; j < circle; j++) line[j] = (Vector){0};
  for (int j = 0; j < half; j++) line[j] = even[j] + odd[j];
  if (!between) line[0] = 2 * even[0];
  for (int j = !between; j < half; j++) line[circle - j - between] += even[j] - odd[j];
  const Vector *z = FftRun(&t->fft);
  cosines[0] = (Real)0.5 * z[0], sines[0] = (Vector){0};
  for (int f = 1; f < frequencies; f++) {
    const Real c = t->rotation[f][0], s = t->rotation[f][1];
    const Vector sum = (Real)0.25 * (z[f] + z[circle - f]), turned = TimesImaginary(z[f] - z[circle - f], (Real)0.25);
    cosines[f] = c * sum - s * turned, sines[f] = s * sum + c * turned;
  }
}

static void PairBackwards(const Transform *t, const Vector *cosines, const Vector *sines, Vector *even, Vector *odd)
{
  const int half = t->half, circle = t->circle, between = t->between, frequencies = t->frequencies;
  const Real scale = (Real)(0.5 / circle);
  Vector *line = t->fft.line;

  line[0] = cosines[0];
  for (int f = 1; f < frequencies; f++) {
    const Real c = t->rotation[f][0], s = t->rotation[f][1];
    const Vector middle = c * cosines[f] + s * sines[f], turned = TimesI(s * cosines[f] - c * sines[f]);
    if (2 * f == circle) line[f] = middle;
    else line[f] = middle - turned, line[circle - f] = middle + turned;
  }
  const Vector *z = FftRun(&t->fft);
  for (int j = 0; j < half; j++) {
    const Vector plus = z[j], minus = z[j + between ? circle - j - between : 0];
    even[j] = scale * (plus + minus), odd[j] = scale * (plus - minus);
  }
}

static int NextField(int fields, const unsigned char odd[], int axis, int parity, int after)
{
  int f = after + 1;
  while (f < fields && (odd[f] >> axis & 1) != parity) f++;
  return f;
}

/* Transforms so many lines of each field. odd[field] is the set of axes along which it is odd. */
static void TransformFields(const Transform *t, Direction direction, int axis, int fields, const unsigned char odd[],
                            size_t lines, Lines in, Lines out)
{
  const int inputs = direction == FORWARDS ? t->half : t->frequencies, outputs = t->half + t->frequencies - inputs;

  if (t->matrix[0][0]) {
    for (int f = 0; f < fields; f++, in.start += in.field_stride, out.start += out.field_stride)
      DenseTransform(t->matrix[direction][odd[f] >> axis & 1], inputs, outputs, lines, in, out);
    return;
  }
  for (int pair[] = {-1, -1};;) {
    for (int p = 0; p < 2; p++) pair[p] = NextField(fields, odd, axis, p, pair[p]);
    if (pair[0] >= fields && pair[1] >= fields) return;
    for (size_t l = 0; l < lines; l++) {
      Vector *from[2], *to[2];
      for (int p = 0; p < 2; p++) {
        from[p] = pair[p] < fields ? in.start + pair[p] * in.field_stride + l * in.line_stride : t->zeros;
        to[p] = pair[p] < fields ? out.start + pair[p] * out.field_stride + l * out.line_stride : t->waste;
      }
      if (direction == FORWARDS) PairForwards(t, from[0], from[1], to[0], to[1]);
      else PairBackwards(t, from[0], from[1], to[0], to[1]);
    }
  }
}

static PetscErrorCode TransformCreateDense(Transform *t)
{
  const size_t entries = (size_t)t->half * t->frequencies;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(4 * entries, &t->matrix[0][0]));
  for (int i = 1; i < 4; i++) t->matrix[i / 2][i % 2] = t->matrix[0][0] + i * entries;
  for (int f = 0; f < t->frequencies; f++)
    for (int j = 0; j < t->half; j++) {
      const double phase = M_PI * (f * (2 * j + t->between) % (2 * t->circle)) / t->circle;
      const double wave[] = {cos(phase), sin(phase)}, weight = (f && 2 * f < t->circle ? 2.0 : 1.0) / t->circle;
      for (int parity = 0; parity < 2; parity++) {
        t->matrix[FORWARDS][parity][j * t->frequencies + f] = (Real)wave[parity];
        t->matrix[BACKWARDS][parity][f * t->half + j] = (Real)(weight * wave[parity]);
      }
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TransformCreate(int samples, int circle, Transform *t)
{
  PetscFunctionBegin;
  *t = (Transform){
      .half = (samples + 1) / 2, .frequencies = circle / 2 + 1, .circle = circle, .between = 1 - samples % 2};
  if (CircleIsDense(samples, circle)) PetscFunctionReturn(TransformCreateDense(t));
  const int longest = PetscMax(t->half, t->frequencies);
  PetscCall(FftCreate(circle, &t->fft));
  PetscCall(AlignedAllocate(2 * sizeof(Vector) * longest, &t->zeros));
  t->waste = t->zeros + longest;
  PetscCall(PetscMalloc1(t->frequencies, &t->rotation));
  for (int f = 0; f < t->frequencies; f++) {
    t->rotation[f][0] = (Real)cos(M_PI * f * t->between / circle);
    t->rotation[f][1] = (Real)sin(M_PI * f * t->between / circle);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TransformDestroy(Transform *t)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(t->matrix[0][0]));
  PetscCall(FftDestroy(&t->fft));
  PetscCall(AlignedFree(&t->zeros));
  PetscCall(PetscFree(t->rotation));
  PetscFunctionReturn(PETSC_SUCCESS);
}
