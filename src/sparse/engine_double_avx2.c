#include "sparse/engine.h"

#if defined(WIDER_ENGINES)
#pragma GCC target("avx2,fma")
#include "sparse/engine/sums.h"

const SparseEngine DoubleSumsAvx2 = THESE_SUMS;
#endif
