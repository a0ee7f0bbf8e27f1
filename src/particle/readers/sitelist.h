/* Sites as a file lists them, in any order, and the lattice that they make. */
#pragma once

#include "particle/lattice.h"

typedef struct {
  int index[3];
  int domain;
  uint32_t line; /* of the file */
} ListedSite;

/* Zero-initialise before use; free the sites with PetscFree(). */
typedef struct {
  ListedSite *sites;
  GlobalIndex count, room;
  int low[3], high[3]; /* the range of the indices */
} SiteList;

PetscErrorCode SiteListAdd(SiteList *, ListedSite);

/* On the tight box of one or more sites. Sorts them, and refuses a repeated one; `name` is the file's. */
PetscErrorCode SiteListToLattice(SiteList *, const char *name, Lattice *);
