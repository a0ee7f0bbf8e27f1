/* How much memory there is, and how much this process takes. All in bytes, and none of it collective. */
#pragma once

#include "base/petsc.h"

typedef struct {
  PetscReal bytes;
  char text[144]; /* as "the node has 25.2 GB", for a refusal */
} MemoryLimit;

/* The least limit of this process's cgroups (version 1 or 2) and their ancestors, or infinity. /proc and /sys are
   looked for under `root`, which is "" for this machine. */
PetscReal CgroupLimit(const char *root);

/* The resident memory that the ranks of this node may have together: the least of the node's memory, the cgroups'
   limit, and what `ulimit -v` and `ulimit -d` leave if all ranks are like this one. */
MemoryLimit MemoryLimitOfNode(int node_ranks);

PetscReal MemoryResident(void);
PetscReal MemoryPeak(void);

/* As "412 MB" or "1.3 GB". */
typedef struct {
  char text[32];
} ByteText;

ByteText BytesAsText(PetscReal bytes);
