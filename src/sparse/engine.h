/* The inner loops of the sparse product. They are written once, in engine/sums.h, and compiled for each precision and,
   in a portable build, for each vector width. */
#pragma once

#include "convolution/engine.h"
#include "sparse/nodes.h"
#include "sparse/route.h"

enum { MOST_PASS_WAVES = 2 };

/* In numbers of the engine's precision. A symmetric tensor times a vector takes six products and not nine, given the
   sums of the vector's components in pairs. So an entry of the table is the tensor as six factors, and a slot is the
   real parts of x, y, z, x + y, x + z and y + z, and then their imaginary parts. */
enum { ENTRY_REALS = 8, SLOT_REALS = 2 * ENTRY_REALS, NODE_REALS = 8 };

/* One product of a few waves. */
typedef struct {
  const Clusters *clusters;
  const Stencils *stencils;
  const Nodes *nodes;
  const Route *sources, *targets, *node_route;
  int waves;
  PetscReal sign[8][3]; /* by a Stop's flips and the component */
  int mirror_plane[3];  /* the index of the sites on it, or -1 */

  const void *table;      /* the entry of offset 0 */
  const ptrdiff_t *place; /* of each slot: their differences lead from there to other entries, in bytes */
  void *slots, *values;   /* for each wave at each slot; for one wave at each node */
  void *block;            /* room for two of the largest */
} Pass;

/* Messages are as the routes have them. */
typedef struct {
  int real_bytes, pass_waves; /* the latter is how many waves a pass had best take */
  void (*store)(const PetscReal tensor[6], void *entry);
  void (*spread)(const Pass *, const Phasor sources[], Phasor nodes[]); /* also fills the slots */
  void (*gather)(const Pass *, const Phasor nodes[], Phasor targets[]);
  void (*add_short_part)(const Pass *, Phasor targets[]);
} SparseEngine;

extern const SparseEngine DoubleSums, SingleSums;
#if defined(WIDER_ENGINES)
extern const SparseEngine DoubleSumsAvx2, SingleSumsAvx2, DoubleSumsAvx512, SingleSumsAvx512;
#endif
