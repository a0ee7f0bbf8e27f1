/* Green's tensor as a short part plus a smooth one. Lengths are in voxels, and docs/sparse.md has the method.

   The smooth part is the field of a ball in place of a point. By the mean value theorem that is the point's own field
   outside the ball, so the short part ends there, and it is real. The ball's density is Kaiser and Bessel's, whose
   spectrum all but ends where that of the coarse grid does. */
#pragma once

#include "physics/interaction.h"

enum { MOST_SPLIT_ORDER = 24 };

typedef struct {
  PetscReal spacing; /* of the coarse grid's nodes */
  PetscReal radius;  /* of the ball */
  int order;         /* a site is spread over so many nodes along each axis */
  PetscReal error;   /* a bound on the norm of the matrix that the split leaves out */
} Split;

/* The cheapest with this spacing whose error is within that asked, or the best there is. It serves any smaller kd too.
   The length is that of the particle, and kd times the spacing must be under LARGEST_NODE_PHASE. */
#define LARGEST_NODE_PHASE 1.3
Split SplitCreate(PetscReal spacing, PetscReal error, PetscReal kd, PetscReal length);
PetscReal SplitRadius(PetscReal spacing, PetscReal error, PetscReal kd, PetscReal length); /* of that one */

/* The smooth part is a I + b x x' at an offset x of length r, which may be 0. */
void SplitSmoothPart(const Split *, PetscReal kd, PetscReal r, PetscScalar *a, PetscScalar *b);

/* The weight of a node at a distance from a site, in nodes. */
PetscReal SplitWeight(const Split *, PetscReal distance);
/* The factor on the smooth part's spectrum that undoes those weights, at a phase from node to node. */
PetscReal SplitGain(const Split *, PetscReal phase);

/* Falls smoothly from 1 to 0 as the distance goes from 0 to SplitFadeNodes(). */
PetscReal SplitFade(const Split *, PetscReal distance);
static inline int SplitFadeNodes(const Split *split) { return 2 * split->order + 2; }
