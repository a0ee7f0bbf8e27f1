#include "convolution/engine.h"

#if defined(WIDER_ENGINES)
#pragma GCC target("avx2,fma")
#include "convolution/engine/product.h"

const Engine DoubleEngineAvx2 = THIS_ENGINE;
#endif
