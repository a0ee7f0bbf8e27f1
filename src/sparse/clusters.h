/* The sites that a rank needs for the short part: those of its own bricks, which are the targets, and then those of the
   bricks near them. A brick's sites are grouped into compact clusters, and each has a slot in one. */
#pragma once

#include "sparse/bricks.h"

enum { CLUSTER_SLOTS = 8 };

typedef struct {
  int first, end;
} SlotRange;

typedef struct {
  int bricks;         /* of this rank */
  Brick *brick;       /* each of them */
  int *first_slot;    /* of each, which starts a cluster */
  uint16_t *row_slot; /* for a brick's sites as BrickSites() lists them, from its first slot on: their slots in it */

  int slots, target_slots;
  int (*index)[3];       /* of each slot's site */
  unsigned char *vacant; /* a slot that only fills up a brick's last cluster has the index of another */

  size_t *range_start; /* cluster c of the targets has the ranges from range_start[c] up to range_start[c + 1] */
  SlotRange *ranges;   /* which hold all its sites' neighbours within the cut-off */
  int reach[3];        /* the largest offset from a target to a slot in its ranges */
} Clusters;

/* Not collective. */
PetscErrorCode ClustersCreate(const Bricks *, int count, const int own[], PetscReal cutoff, Clusters *);
PetscErrorCode ClustersClear(Clusters *);
