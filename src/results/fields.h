/* fields.h5, and fields.xdmf, by which ParaView opens it. docs/fields.md gives the layout. All calls are collective. */
#pragma once

#include "results/record.h"

#define FIELDS_FILE "fields.h5"
#define FIELDS_XDMF_FILE "fields.xdmf"

typedef struct FieldFile_ *FieldFile;

/* Borrows the record, and writes nothing yet. Destroy the file even if this fails. */
PetscErrorCode FieldFileCreate(const Record *, Warnings *, FieldFile *);
/* Removes all that was not committed. */
PetscErrorCode FieldFileDestroy(FieldFile *);

/* An Observer's `solved`. Computes one solution's fields and writes them. A failed write is raised by
   FieldFileCommit(), so that the run can still report its results. */
PetscErrorCode FieldFileAdd(void *context, int point, int source, PetscBool converged, const Solution *);
/* Puts the files in place, if anything was added. */
PetscErrorCode FieldFileCommit(FieldFile);
