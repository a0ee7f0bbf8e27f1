#include "convolution/circle.h"

int FftRadices(int length, int radix[32])
{
  int passes = 0;
  for (; length % 5 == 0; length /= 5) radix[passes++] = 5;
  while (length > 1) {
    int threes = 0, twos = 0;
    for (int n = length; n % 3 == 0; n /= 3) threes++;
    for (int n = length; n % 2 == 0; n /= 2) twos++;
    if (!threes && !twos) return -1;
    /* Threes take up the twos that would not fill an eight, and two fours are better than an eight and a two. */
    if (threes) radix[passes] = twos % 3 && twos % 3 <= threes ? 6 : 3;
    else radix[passes] = twos == 1 ? 2 : twos % 3 ? 4 : 8;
    length /= radix[passes++];
  }
  return passes;
}

static PetscReal DenseCost(int samples, int circle)
{
  const int half = (samples + 1) / 2, frequencies = circle / 2 + 1;
  return (0.6 * half + 1) * frequencies;
}

/* An even and an odd line share an FFT, so three components take two. */
static PetscReal FftCost(int circle)
{
  int radix[32];
  const int passes = FftRadices(circle, radix);
  return 2.0 / 3 * (60 + circle * (passes < 0 ? 8 * log2(circle) : 2.5 + 1.6 * passes));
}

PetscBool CircleIsDense(int samples, int circle) { return DenseCost(samples, circle) <= FftCost(circle); }

PetscReal CircleCost(int samples, int circle) { return PetscMin(DenseCost(samples, circle), FftCost(circle)); }

int CheapCircle(int samples, int least)
{
  /* Each frequency also costs work on the other axes, and memory. */
  const PetscReal per_point = 6;
  int best = least;
  for (int circle = least + 1; circle <= least + least / 4; circle++)
    if (CircleCost(samples, circle) + per_point * circle < CircleCost(samples, best) + per_point * best) best = circle;
  return best;
}
