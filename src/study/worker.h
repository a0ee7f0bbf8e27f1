/* One group of ranks at work. Calls that return an error code are collective on the group unless they say otherwise. */
#pragma once

#include "study/neighbours.h"
#include "study/pool.h"

/* How far the point at hand has come. With its result so far, its average and its moments, that is all its state. */
typedef struct {
  int rung;
  int finished, stored; /* how many waves of the direction at hand are solved; how many have moments */
  int steps;            /* that the next wave has taken */
  struct {
    PetscReal residual;
    PetscBool converged;
  } wave[2];
} Cursor;

/* In order of urgency. */
typedef enum { DUTY_NONE, DUTY_SAVE_FINISHED, DUTY_SAVE_ALL, DUTY_STOP } Duty;

typedef struct {
  double saved_finished, saved_all; /* when, in s */
  PetscBool progressed;             /* enough for the time limit to apply */
  /* An interruption goes round the groups' first ranks: each sends one message to the next, at the latest at its end.
   */
  MPI_Request arrival;
  double listened;
  int has_arrived, message; /* which is 1 for an interruption */
  PetscBool sent;
} Pace;

typedef struct {
  Study study;
  const Observer *observer;
  Warnings *warnings;
  MPI_Comm group, crew;
  PetscMPIInt group_rank, crew_rank;
  int number; /* of the group */
  Solver solver;

  Pool pool;
  Pace pace;
  PetscBool stopped;
  int unsaved_count, *unsaved; /* finished points */
  Progress progress;
  PetscReal cost_done, cost_total;
  Neighbours neighbours;

  /* The point at hand. */
  int point;
  Result *result;
  Cursor cursor;
  Tape average_state; /* from its checkpoint */
  PetscBool changed;  /* since its checkpoint */

  /* Its grid at hand. */
  const GridPlan *grid;
  Problem problem;
  Sites sites;
  FarFieldPlan far_plan;
  Average average;
  int waves_before; /* that this run has solved on the grid in earlier directions */
  Phasor *incident, *moments[2];
  FarField far[2];
} Worker;

/* point.c: finishes the point, unless the worker is stopped first. Collective on the crew. */
PetscErrorCode SolvePoint(Worker *, int point);
/* Frees what SolvePoint() leaves after an error. */
PetscErrorCode ReleaseGrid(Worker *);

/* wave.c */
/* Fills the incident field and, unless a checkpoint had them, solves for the moments of the direction's first or second
   wave. May stop the worker instead. */
PetscErrorCode SolveWave(Worker *, int number, const Incident *);
/* Finds the far field and the cross sections of the wave just solved. */
PetscErrorCode ScatterWave(Worker *, int number, const Frame *, const Wave *, CrossSections *);

/* oriented.c and averaged.c: each fills the result from the grid at hand, unless the worker is stopped. */
PetscErrorCode SolveOneOrientation(Worker *);
PetscErrorCode SolveAverage(Worker *); /* collective on the crew */

/* pace.c */
PetscErrorCode PaceBegin(Worker *);
PetscErrorCode PaceEnd(Worker *, PetscBool failed);
/* What is due now, as agreed over the group or the crew. */
PetscErrorCode PacePoll(Worker *, MPI_Comm, Duty *);
/* What is due when a crew is through, while others may take long yet. Collective on the crew. */
PetscErrorCode PaceLastDuty(Worker *, Duty *);

/* resume.c */
/* Collective on the study. Checks every checkpoint, and marks points as finished or begun. Only rank 0 gets results. */
PetscErrorCode ResumeSurvey(Study, int *finished, int *begun);
/* These are collective on the crew. */
PetscErrorCode ResumePoint(Worker *);
PetscErrorCode ResumeMoments(Worker *);
PetscErrorCode DoDuty(Worker *, Duty);
