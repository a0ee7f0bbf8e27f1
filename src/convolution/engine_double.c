#include "convolution/engine/product.h"

const Engine DoubleEngine = THIS_ENGINE;
