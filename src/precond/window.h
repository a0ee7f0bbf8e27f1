/* The weights by which Green's tensor fades with the offset before it is folded onto a circle. */
#pragma once

#include "layout/sites.h"

/* T. Chan's triangle, 1 - offset / size. */
static inline PetscReal ChanWeight(int offset, int size) { return 1 - (PetscReal)offset / size; }

/* The overlap of the particle's shadow on the plane of U and V with itself, at each offset u + size[U] v: 1 at 0, and
   the mean over the signs of the offset. For a box it is the product of two triangles. */
PetscErrorCode ShadowOverlap(Sites, PetscReal window[]);
