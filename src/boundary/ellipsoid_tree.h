/* A binary tree of boxes around ellipsoids, to find those near a point and to sum those far from it. */
#pragma once

#include "particle/ellipsoids.h"

/* Nodes are stored depth first: a node of n ellipsoids is followed by its 2 n - 2 descendants. */
typedef struct {
  PetscReal low[3], high[3];
  int count;
  int ellipsoid; /* of a leaf */
} EllipsoidNode;

static inline int NodesOf(int ellipsoids) { return 2 * ellipsoids - 1; }

/* The caller frees the nodes. */
PetscErrorCode EllipsoidTreeCreate(const Ellipsoids *, EllipsoidNode **);

/* Lists the ellipsoids whose boxes come within `reach` of a point along every axis, and returns their number. */
int EllipsoidTreeFind(const EllipsoidNode[], const PetscReal point[3], PetscReal reach, int found[]);
