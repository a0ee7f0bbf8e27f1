#include "sparse/engine/sums.h"

const SparseEngine DoubleSums = THESE_SUMS;
