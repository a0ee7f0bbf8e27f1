/* DDSCAT's tables in the output folder: qtable, qtable2, and a file such as w000r000.avg for each point. A folder may
   hold DDSCAT's own as well, so only those that sundog wrote are ever moved or removed. All calls are for rank 0, and
   serve a run without -ddscat too, which writes none. */
#pragma once

#include "base/phrase.h"
#include "results/record.h"

int DdscatFileCount(const Record *);
Phrase DdscatFileName(const Record *, int number);
PetscErrorCode WriteDdscatFile(FILE *, const Record *, int number);

/* Refuses a file that sundog did not write. */
PetscErrorCode DdscatFileCheckIsOurs(const char *path);

/* Those of an earlier run that this one does not write. They are moved into `previous`, or with null removed. */
PetscErrorCode DdscatFilesClearEarlier(const Record *, const char *previous);
