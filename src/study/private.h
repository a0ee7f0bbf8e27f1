/* What the files of a study share. */
#pragma once

#include "study/study.h"
#include "study/tape.h"

/* What is kept of a grid besides its GridPlan. */
typedef struct {
  Resolution resolution;
  Lattice lattice;       /* null if it was too large to keep; a run of points with equal lattices share one */
  PetscBool owner;       /* of the lattice */
  uint64_t hash;         /* of the lattice */
  PetscReal cost;        /* in products with one voxel of the box */
  PetscReal rank_bytes;  /* the far fields and the average, which each rank holds whole */
  PetscReal spare_bytes; /* for its solver */
} Grid;

/* The ranks form groups, which each solve one system at a time. A crew is the groups that work on one point together:
   one, unless they share the directions of an average. */
typedef struct {
  int crews, crew_groups;
} Split;

struct Study_ {
  MPI_Comm comm;
  PetscMPIInt rank, ranks;
  char *prefix;
  Solver solver;

  Description description;
  Plan plan;
  PetscReal tolerance; /* these two are the KSP's, which the solver changes while it solves */
  GlobalIndex most_steps;
  int rungs;
  Grid *grid;          /* for each point and rung */
  Lattice borrowed[2]; /* the last two that were made again: a solver may still hold the older */
  Split split;
  int *crew; /* that each point is dealt to */

  Result *result;
  PetscBool *begun; /* for each point: whether a checkpoint holds a part of it */
  Outcome outcome;

  double created, phase_began; /* s */
  Phase phase;
};

/* Time counts towards a phase until the next one is entered. Returns the one that was left. */
Phase EnterPhase(Study, Phase);

/* Refuses a study without a plan, or whose plan does not fit in memory. */
PetscErrorCode RequireRunnable(Study);

/* plan.c */
PetscErrorCode PlanCreate(Study, Warnings *);
PetscErrorCode PlanClear(Study);
Grid *GridOf(Study, int point, int rung);
/* Its lattice is good until the second call from this one. */
PetscErrorCode GridProblem(Study, int point, int rung, Problem *);
PetscErrorCode AverageOfProblem(Study, const Problem *, Average *);
/* How many incident fields are solved for in each direction. */
int WavesPerDirection(Study, const GridPlan *);
/* Whether a point's solve may start from the solutions of an earlier one. */
PetscBool AreNeighbours(Study, int earlier, int point);
PetscBool HasNeighbours(Study, int point);

/* check.c: refuses a description that makes no sense, and settles what follows from it alone. */
PetscErrorCode DescriptionCheck(const Description *, Plan *);

/* split.c */
/* Collective. Splits the ranks, and forecasts the solvers and the memory. */
PetscErrorCode SplitPlan(Study, Warnings *);
/* Deals the unfinished points to the crews; the finished ones get crew -1. */
PetscErrorCode SplitDeal(Study);
/* Whether crews may take each other's points: see pool.h. */
PetscBool SplitIsPooled(Study);
int GroupOfRank(Study, PetscMPIInt rank);
PetscMPIInt FirstRankOfGroup(Study, int group);

/* result.c */
size_t ResultArrayBytes(Study);
PetscErrorCode ResultCreateArrays(Study, Result *);
PetscErrorCode ResultDestroyArrays(Result *);
/* Reading replaces the result's arrays, if they are included. */
PetscErrorCode TapeResult(Tape *, Study, PetscBool with_arrays, Result *);
/* From voxels to um, with the efficiencies and g. */
void QuantitiesOf(const CrossSections *, const GridPlan *, PetscReal value[QUANTITIES]);

/* fingerprint.c: writes all that a point's numbers depend on; reading refuses a tape on which any of it differs. */
PetscErrorCode TapeFingerprint(Tape *, Study, int point, const char *path);
