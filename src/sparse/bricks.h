/* A lattice cut into small cubes, of which only the occupied ones are listed. Every rank has the whole list, which has
   about a hundredth as many entries as the lattice has sites. Axes are the particle's x, y and z. */
#pragma once

#include "particle/lattice.h"

enum { BRICK_SIDE = 8, BRICK_VOXELS = BRICK_SIDE * BRICK_SIDE * BRICK_SIDE };

typedef struct {
  int low[3], high[3]; /* both ends count */
} IndexBounds;

typedef struct {
  IndexBounds bounds; /* of its sites */
  int sites;
} Brick;

/* No brick straddles a mirror. Those that hold cells, on the + side of every mirror, are the targets. */
typedef struct {
  Lattice lattice;   /* borrowed */
  int first_cell[3]; /* the least index of a cell */
  int origin[3];     /* the index at which the first brick of each axis starts, at most 0 */
  int size[3];       /* of the box, in bricks */
  int count;
  Brick *list;
  int *row_start; /* row j + size[1] k has the bricks from row_start[row] up to row_start[row + 1], ascending */
} Bricks;

/* None of these is collective. The mirrors are a set of axes. */
PetscErrorCode BricksCreate(Lattice, int mirrors, Bricks *);
PetscErrorCode BricksClear(Bricks *);

static inline PetscBool IsTarget(const Bricks *bricks, const Brick *brick)
{
  const int *low = brick->bounds.low, *first = bricks->first_cell;
  return low[0] >= first[0] && low[1] >= first[1] && low[2] >= first[2];
}

/* The square of the least distance between two boxes. */
static inline GlobalIndex GapSquared(const IndexBounds *a, const IndexBounds *b)
{
  GlobalIndex sum = 0;
  for (int axis = 0; axis < 3; axis++) {
    const GlobalIndex gap = PetscMax(PetscMax(a->low[axis] - b->high[axis], b->low[axis] - a->high[axis]), 0);
    sum += gap * gap;
  }
  return sum;
}

static inline void BoundsInclude(IndexBounds *bounds, const int index[3])
{
  for (int a = 0; a < 3; a++) {
    bounds->low[a] = PetscMin(bounds->low[a], index[a]);
    bounds->high[a] = PetscMax(bounds->high[a], index[a]);
  }
}

#define NO_BOUNDS ((IndexBounds){{INT_MAX, INT_MAX, INT_MAX}, {-1, -1, -1}})

/* Lists, in ascending order, the bricks that come nearer to one than the cut-off, and returns how many. */
int BricksNear(const Bricks *, const Brick *, PetscReal cutoff, int found[]);

/* Lists a brick's sites, x fastest. */
void BrickSites(const Bricks *, const Brick *, int index[][3]);

/* The targets that fall to a rank: a compact region with an equal share of the pairs within the cut-off, in an order
   that keeps neighbours together. Free the list with PetscFree(). */
PetscErrorCode BricksOfRank(const Bricks *, PetscReal cutoff, int rank, int ranks, int *count, int **list);
