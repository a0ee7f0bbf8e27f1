/* From sites to nodes and back. The weights are a product over the axes, so a brick's sites meet in lines, the lines
   in planes, and the planes in its block. */
#pragma once

#include "base/simd.h"
#include "sparse/engine.h"

/* A Phasor, and padding. */
typedef struct {
  Real part[NODE_REALS];
} NodeValue;

typedef enum { TO_NODES, TO_SITES } Way;

SIMD_INLINE NodeValue NodeOf(const Phasor value, const PetscReal factor[3])
{
  NodeValue node = {{0}};
  for (int c = 0; c < 3; c++) {
    node.part[2 * c] = (Real)(factor[c] * creal(value[c]));
    node.part[2 * c + 1] = (Real)(factor[c] * cimag(value[c]));
  }
  return node;
}

SIMD_INLINE void PhasorOf(const NodeValue *node, const PetscReal factor[3], Phasor value)
{
  for (int c = 0; c < 3; c++) value[c] = factor[c] * PetscCMPLX(node->part[2 * c], node->part[2 * c + 1]);
}

/* The widest vector that is no wider than a node. */
enum {
  PIECE_BYTES = SIMD_BYTES < sizeof(NodeValue) ? SIMD_BYTES : sizeof(NodeValue),
  NODE_PIECES = sizeof(NodeValue) / PIECE_BYTES
};
typedef Real Piece __attribute__((vector_size(PIECE_BYTES), may_alias));

/* Between `length` nodes and so many rows of them, which are weighted. */
SIMD_INLINE void Transfer(Way way, int rows, const PetscReal weights[], int length, NodeValue *one, NodeValue *many)
{
  Real weight[MOST_SPLIT_ORDER];
  Vector *single = (Vector *)one, *several = (Vector *)many;
  const size_t vectors = length * sizeof(NodeValue) / sizeof(Vector);

  for (int row = 0; row < rows; row++) weight[row] = (Real)weights[row];
  for (size_t v = 0; v < vectors; v++) {
    Vector value = way == TO_NODES ? single[v] : (Vector){0};
    for (int row = 0; row < rows; row++)
      if (way == TO_NODES) several[row * vectors + v] += weight[row] * value;
      else value += weight[row] * several[row * vectors + v];
    single[v] = way == TO_NODES ? (Vector){0} : value;
  }
}

SIMD_INLINE void TransferSite(Way way, int order, const PetscReal weights[], NodeValue *site, NodeValue *line)
{
  Piece value[NODE_PIECES] = {0}, *nodes = (Piece *)line;

  if (way == TO_NODES) memcpy(value, site, sizeof value);
  for (int n = 0; n < order; n++, nodes += NODE_PIECES)
    for (int p = 0; p < NODE_PIECES; p++)
      if (way == TO_NODES) nodes[p] += (Real)weights[n] * value[p];
      else value[p] += (Real)weights[n] * nodes[p];
  if (way == TO_SITES) memcpy(site, value, sizeof value);
}

/* One brick's block, with the plane and the line at hand. Its rows are padded to whole vectors. */
typedef struct {
  IndexBounds bounds;
  int width, area, volume;
  NodeValue *line, *plane, *nodes;
} Block;

SIMD_INLINE Block BlockFor(const Pass *pass, int brick)
{
  Block block = {.bounds = BlockOf(pass->stencils, &pass->clusters->brick[brick]), .line = pass->block};
  block.width = (block.bounds.high[0] - block.bounds.low[0] + 2) / 2 * 2;
  block.area = block.width * (block.bounds.high[1] - block.bounds.low[1] + 1);
  block.volume = block.area * (block.bounds.high[2] - block.bounds.low[2] + 1);
  block.plane = block.line + block.width;
  block.nodes = block.plane + block.area;
  return block;
}

/* Between the line and the plane along y, or the plane and the block along z. */
SIMD_INLINE void TransferAlong(Way way, const Pass *pass, const Block *block, int axis, int index)
{
  const Stencils *stencils = pass->stencils;
  const int length = axis == 1 ? block->width : block->area;
  NodeValue *many = axis == 1 ? block->plane : block->nodes;

  Transfer(way, stencils->order, stencils->weights[axis] + (size_t)index * stencils->order, length,
           axis == 1 ? block->line : block->plane,
           many + (size_t)(stencils->first[axis][index] - block->bounds.low[axis]) * length);
}

/* Between the block and the rank's nodes. Returns the next block's rows. */
SIMD_INLINE const int *TransferBlock(Way way, const Block *block, const int *row_node, NodeValue values[])
{
  const int pieces = (block->bounds.high[0] - block->bounds.low[0] + 1) * NODE_PIECES;

  for (NodeValue *row = block->nodes; row < block->nodes + block->volume; row += block->width) {
    Piece *own = (Piece *)row, *shared = (Piece *)(values + *row_node++);
    for (int p = 0; p < pieces; p++)
      if (way == TO_NODES) shared[p] += own[p];
      else own[p] = shared[p];
  }
  return row_node;
}

