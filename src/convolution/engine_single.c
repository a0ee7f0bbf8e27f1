#define SIMD_SINGLE
#include "convolution/engine/product.h"

const Engine SingleEngine = THIS_ENGINE;
