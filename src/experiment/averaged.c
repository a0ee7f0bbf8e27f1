/* An average over orientations, by plane waves: each round is a quadrature, and each batch X and Y in one of its
 * directions. */
#include "experiment/conclusion.h"

static void FollowAverage(Experiment experiment)
{
  experiment->batches = AverageDirections(experiment->state);
  experiment->finished = AverageIsFinished(experiment->state);
}

static PetscErrorCode Create(Experiment experiment, const Problem *problem)
{
  AverageSettings settings = AverageSettingsOf(experiment->plan);

  PetscFunctionBegin;
  AverageMeasure(problem->lattice, &problem->dipoles, &settings);
  PetscCall(AverageCreate(&settings, (Average *)&experiment->state));
  Average average = experiment->state;
  experiment->batch_size = 2;
  experiment->sources = 2 * AverageExpectedDirections(average);
  experiment->needs_all = PETSC_TRUE;
  experiment->truncation = AverageTruncation(average);
  experiment->rank_bytes += AverageBytes(average);
  FollowAverage(experiment);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(Experiment experiment) { return AverageDestroy(&(Average){experiment->state}); }

static PetscBool IsPending(Experiment experiment, int batch) { return AverageIsPending(experiment->state, batch); }

static Incident Source(Experiment experiment, int batch, int number)
{
  const Frame frame = AverageFrame(experiment->state, batch);
  return (Incident){NULL, FrameWave(&frame, number), experiment->grid->kd, .voxel_size = experiment->grid->voxel_size};
}

static PetscErrorCode Take(Experiment experiment, const SolvedSource *solved)
{
  const Frame frame = AverageFrame(experiment->state, solved->batch);

  PetscFunctionBegin;
  PetscCall(ExperimentScatter(experiment, solved, &frame));
  if (solved->number == 1)
    PetscCall(AverageAdd(experiment->state, solved->batch, experiment->far, experiment->sections));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Gather(Experiment experiment, MPI_Comm comm, PetscBool contributes)
{
  PetscFunctionBegin;
  PetscCall(AverageGather(experiment->state, comm, contributes));
  FollowAverage(experiment);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Pack(Experiment experiment, Packet *packet)
{
  const double *values;
  size_t length;

  PetscFunctionBegin;
  if (packet->reading) {
    PetscCall(AverageRestore(experiment->state, packet->length - packet->position, packet->values + packet->position));
    FollowAverage(experiment);
  } else {
    AverageState(experiment->state, &length, &values);
    PetscCall(PackReals(packet, length, (double *)values));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Conclude(Experiment experiment) { return ConcludeAverage(experiment, experiment->state); }

const ExperimentKind OrientationAverage = {Create, IsPending, Source,  Take,       Conclude,
                                           Gather, Pack,      Destroy, "direction"};
