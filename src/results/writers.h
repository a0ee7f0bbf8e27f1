/* The content of each result file; docs/files.md gives the layouts. The caller checks the stream's errors. */
#pragma once

#include "results/table.h"

PetscErrorCode WriteSummary(FILE *, const Record *);
PetscErrorCode WriteCrossSections(FILE *, const Record *);
PetscErrorCode WriteEntryTable(FILE *, const Record *, const Entry *); /* of an entry that has a file */
PetscErrorCode WriteParticleViews(FILE *, const Record *);

/* Whether a summary holds no converged result. False if it cannot be read. */
PetscBool SummaryIsAllUnconverged(const char *path);
