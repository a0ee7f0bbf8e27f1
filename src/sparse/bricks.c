#include "sparse/bricks.h"

#define SITE_PAIRS 300 /* the rest of a site's work, in pairs */

static int BrickOf(const Bricks *bricks, int axis, int index) { return (index - bricks->origin[axis]) / BRICK_SIDE; }

static void AddRun(const Bricks *bricks, const Run *run, int j, int k, Brick row[])
{
  for (int i = run->start, end = run->start + run->length, next; i < end; i = next) {
    const int place = BrickOf(bricks, 0, i);
    next = PetscMin(end, bricks->origin[0] + BRICK_SIDE * (place + 1));
    if (!row[place].sites) row[place].bounds = NO_BOUNDS;
    row[place].sites += next - i;
    BoundsInclude(&row[place].bounds, (const int[]){i, j, k});
    BoundsInclude(&row[place].bounds, (const int[]){next - 1, j, k});
  }
}

/* Returns whether it has any site. */
static PetscBool FillRow(const Bricks *bricks, int brick_j, int brick_k, Brick row[])
{
  const int first_j = bricks->origin[1] + BRICK_SIDE * brick_j, first_k = bricks->origin[2] + BRICK_SIDE * brick_k;
  const int *size = bricks->lattice->size;
  PetscBool occupied = PETSC_FALSE;

  for (int k = PetscMax(first_k, 0); k < PetscMin(first_k + BRICK_SIDE, size[2]); k++)
    for (int j = PetscMax(first_j, 0); j < PetscMin(first_j + BRICK_SIDE, size[1]); j++)
      for (RowRuns runs = LatticeRow(bricks->lattice, j, k); runs.begin < runs.end; runs.begin++) {
        AddRun(bricks, runs.begin, j, k, row);
        occupied = PETSC_TRUE;
      }
  return occupied;
}

PetscErrorCode BricksCreate(Lattice lattice, int mirrors, Bricks *bricks)
{
  int room = 64;
  Brick *row;

  PetscFunctionBegin;
  *bricks = (Bricks){.lattice = lattice};
  for (int a = 0; a < 3; a++) {
    bricks->first_cell[a] = mirrors >> a & 1 ? lattice->size[a] / 2 : 0;
    bricks->origin[a] = -((BRICK_SIDE - bricks->first_cell[a] % BRICK_SIDE) % BRICK_SIDE);
    bricks->size[a] = BrickOf(bricks, a, lattice->size[a] - 1) + 1;
  }
  const int rows = bricks->size[1] * bricks->size[2];
  PetscCall(PetscCalloc1(rows + 1, &bricks->row_start));
  PetscCall(PetscMalloc1(room, &bricks->list));
  PetscCall(PetscCalloc1(bricks->size[0], &row));
  for (int number = 0; number < rows; number++) {
    const PetscBool occupied = FillRow(bricks, number % bricks->size[1], number / bricks->size[1], row);
    for (Brick *brick = row; occupied && brick < row + bricks->size[0]; brick++) {
      if (!brick->sites) continue;
      if (bricks->count == room) PetscCall(PetscRealloc((room *= 2) * sizeof(Brick), &bricks->list));
      bricks->list[bricks->count++] = *brick;
      brick->sites = 0;
    }
    bricks->row_start[number + 1] = bricks->count;
  }
  PetscCall(PetscFree(row));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BricksClear(Bricks *bricks)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(bricks->list));
  PetscCall(PetscFree(bricks->row_start));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first brick of a row that reaches an x, or the row's end. */
static int FirstReaching(const Bricks *bricks, int row, int x)
{
  int low = bricks->row_start[row], high = bricks->row_start[row + 1];
  while (low < high) {
    const int middle = low + (high - low) / 2;
    if (bricks->list[middle].bounds.high[0] < x) low = middle + 1;
    else high = middle;
  }
  return low;
}

int BricksNear(const Bricks *bricks, const Brick *brick, PetscReal cutoff, int found[])
{
  IndexBounds reach;
  int count = 0;

  for (int a = 0; a < 3; a++) {
    reach.low[a] = PetscMax(brick->bounds.low[a] - (int)cutoff, 0);
    reach.high[a] = PetscMin(brick->bounds.high[a] + (int)cutoff, bricks->lattice->size[a] - 1);
  }
  for (int k = BrickOf(bricks, 2, reach.low[2]); k <= BrickOf(bricks, 2, reach.high[2]); k++)
    for (int j = BrickOf(bricks, 1, reach.low[1]); j <= BrickOf(bricks, 1, reach.high[1]); j++) {
      const int row = j + bricks->size[1] * k;
      for (int n = FirstReaching(bricks, row, reach.low[0]);
           n < bricks->row_start[row + 1] && bricks->list[n].bounds.low[0] <= reach.high[0]; n++)
        if ((PetscReal)GapSquared(&brick->bounds, &bricks->list[n].bounds) < cutoff * cutoff) found[count++] = n;
    }
  return count;
}

