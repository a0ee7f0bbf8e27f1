#include "convolution/engine.h"

#if defined(WIDER_ENGINES)
#pragma GCC target("avx2,fma")
#define SIMD_SINGLE
#include "convolution/engine/product.h"

const Engine SingleEngineAvx2 = THIS_ENGINE;
#endif
