/* A binary tree of bounding boxes over the faces of a surface. */
#pragma once

#include "particle/surface/faces.h"

/* Nodes are stored depth first: a node's first child follows it, and `next` is the node after all its descendants. */
typedef struct {
  Bounds bounds;
  int first, count; /* its faces, in the tree's `order` */
  int next;
} FaceNode;

typedef struct {
  const Face *faces; /* borrowed */
  int *order;
  FaceNode *nodes;
  int count;
  GlobalIndex room;
} FaceTree;

#define NODES_PER_FACE 0.7 /* about */

static inline PetscBool FaceTreeIsLeaf(const FaceTree *tree, int node) { return tree->nodes[node].next == node + 1; }

PetscErrorCode FaceTreeCreate(const Surface *, FaceTree *);
PetscErrorCode FaceTreeClear(FaceTree *);

/* Numbers of faces. Zero-initialise before the first search, and free `faces` after the last. */
typedef struct {
  int *faces, count;
  GlobalIndex room;
} FaceList;

/* The faces whose bounds meet these. */
PetscErrorCode FaceTreeFind(const FaceTree *, Bounds, FaceList *);
/* The faces that a ray may meet. No component of its direction is zero. */
PetscErrorCode FaceTreeFindAlong(const FaceTree *, const PetscReal start[3], const PetscReal direction[3], FaceList *);
