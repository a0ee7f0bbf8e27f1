/* The inside of a Solver, for its own files. */
#pragma once

#include "boundary/boundary.h"
#include "precond/circulant.h"
#include "solver/basis.h"
#include "solver/solver.h"
#include "solver/spectral.h"

typedef struct {
  PetscBool symmetry, precondition, exact_products;
  int levels;                 /* 0 for automatic */
  PetscReal padding, damping; /* negative for automatic */
  enum { WINDOW_AUTO, WINDOW_BOX, WINDOW_SHAPE } window;
  enum { PRECISION_AUTO, PRECISION_SINGLE, PRECISION_DOUBLE } precision;
  PetscBool preconditioned_stop; /* the user asked for that norm */
} Settings;

/* How a problem is solved. */
typedef struct {
  int mirrors;
  CirculantForm form;   /* of 0 levels if there is no circulant */
  PetscBool voxelwise;  /* without a circulant, each voxel's own tensor is inverted */
  PetscBool mixed;      /* the first round on each sector has its products in single precision */
  PetscBool may_double; /* the preconditioner is in single precision only while that serves */
  int basis_capacity;
  PetscReal contrast_steps; /* of a sector, which are expected in any precision */
  SpectralForm spectral;
} Method;

struct Solver_ {
  MPI_Comm comm;
  KSP ksp;
  void *default_test; /* the context of KSPConvergedDefault() */
  Settings settings;
  SolverMonitor monitor;
  void *monitor_context;

  /* Outlasts a problem, for the next one on the same lattice. */
  struct {
    Boundary boundary;
    Spectral spectral;
    uint64_t lattice_hash;
    int mirrors;
  } kept;

  Method method;
  Sites sites;
  Sectors sectors;
  Dipoles dipoles;
  Response response; /* null on a staircase */
  Mat matrix;
  Vec b, x, residual, correction; /* of the sector at hand */
  Basis basis[MAX_SECTORS];
  struct Solve_ *running;
};

/* Not collective. */
PetscErrorCode ChooseMethod(Solver, const Problem *, int ranks, Method *, SolverPlan *);

/* Tunes 1/alpha to a wave, where the polarizability follows it. */
PetscErrorCode FollowWave(Solver, const Wave *);

/* The KSP's convergence test: the default one, and the monitor of the solver that is its context. */
PetscErrorCode TestConvergence(KSP, PetscInt step, PetscReal norm, KSPConvergedReason *, void *context);
