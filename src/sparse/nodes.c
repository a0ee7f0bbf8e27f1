#include "sparse/nodes.h"

#include "base/error.h"

int NodesAlong(const Split *split, int voxels)
{
  return 2 * (int)floor(((voxels - 1) / split->spacing + split->order + 1) / 2 + 1e-9);
}

PetscErrorCode StencilsCreate(const Split *split, Lattice lattice, Stencils *stencils)
{
  const int order = split->order;

  PetscFunctionBegin;
  *stencils = (Stencils){.order = order};
  for (int a = 0; a < 3; a++) {
    const int voxels = lattice->size[a], nodes = stencils->size[a] = NodesAlong(split, voxels);
    PetscCall(PetscMalloc2(voxels, &stencils->first[a], (size_t)voxels * order, &stencils->weights[a]));
    for (int i = 0; i < voxels; i++) {
      const PetscReal place = (i - 0.5 * (voxels - 1)) / split->spacing + 0.5 * (nodes - 1);
      const int first = stencils->first[a][i] = PetscClipInterval((int)ceil(place - 0.5 * order), 0, nodes - order);
      for (int n = 0; n < order; n++)
        stencils->weights[a][(size_t)i * order + n] = SplitWeight(split, first + n - place);
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StencilsClear(Stencils *stencils)
{
  PetscFunctionBegin;
  for (int a = 0; a < 3; a++) PetscCall(PetscFree2(stencils->first[a], stencils->weights[a]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Paints boxes a plane at a time, for LatticeCreate(). */
typedef struct {
  const int *size;
  int count;
  const IndexBounds *boxes;
  unsigned char *plane;
} Painter;

static PetscErrorCode PaintRow(void *context, int j, int k, unsigned char cells[])
{
  const Painter *painter = context;
  const size_t length = painter->size[0];

  if (j == 0) {
    memset(painter->plane, 0, length * painter->size[1]);
    for (const IndexBounds *box = painter->boxes; box < painter->boxes + painter->count; box++)
      for (int row = box->low[1]; box->low[2] <= k && k <= box->high[2] && row <= box->high[1]; row++)
        memset(painter->plane + row * length + box->low[0], 1, box->high[0] - box->low[0] + 1);
  }
  memcpy(cells, painter->plane + j * length, length);
  return PETSC_SUCCESS;
}

static PetscErrorCode UniteBoxes(const int size[3], int count, const IndexBounds boxes[], Lattice *lattice)
{
  Painter painter = {size, count, boxes, NULL};

  PetscFunctionBegin;
  PetscCall(PetscMalloc1((size_t)size[0] * size[1], &painter.plane));
  PetscCall(LatticeCreate(size, PaintRow, &painter, lattice));
  PetscCall(PetscFree(painter.plane));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static IndexBounds Flipped(IndexBounds box, const int size[3], int flips)
{
  IndexBounds image = box;
  for (int a = 0; a < 3; a++)
    if (flips >> a & 1) image.low[a] = size[a] - 1 - box.high[a], image.high[a] = size[a] - 1 - box.low[a];
  return image;
}

PetscErrorCode NodeLatticeCreate(const Stencils *stencils, const Bricks *bricks, int mirrors, Lattice *lattice)
{
  int count = 0, targets = 0;
  IndexBounds *boxes;

  PetscFunctionBegin;
  for (int n = 0; n < bricks->count; n++) targets += IsTarget(bricks, &bricks->list[n]);
  PetscCall(PetscMalloc1(8 * (size_t)targets, &boxes));
  for (const Brick *brick = bricks->list; brick < bricks->list + bricks->count; brick++)
    for (int flips = 0; flips < 8 && IsTarget(bricks, brick); flips++)
      if (!(flips & ~mirrors)) boxes[count++] = Flipped(BlockOf(stencils, brick), stencils->size, flips);
  PetscCall(UniteBoxes(stencils->size, count, boxes, lattice));
  PetscCall(PetscFree(boxes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Also gives the first node of each run. */
static void ListNodes(Lattice lattice, int run_node[], Nodes *nodes)
{
  for (int k = 0; k < lattice->size[2]; k++)
    for (int j = 0; j < lattice->size[1]; j++)
      for (RowRuns row = LatticeRow(lattice, j, k); row.begin < row.end; row.begin++) {
        run_node[row.begin - lattice->runs] = nodes->count;
        for (int i = row.begin->start; i < row.begin->start + row.begin->length; i++)
          memcpy(nodes->index[nodes->count++], (const int[]){i, j, k}, sizeof *nodes->index);
      }
}

static int FindNode(Lattice lattice, const int run_node[], int i, int j, int k)
{
  const Run *run = LatticeRow(lattice, j, k).begin;
  while (run->start + run->length <= i) run++;
  return run_node[run - lattice->runs] + i - run->start;
}

PetscErrorCode NodesCreate(const Stencils *stencils, const Clusters *clusters, Nodes *nodes)
{
  size_t rows = 0;
  Lattice lattice;
  IndexBounds *blocks;
  int *run_node;

  PetscFunctionBegin;
  *nodes = (Nodes){0};
  PetscCall(PetscMalloc1(clusters->bricks, &blocks));
  for (int n = 0; n < clusters->bricks; n++) {
    blocks[n] = BlockOf(stencils, &clusters->brick[n]);
    rows += (size_t)(blocks[n].high[1] - blocks[n].low[1] + 1) * (blocks[n].high[2] - blocks[n].low[2] + 1);
  }
  PetscCall(UniteBoxes(stencils->size, clusters->bricks, blocks, &lattice));
  Require(lattice->sites < INT_MAX / 3, "the coarse grid has too many nodes for one rank: use more ranks");
  PetscCall(PetscMalloc2(lattice->sites, &nodes->index, rows, &nodes->row_node));
  PetscCall(PetscCalloc1(lattice->row_start[(size_t)lattice->size[1] * lattice->size[2]] + 1, &run_node));
  ListNodes(lattice, run_node, nodes);
  rows = 0;
  for (int n = 0; n < clusters->bricks; n++)
    for (int k = blocks[n].low[2]; k <= blocks[n].high[2]; k++)
      for (int j = blocks[n].low[1]; j <= blocks[n].high[1]; j++)
        nodes->row_node[rows++] = FindNode(lattice, run_node, blocks[n].low[0], j, k);
  PetscCall(PetscFree(run_node));
  PetscCall(PetscFree(blocks));
  PetscCall(LatticeDestroy(&lattice));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode NodesClear(Nodes *nodes) { return PetscFree2(nodes->index, nodes->row_node); }
