/* The latest solutions of a sweep on one lattice, from which the next is guessed by a polynomial in kd. */
#pragma once

#include "experiment/experiment.h"

enum { NEIGHBOURS = 4 };

/* Zero-initialise before use. Newest first. */
typedef struct {
  int count;
  int point; /* the newest */
  PetscReal kd[NEIGHBOURS];
  Phasor *moments[NEIGHBOURS][MAX_BATCH];
} Neighbours;

/* Takes the arrays over. Those past the batch are null. */
PetscErrorCode NeighboursAdd(Neighbours *, int point, PetscReal kd, Phasor *moments[MAX_BATCH]);
PetscErrorCode NeighboursClear(Neighbours *);

/* Collective. There must be at least one neighbour. */
PetscErrorCode NeighboursGuess(const Neighbours *, Sites, PetscReal kd, int source, Phasor guess[]);