void BrickSites(const Bricks *bricks, const Brick *brick, int index[][3])
{
  const int *low = brick->bounds.low, *high = brick->bounds.high;

  for (int k = low[2]; k <= high[2]; k++)
    for (int j = low[1]; j <= high[1]; j++)
      for (RowRuns row = LatticeRow(bricks->lattice, j, k); row.begin < row.end && row.begin->start <= high[0];
           row.begin++) {
        const int last = PetscMin(row.begin->start + row.begin->length - 1, high[0]);
        for (int i = PetscMax(row.begin->start, low[0]); i <= last; i++, index++)
          (*index)[0] = i, (*index)[1] = j, (*index)[2] = k;
      }
}

/* ---- Recursive bisection */

typedef struct {
  int key, brick;
  GlobalIndex work;
} Load;

static int ByKey(const void *first, const void *second)
{
  const Load *a = first, *b = second;
  return a->key != b->key ? PetscSign(a->key - b->key) : PetscSign(a->brick - b->brick);
}

static void SortAlongLongestAxis(const Bricks *bricks, int count, Load loads[])
{
  IndexBounds all = NO_BOUNDS;
  int axis = 0;

  for (int n = 0; n < count; n++) BoundsInclude(&all, bricks->list[loads[n].brick].bounds.low);
  for (int a = 1; a < 3 && count; a++)
    if (all.high[a] - all.low[a] > all.high[axis] - all.low[axis]) axis = a;
  for (int n = 0; n < count; n++) loads[n].key = BrickOf(bricks, axis, bricks->list[loads[n].brick].bounds.low[axis]);
  qsort(loads, count, sizeof *loads, ByKey);
}

static void OrderByNearness(const Bricks *bricks, int count, Load loads[])
{
  if (count <= 2) return;
  SortAlongLongestAxis(bricks, count, loads);
  OrderByNearness(bricks, count / 2, loads);
  OrderByNearness(bricks, count - count / 2, loads + count / 2);
}

/* How many of the first loads make up `part` in `whole` of the work. */
static int CutAt(int count, const Load loads[], int part, int whole)
{
  GlobalIndex total = 0, sum = 0;
  int cut = 0;

  for (int n = 0; n < count; n++) total += loads[n].work;
  while (cut < count && sum + loads[cut].work / 2 < total / whole * part) sum += loads[cut++].work;
  return cut;
}

/* Its pairs. Of a brick at the cut-off, only some sites count. */
static GlobalIndex WorkOf(const Bricks *bricks, const Brick *brick, PetscReal cutoff, int near[])
{
  const int count = BricksNear(bricks, brick, cutoff, near);
  GlobalIndex neighbours = SITE_PAIRS;

  for (int n = 0; n < count; n++) {
    const Brick *other = &bricks->list[near[n]];
    const PetscReal depth = cutoff - sqrt((PetscReal)GapSquared(&brick->bounds, &other->bounds));
    neighbours += (GlobalIndex)(other->sites * fmin(1, depth / BRICK_SIDE));
  }
  return brick->sites * neighbours;
}

PetscErrorCode BricksOfRank(const Bricks *bricks, PetscReal cutoff, int rank, int ranks, int *count, int **list)
{
  Load *loads;
  int *near, left = 0;

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(bricks->count, &loads, bricks->count, &near));
  for (int n = 0; n < bricks->count; n++)
    if (IsTarget(bricks, &bricks->list[n]))
      loads[left++] = (Load){.brick = n, .work = ranks > 1 ? WorkOf(bricks, &bricks->list[n], cutoff, near) : 0};
  Load *own = loads;
  while (ranks > 1) {
    const int lower = ranks / 2;
    SortAlongLongestAxis(bricks, left, own);
    const int cut = CutAt(left, own, lower, ranks);
    if (rank < lower) left = cut, ranks = lower;
    else own += cut, left -= cut, rank -= lower, ranks -= lower;
  }
  OrderByNearness(bricks, left, own);
  *count = left;
  PetscCall(PetscMalloc1(left, list));
  for (int n = 0; n < left; n++) (*list)[n] = own[n].brick;
  PetscCall(PetscFree2(loads, near));
  PetscFunctionReturn(PETSC_SUCCESS);
}
