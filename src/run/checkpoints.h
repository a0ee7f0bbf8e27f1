/* The checkpoints of a run, in the subfolder `checkpoint` of its output. */
#pragma once

#include "run/state.h"

/* Collective. Whether those under an output folder, which may be null, were begun before there were fitted boundaries.
 */
PetscErrorCode CheckpointsKeepStaircase(MPI_Comm, const char *output, PetscBool *keeps);

/* Collective on the schedule's ranks. Refuses checkpoints that are damaged or of another problem, and marks points as
   finished or begun. Only rank 0 gets the results. A point that has failed under other settings of the solver is new.
 */
PetscErrorCode CheckpointsSurvey(const Schedule *, Outcome *);
/* Likewise. For when the results are safely written. */
PetscErrorCode CheckpointsRemove(MPI_Comm, const Outcome *);

/* The rest is collective on the team. */
PetscErrorCode SaveFinishedPoints(const Group *, const Outcome *, int count, int points[]);
PetscErrorCode SavePointState(const Group *, const Outcome *, PointState *);

/* Gives the result and the cursor of a point that was begun, and leaves the rest in the packet. */
PetscErrorCode RestorePoint(const Group *, const Outcome *, PointState *, Packet *rest);
/* Once its grid is in hand: gives the experiment and the moments, and clears the packet. */
PetscErrorCode RestoreGrid(const Outcome *, PointState *, Packet *rest);
