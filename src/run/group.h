/* This rank's group and team in a schedule, and the solver that the group runs. */
#pragma once

#include "run/schedule.h"

typedef struct {
  const Schedule *schedule;
  int number;
  MPI_Comm comm, team;
  PetscMPIInt rank, team_rank;
  Solver solver;
} Group;

/* Collective on the schedule's ranks. If they are one group, it borrows the schedule's communicator and solver. */
PetscErrorCode GroupCreate(const Schedule *, Group *);
PetscErrorCode GroupDestroy(Group *);

/* Whether other groups work on the same points. */
static inline PetscBool GroupHasPartners(const Group *group) { return group->schedule->team_groups > 1; }
