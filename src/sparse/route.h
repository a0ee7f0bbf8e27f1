/* The way between a sector's cells, where their owners hold them, and the sites that a rank has asked for: anywhere in
   the lattice, and mirror images of cells too. */
#pragma once

#include "layout/sectors.h"

typedef struct {
  int place;           /* in the rank's messages, or -1 */
  unsigned char flips; /* the axes (x, y, z) whose mirrors take its cell there */
} Stop;

/* A message has a Phasor for each wave at each place. */
typedef struct {
  MPI_Comm comm;
  int ranks;
  Stop *stops;                /* one for each site asked for */
  int asked, served;          /* places that this rank has asked of all, and all of it */
  int *counts[2], *starts[2]; /* of those two, by rank */
  PetscInt *cell;             /* at each place that is served */
} Route;

/* Collective. The sites must be occupied, unless they are marked as skipped; that array may be null. */
PetscErrorCode RouteCreate(Sectors, int count, const int index[][3], const unsigned char skipped[], Route *);
PetscErrorCode RouteClear(Route *);

/* Collective. From the owners' cells to the places asked for; and from there back, adding to the cells. The spare array
   has room for the places served. */
PetscErrorCode RouteFetch(const Route *, int waves, Phasor *const cells[], Phasor spare[], Phasor asked[]);
PetscErrorCode RouteReturn(const Route *, int waves, const Phasor asked[], Phasor spare[], Phasor *const cells[]);
