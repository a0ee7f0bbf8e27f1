/* COCG on several systems with one matrix, in step, so that each product takes all their directions at once. A system
   drops out when it meets its goal or breaks down. */
#pragma once

#include "base/petsc.h"

enum { MOST_LOCKSTEP_SYSTEMS = 32, LOCKSTEP_VECTORS = 4 /* of work, for each system */ };

typedef struct {
  PetscErrorCode (*multiply)(Mat, int count, const Vec x[], const Vec y[]);
  Mat matrix;
  PC pc;
  int most_steps;
  /* After each step, with how many systems took it and the largest residual. It may set *stop. */
  PetscErrorCode (*watch)(void *context, int systems, PetscReal residual, PetscBool *stop);
  void *context;
  Vec *work;
} Lockstep;

/* Collective. The solutions start from 0, and the right-hand sides become the residuals. Adds to each one's steps. */
PetscErrorCode LockstepSolve(const Lockstep *, int count, const Vec b[], const PetscReal goal[], const Vec x[],
                             int steps[]);
