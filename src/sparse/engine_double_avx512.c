#include "sparse/engine.h"

#if defined(WIDER_ENGINES)
#pragma GCC target("avx512f,fma")
#include "sparse/engine/sums.h"

const SparseEngine DoubleSumsAvx512 = THESE_SUMS;
#endif
