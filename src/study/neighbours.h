/* The latest solutions of a sweep on one lattice, from which the next is guessed by a polynomial in kd. */
#pragma once

#include "layout/sites.h"

enum { NEIGHBOURS = 4 };

/* Zero-initialise before use. Newest first. */
typedef struct {
  int count;
  int point; /* the newest */
  PetscReal kd[NEIGHBOURS];
  Phasor *moments[NEIGHBOURS][2];
} Neighbours;

/* Takes the arrays over. That of the second wave may be null. */
PetscErrorCode NeighboursAdd(Neighbours *, int point, PetscReal kd, Phasor *moments[2]);
PetscErrorCode NeighboursClear(Neighbours *);

/* Collective. There must be at least one neighbour. */
PetscErrorCode NeighboursGuess(const Neighbours *, Sites, PetscReal kd, int wave, Phasor guess[]);
