#include "sparse/engine.h"

#if defined(WIDER_ENGINES)
#pragma GCC target("avx512f,fma")
#define SIMD_SINGLE
#include "sparse/engine/sums.h"

const SparseEngine SingleSumsAvx512 = THESE_SUMS;
#endif
