/* The visible surface of closed parts that may cross, touch or hold each other. */
#pragma once

#include "particle/surface/tree.h"

/* Lengths below this fraction of the particle's size are rounding errors. */
#define UNION_ROUNDING 1e-13

/* Tells the domains inside and outside a face, at a point of it that is on no crossing face. */
typedef PetscErrorCode (*SideFinder)(void *context, int face, const PetscReal point[3], int domains[2]);

typedef struct {
  const Surface *parts;   /* a face's `inside` is the number of its part */
  const FaceTree *tree;   /* over them */
  PetscBool crosses_self; /* whether faces of one part may cross */
  PetscBool exact;        /* whether the coordinates suit ExactHeights() */
  PetscReal tolerance;    /* a length */
  SideFinder find_sides;
  void *context;
} Union;

/* Cuts the faces where they meet, and adds the pieces that have different domains on their two sides. */
PetscErrorCode UnionAddVisible(const Union *, Surface *);

/* Of a face's corners over the plane of another, times a positive factor. All coordinates are whole, and differ by at
   most 2^30. Faces that coincide to rounding are so told apart from those that really do. */
void ExactHeights(const Face *, const Face *plane, PetscReal heights[3]);
