/* An average over orientations: each round is a quadrature, and each batch X and Y in one of its directions. */
#include "experiment/experiment.h"

#include "experiment/average.h"

static void FollowAverage(Experiment experiment)
{
  experiment->batches = AverageDirections(experiment->state);
  experiment->finished = AverageIsFinished(experiment->state);
}

static PetscErrorCode Create(Experiment experiment, const Problem *problem)
{
  const Description *description = experiment->plan->description;
  AverageSettings settings = {.kind = description->average,
                              .tolerance = description->average_tolerance,
                              .order = description->average_order,
                              .symmetry = experiment->plan->symmetry,
                              .angles = description->angles};
  const double *values;
  size_t length;
  Average average;

  PetscFunctionBegin;
  memcpy(settings.direction, description->frame.z, sizeof settings.direction);
  PetscCall(AverageCreate(&settings, problem->lattice, &problem->dipoles, &average));
  AverageState(average, &length, &values);
  experiment->state = average;
  experiment->batch_size = 2;
  experiment->sources = 2 * AverageExpectedDirections(average);
  experiment->needs_all = PETSC_TRUE;
  experiment->truncation = AverageTruncation(average);
  experiment->rank_bytes += 2 * length * sizeof *values;
  FollowAverage(experiment);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Destroy(Experiment experiment) { return AverageDestroy(&(Average){experiment->state}); }

static PetscBool IsPending(Experiment experiment, int batch) { return AverageIsPending(experiment->state, batch); }

static Incident Source(Experiment experiment, int batch, int number)
{
  const Frame frame = AverageFrame(experiment->state, batch);
  return (Incident){NULL, FrameWave(&frame, number), experiment->grid->kd, experiment->grid->voxel_size};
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

/* An average that lacks a direction has no value. */
static void MarkFailed(const Angles *angles, Result *result)
{
  for (int quantity = 0; quantity < QUANTITIES; quantity++)
    result->value[quantity] = result->polarized[0].value[quantity] = result->polarized[1].value[quantity] = NAN;
  result->average.depolarization = result->average.error = NAN;
  for (size_t i = 0; i < 16 * (size_t)angles->thetas * angles->phis; i++) ((PetscReal *)result->mueller)[i] = NAN;
}

static PetscErrorCode Conclude(Experiment experiment)
{
  Result *result = experiment->result;
  AverageResult average;

  PetscFunctionBegin;
  if (!result->converged) {
    MarkFailed(&experiment->plan->description->angles, result);
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  PetscCall(AverageGetResult(experiment->state, &average, result->mueller));
  QuantitiesOf(&average.mean, experiment->grid, result->value);
  for (int i = 0; i < PlanPolarizations(experiment->plan); i++)
    QuantitiesOf(&average.polarized[i], experiment->grid, result->polarized[i].value);
  result->average.depolarization = average.depolarization;
  result->average.error = average.error;
  result->average.order = average.order;
  result->average.directions = average.directions;
  result->converged = average.converged;
  if (!average.converged)
    (void)snprintf(result->advice, sizeof result->advice,
                   "the average still changed by %.2g at order %d: raise -average_rtol, or lower -ksp_rtol",
                   average.error, average.order);
  PetscFunctionReturn(PETSC_SUCCESS);
}

const ExperimentKind OrientationAverage = {Create, IsPending, Source, Take, Conclude, Gather, Pack, Destroy};