/* A site on a mirror is its own image, and so is spread by half. */
SIMD_INLINE NodeValue SourceAt(const Pass *pass, int slot, int wave, const Phasor sources[])
{
  const int *index = pass->clusters->index[slot];
  PetscReal share = 1;

  for (int a = 0; a < 3; a++) share *= index[a] == pass->mirror_plane[a] ? 0.5 : 1;
  return NodeOf(sources[(size_t)pass->sources->stops[slot].place * pass->waves + wave],
                (const PetscReal[]){share, share, share});
}

SIMD_INLINE void TransferSites(Way way, const Pass *pass, int brick, const Block *block, int wave,
                               const Phasor sources[], Phasor targets[])
{
  const Clusters *clusters = pass->clusters;
  const Stencils *stencils = pass->stencils;
  const int first = clusters->first_slot[brick];
  int j = -1, k = -1; /* of the line at hand */

  for (int n = 0; n < clusters->brick[brick].sites; n++) {
    const int slot = first + clusters->row_slot[first + n], *index = clusters->index[slot];
    if (index[1] != j || index[2] != k) {
      if (way == TO_NODES && n) TransferAlong(way, pass, block, 1, j);
      if (index[2] != k && (n || way == TO_SITES)) TransferAlong(way, pass, block, 2, way == TO_NODES ? k : index[2]);
      j = index[1], k = index[2];
      if (way == TO_SITES) TransferAlong(way, pass, block, 1, j);
    }
    NodeValue site = way == TO_NODES ? SourceAt(pass, slot, wave, sources) : (NodeValue){{0}};
    TransferSite(way, stencils->order, stencils->weights[0] + (size_t)index[0] * stencils->order, &site,
                 block->line + stencils->first[0][index[0]] - block->bounds.low[0]);
    if (way == TO_SITES)
      PhasorOf(&site, pass->sign[0], targets[(size_t)pass->targets->stops[slot].place * pass->waves + wave]);
  }
  if (way == TO_SITES) return;
  TransferAlong(way, pass, block, 1, j);
  TransferAlong(way, pass, block, 2, k);
}

static void FillSlots(const Pass *pass, const Phasor sources[])
{
  Real *slot = pass->slots;

  for (const Stop *stop = pass->sources->stops; stop < pass->sources->stops + pass->clusters->slots; stop++)
    for (int wave = 0; wave < pass->waves; wave++, slot += SLOT_REALS) {
      const NodeValue value = stop->place < 0
                                  ? (NodeValue){{0}}
                                  : NodeOf(sources[(size_t)stop->place * pass->waves + wave], pass->sign[stop->flips]);
      for (int part = 0; part < 2; part++) {
        const Real x = value.part[part], y = value.part[2 + part], z = value.part[4 + part];
        memcpy(slot + part * ENTRY_REALS, (const Real[ENTRY_REALS]){x, y, z, x + y, x + z, y + z}, sizeof(NodeValue));
      }
    }
}

static void Spread(const Pass *pass, const Phasor sources[], Phasor nodes[])
{
  const Stop *stops = pass->node_route->stops;
  NodeValue *values = pass->values;

  FillSlots(pass, sources);
  for (int wave = 0; wave < pass->waves; wave++) {
    const int *row_node = pass->nodes->row_node;
    memset(values, 0, pass->nodes->count * sizeof(NodeValue));
    for (int brick = 0; brick < pass->clusters->bricks; brick++) {
      const Block block = BlockFor(pass, brick);
      memset(block.line, 0, (block.width + block.area + block.volume) * sizeof(NodeValue));
      TransferSites(TO_NODES, pass, brick, &block, wave, sources, NULL);
      row_node = TransferBlock(TO_NODES, &block, row_node, values);
    }
    for (int n = 0; n < pass->nodes->count; n++)
      PhasorOf(&values[n], pass->sign[stops[n].flips], nodes[(size_t)stops[n].place * pass->waves + wave]);
  }
}

static void Gather(const Pass *pass, const Phasor nodes[], Phasor targets[])
{
  const Stop *stops = pass->node_route->stops;
  NodeValue *values = pass->values;

  for (int wave = 0; wave < pass->waves; wave++) {
    const int *row_node = pass->nodes->row_node;
    for (int n = 0; n < pass->nodes->count; n++)
      values[n] = NodeOf(nodes[(size_t)stops[n].place * pass->waves + wave], pass->sign[stops[n].flips]);
    for (int brick = 0; brick < pass->clusters->bricks; brick++) {
      const Block block = BlockFor(pass, brick);
      row_node = TransferBlock(TO_SITES, &block, row_node, values);
      TransferSites(TO_SITES, pass, brick, &block, wave, NULL, targets);
    }
  }
}
