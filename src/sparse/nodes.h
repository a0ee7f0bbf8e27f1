/* The coarse grid, which has the centre of the lattice's box and no node on its mirrors. A brick's sites are spread
   over a box of nodes, its block. Axes are the particle's x, y and z. */
#pragma once

#include "sparse/clusters.h"
#include "sparse/split.h"

/* Along one axis. */
int NodesAlong(const Split *, int voxels);

typedef struct {
  int order;
  int size[3];
  int *first[3];         /* for each index of the lattice, the first node that a site there is spread over */
  PetscReal *weights[3]; /* and `order` weights */
} Stencils;

/* None of these is collective. */
PetscErrorCode StencilsCreate(const Split *, Lattice, Stencils *);
PetscErrorCode StencilsClear(Stencils *);

static inline IndexBounds BlockOf(const Stencils *stencils, const Brick *brick)
{
  IndexBounds block;
  for (int a = 0; a < 3; a++) {
    block.low[a] = stencils->first[a][brick->bounds.low[a]];
    block.high[a] = stencils->first[a][brick->bounds.high[a]] + stencils->order - 1;
  }
  return block;
}

/* The nodes in the blocks of all targets, and their images in a set of mirrors. */
PetscErrorCode NodeLatticeCreate(const Stencils *, const Bricks *, int mirrors, Lattice *);

/* The nodes in the blocks of one rank's bricks, x fastest. */
typedef struct {
  int count;
  int (*index)[3];
  int *row_node; /* the first node of each row along x of each block, y fastest */
} Nodes;

PetscErrorCode NodesCreate(const Stencils *, const Clusters *, Nodes *);
PetscErrorCode NodesClear(Nodes *);
