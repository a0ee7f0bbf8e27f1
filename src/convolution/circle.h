/* The circles in which an axis is embedded: what a transform on one costs, and which are cheap. */
#pragma once

#include "base/petsc.h"

/* Splits a length into radices 2, 3, 4, 5, 6 and 8, and returns how many; -1 if it has a larger prime factor. */
int FftRadices(int length, int radix[32]);

/* Whether an axis of so many samples is transformed sooner by a dense matrix than by an FFT. */
PetscBool CircleIsDense(int samples, int circle);

/* The cheapest circle of at least so many points. */
int CheapCircle(int samples, int least);

/* About how many cycles it takes to transform one vector of lines of one parity. */
PetscReal CircleCost(int samples, int circle);
