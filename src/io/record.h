/* All that the result files of a finished run are made from. It is complete on rank 0 alone. */
#pragma once

#include "study/study.h"

typedef struct {
  const Description *description;
  const Plan *plan;
  const Outcome *outcome;
  Lattice lattice; /* the first point's */
  const Warnings *warnings;
  const char *version;
  int words; /* of options that repeat the run */
  const char *const *word;
  PetscReal startup_seconds, total_seconds;
} Record;

extern const char *const AverageNames[]; /* by AverageKind; ends with a null */

static inline const GridPlan *RecordGrid(const Record *record, int point) { return record->plan->point[point].grid; }

/* The force and decay rates for unpolarized light, or for the one incident field. */
Response RecordMeanResponse(const Record *, int point);
