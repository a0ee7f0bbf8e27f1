#define SIMD_SINGLE
#include "sparse/engine/sums.h"

const SparseEngine SingleSums = THESE_SUMS;
