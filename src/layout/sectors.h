/* Mirror sectors: the independent parts into which a lattice's mirror planes split its system.

   Sets of axes are bits: 1 for U, 2 for V, 4 for W. A sector is the set of mirrored axes along which it is odd; a
   field's component along an axis has the other parity there. A sector's unknowns are the x, y and z components on
   the cells, which are the sites on the + side of every mirror. They are scaled so that the split is orthogonal.
   Without mirrors there is one sector, and its cells are the sites. */
#pragma once

#include "base/aligned.h"
#include "layout/sites.h"
#include "physics/dipoles.h"

#include <petscvec.h>

enum { MAX_SECTORS = 8 };

typedef struct {
  int outwards;        /* along U */
  unsigned char orbit; /* within its group */
  unsigned char image; /* its sides along the axes without a mirror, packed into the low bits */
  unsigned char domain;
  unsigned char planes; /* the mirror planes that cut it */
} Cell;

typedef struct Sectors_ {
  Sites sites;
  int mirrors;
  int count;               /* of sectors, and of a cell's mirror images */
  int sector[MAX_SECTORS]; /* each sector, which is also each image's set of flipped axes */

  PetscInt cells;
  Cell *cell;
  PetscInt *group_start; /* each local group's first cell */
  int *images;           /* `count` sites for each cell */

  Scratch scratch; /* for the messages of all convolutions on these cells */
} * Sectors;

/* Which mirrors (of U, V and W) a lattice has, with its materials. */
int FindMirrors(Lattice, const Dipoles *);

/* Not collective. The cells of all ranks together. */
GlobalIndex CountCells(Lattice, int mirrors);

static inline int CountBits(int set) { return (set & 1) + (set >> 1 & 1) + (set >> 2 & 1); }

/* The bits of a set that lie in a mask, packed into the low bits. */
int PackBits(int set, int mask);

/* An unknown over the field's value there, for the component along an axis: the root of the number of the cell's
   distinct images, or 0 if the component is odd across a plane that cuts the cell. */
PetscReal CellWeight(Sectors, int sector, int planes, int axis);

PetscErrorCode SectorsCreate(Sites, int mirrors, Sectors *);
PetscErrorCode SectorsDestroy(Sectors *);

/* Collective. The norm of each sector's part of a field, times the roots of the shares if the sites have a Response. */
PetscErrorCode SectorsNorms(Sectors, const Phasor field[], PetscReal norms[MAX_SECTORS]);

/* Takes one sector's part out of a field; adds one to a field. */
PetscErrorCode SectorsExtract(Sectors, int sector, const Phasor field[], Vec part);
PetscErrorCode SectorsAdd(Sectors, int sector, Vec part, Phasor field[]);
