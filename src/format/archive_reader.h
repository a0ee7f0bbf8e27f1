/* Reads an HDF5 file on one rank, without a word from HDF5. A call that fails sets `failed`. */
#pragma once

#include "format/archive.h"

typedef struct {
  int64_t file;
  PetscBool failed;
} ArchiveReader;

ArchiveReader ArchiveOpen(const char *path);
void ArchiveClose(ArchiveReader *);

/* Whether there is such an array of numbers. If so, gives its shape, with real or complex elements. */
PetscBool ArchiveFind(ArchiveReader *, const char *name, ArrayShape *);

/* Reads a part of an array, of that shape, which starts at row `first` of its slowest axis. */
void ArchiveRead(ArchiveReader *, const char *name, ArrayShape part, GlobalIndex first, void *values);
