/* The convolution of minus the smooth part over the coarse grid. */
#pragma once

#include "convolution/convolution.h"
#include "sparse/split.h"

typedef struct {
  int nodes[3];   /* along U, V and W */
  int plateau[3]; /* up to this offset the kernel is whole, and beyond it fades, so that it is smooth on the circle */
  int offsets[3]; /* it is 0 from this one on */
  ConvolutionForm form;
} SmoothPlan;

/* The box is the lattice's, along x, y and z. */
SmoothPlan SmoothPlanOf(const Split *, const int box[3], PetscBool single);

/* Collective. The sectors are those of the nodes. */
PetscErrorCode SmoothCreate(Sectors, const Split *, const SmoothPlan *, PetscReal kd, Convolution *);
