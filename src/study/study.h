/* A run: from a description, through a plan, to a result for each point. It prints nothing.

     StudyCreate(), StudyPlan(), report the plan; StudyRun(), write the results, StudyRemoveCheckpoints()

   Calls that return an error code are collective unless they say otherwise, and refusals reach all ranks. */
#pragma once

#include "solver/solver.h"
#include "study/description.h"
#include "study/result.h"

#include <signal.h>

typedef struct Study_ *Study;

/* Reads the solver's options, on every rank. Their prefix may be null. */
PetscErrorCode StudyCreate(MPI_Comm, const char *prefix, Study *);
PetscErrorCode StudyDestroy(Study *);

/* The solver on all the ranks, which does the work wherever they form one group, as for one point without an average.
   Change it before StudyPlan(). */
Solver StudySolver(Study);

/* One lattice of a point. */
typedef struct {
  int size[3];
  GlobalIndex dipoles;
  PetscReal voxel_size, eq_radius;
  PetscReal kd, mkd;           /* in the host; in the material of largest |m| */
  GlobalIndex *material_sites; /* for each material, the voxels that have it along some axis; 0 if it is void */
  int solves;                  /* incident fields that are solved for; for an average, about that many */
  PetscBool quarter_turn;      /* Y follows from X by symmetry */
  SolverPlan solver;
  PetscReal bytes; /* forecast for the group that solves it, without what the processes take by themselves */
} GridPlan;

typedef struct {
  PetscReal wavelength; /* in vacuum */
  Phasor *index;        /* for each material and axis, not divided by the host's */
  int rungs;            /* 1 unless extrapolating */
  GridPlan *rung;       /* coarsest first */
  const GridPlan *grid; /* the finest, which the result belongs to */
} PointPlan;

typedef struct {
  int points;
  PointPlan *point;
  const Interaction *interaction;
  const Polarizability *polarizability;
  PetscBool unpolarized; /* X and Y are both solved or follow; otherwise there is one incident field */
  int responses;         /* 2 for X and Y, 1 for one incident field, 0 for a random average */
  Wave wave;             /* the one incident field's, normalised; else that of X */
  int ranks, groups;
  PetscReal bytes, available_bytes; /* forecast peak, and the limit of the nodes or cgroups, over all ranks */
  char shortage[512];               /* empty if the run fits in memory; else the line that StudyRun() refuses with */
} Plan;

/* Checks the description and plans every point, with no heavy work. It replaces any earlier plan and results. A run
   that does not fit in memory is still planned. Warnings go to the warnings, alike on all ranks. */
PetscErrorCode StudyPlan(Study, const Description *, Warnings *, const Plan **);

/* Not collective. The lattice of a point's finest grid, which is good until the next call on the study. */
PetscErrorCode StudyLattice(Study, int point, Lattice *);

/* Sets StudySolver() up for the first point, for a caller that wants its KSP. StudyRun() does not need this. */
PetscErrorCode StudySetUp(Study);

/* Of the group that rank 0 is in. Numbers count from 0. */
typedef struct {
  int point, rung;
  int direction, directions; /* of an average's rule at hand: how many are done, and how many it has; else 0 */
  int wave, waves;           /* of the direction at hand */
  SolverProgress solver;
  PetscReal done; /* the estimated fraction of this run's work */
} Progress;

/* Any member may be null. */
typedef struct {
  /* On rank 0 alone, at every step of the solver. */
  PetscErrorCode (*progress)(void *context, const Progress *);
  /* On rank 0 alone, before any work, if checkpoints were found: how many points are finished, and how many begun. */
  PetscErrorCode (*resumed)(void *context, int finished, int begun);
  /* On all ranks, if the description has solution_bytes: each solution on a point's finest grid, in the order of the
     points, and those of earlier runs again after resuming. The wave is 0 for X or the only one, and 1 for Y. */
  PetscErrorCode (*solved)(void *context, int point, int wave, PetscBool converged, const Solution *);
  void *context;
  /* Where there is an output folder: once this is not 0 on some rank, the run saves its state and stops. */
  const volatile sig_atomic_t *interrupt;
} Observer;

typedef enum {
  PHASE_PARTICLE, /* lattices and planning */
  PHASE_SETUP,
  PHASE_SOLVE,
  PHASE_FAR_FIELD,
  PHASE_NEAR_FIELD, /* forces, and the observer's time with the solutions */
  PHASE_CHECKPOINT,
  PHASE_WAIT, /* for other groups */
  PHASES
} Phase;

extern const char *const PhaseNames[PHASES]; /* as keys: "particle", "setup", "solve", "far_field", ... */

/* The same on every rank, except that with several points only rank 0 has the arrays of the results. */
typedef struct {
  PetscBool stopped;    /* early, with checkpoints to carry on from */
  PetscBool converged;  /* every finished point */
  const Result *result; /* one for each point */
  PetscReal seconds[PHASES];
  PetscReal peak_bytes; /* the sum over the ranks */
} Outcome;

/* Refuses a run that does not fit in memory, and checkpoints that are damaged or of another problem. The observer may
   be null. Rank 0's warnings get the warnings of all groups. The outcome is the study's own. */
PetscErrorCode StudyRun(Study, const Observer *, Warnings *, const Outcome **);

/* For when the results are safely written. */
PetscErrorCode StudyRemoveCheckpoints(Study);
