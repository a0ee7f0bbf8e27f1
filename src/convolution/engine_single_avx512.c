#include "convolution/engine.h"

#if defined(WIDER_ENGINES)
#pragma GCC target("avx512f,fma")
#define SIMD_SINGLE
#include "convolution/engine/product.h"

const Engine SingleEngineAvx512 = THIS_ENGINE;
#endif
