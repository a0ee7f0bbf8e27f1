#include "convolution/engine.h"

#if defined(WIDER_ENGINES)
#pragma GCC target("avx512f,fma")
#include "convolution/engine/product.h"

const Engine DoubleEngineAvx512 = THIS_ENGINE;
#endif
