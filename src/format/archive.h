/* An HDF5 file that all ranks write together, and that appears whole or not at all.

   Every call is collective. The calls that return nothing never part the ranks: they note a failure, which
   ArchiveCheck() then raises on all. Room on the disk is claimed ahead, since HDF5 does not survive a full one. */
#pragma once

#include "base/petsc.h"

typedef struct Archive_ *Archive;

/* Complex numbers are the compounds (r, i) that h5py reads as such. Text is one string. */
typedef enum { ELEMENT_BYTE, ELEMENT_INT, ELEMENT_REAL, ELEMENT_COMPLEX, ELEMENT_TEXT } Element;

int64_t ElementType(Element); /* a new type of HDF5's */

enum { MAX_ARRAY_AXES = 4 };

typedef struct {
  Element element;
  int axes; /* 0 for a single value */
  GlobalIndex size[MAX_ARRAY_AXES];
} ArrayShape;

/* Starts the draft of a file (see format/files.h). */
PetscErrorCode ArchiveCreate(MPI_Comm, const char *path, Archive *);
/* Closes the draft and puts it in place. */
PetscErrorCode ArchivePublish(Archive);
/* Removes the draft, unless it was published. */
PetscErrorCode ArchiveDestroy(Archive *);

/* Claims room for this many more bytes of arrays, and for some dozens of groups and attributes beside them. */
PetscErrorCode ArchiveReserve(Archive, PetscReal bytes);
PetscErrorCode ArchiveCheck(Archive);

/* Makes the group that the next attributes and arrays go into, with its parents. At first that is the root. */
void ArchiveGroup(Archive, const char *path);

/* All ranks give the same values. An attribute must be under 64 kB. */
void ArchiveAttribute(Archive, const char *name, ArrayShape, const void *values);
void ArchiveArray(Archive, const char *name, ArrayShape, const void *values);

/* Each rank gives a stretch of the array's elements, counted in storage order. */
void ArchiveArrayInStretches(Archive, const char *name, ArrayShape, GlobalIndex first, GlobalIndex count,
                             const void *values);
