/* Sites as a file lists them, in any order, and the lattice that they make. */
#pragma once

#include "particle/readers/list_line.h"

enum { MAX_SITES = 500000000, MAX_INDEX = 1000000000 };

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

/* `name` is the file's. */
PetscErrorCode SiteListAdd(SiteList *, const char *name, ListedSite);

/* A site of domain 0, from the three indices that a line has from a field on. */
PetscErrorCode ListLineSite(const ListLine *, int first, ListedSite *);

/* On the tight box of one or more sites. Sorts them, and refuses a repeated one. */
PetscErrorCode SiteListToLattice(SiteList *, const char *name, Lattice *);
