/* Decides when a group saves and when it stops. */
#pragma once

#include "run/state.h"

/* In order of urgency. */
typedef enum { ACTION_NONE, ACTION_SAVE_FINISHED, ACTION_SAVE_ALL, ACTION_STOP } Action;

typedef struct {
  const Group *group;
  Outcome *outcome;
  PetscBool interruptible, stopped;
  PetscBool progressed;             /* enough for the time limit to apply */
  int unsaved_count, *unsaved;      /* finished points */
  double saved_finished, saved_all; /* when, by MPI_Wtime() */

  /* An interruption goes round the groups' first ranks: each sends the next one message, at the latest at its end. */
  MPI_Request arrival;
  double listened;
  int has_arrived, message; /* which is 1 for an interruption */
  PetscBool sent;
} Checkpointer;

/* Collective on the schedule's ranks. Ending waits for the group before, and stops the others if this has `failed`. */
PetscErrorCode CheckpointerBegin(const Group *, Outcome *, PetscBool interruptible, Checkpointer *);
PetscErrorCode CheckpointerEnd(Checkpointer *, PetscBool failed);
PetscErrorCode CheckpointerDestroy(Checkpointer *);

/* What is due now, as agreed over the group or the team. Any of its ranks may have been `interrupted`. */
PetscErrorCode CheckpointerPoll(Checkpointer *, MPI_Comm, PetscBool interrupted, Action *);
/* What is due when a team is through, while others may take long yet. Collective on the team. */
PetscErrorCode CheckpointerLastAction(Checkpointer *, Action *);

/* Collective on the team. The state may be null if only finished points are saved. */
PetscErrorCode CheckpointerAct(Checkpointer *, Action, PointState *);
