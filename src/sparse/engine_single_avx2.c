#include "sparse/engine.h"

#if defined(WIDER_ENGINES)
#pragma GCC target("avx2,fma")
#define SIMD_SINGLE
#include "sparse/engine/sums.h"

const SparseEngine SingleSumsAvx2 = THESE_SUMS;
#endif
