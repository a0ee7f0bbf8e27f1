/* The mean over a ddscat.par's grid of orientations. It has one round, and a batch for each pair of beta and Theta.
   Every Phi follows from that batch's two polarizations. */
#include "experiment/ddscat_tables.h"

#include "base/broadcast.h"
#include "base/error.h"

/* The parts of an array of sums. */
typedef struct {
  DdscatTables *tables;
  PetscScalar *forward; /* an Amplitude */
  double *by_angle;     /* the result's Mueller matrices, or its Stokes vectors */
  double *times;        /* that each batch has been added */
} Sums;

typedef struct {
  size_t length, by_angle;
  double *gathered, *added; /* on all groups, and by this one since; the latter is made when it is first needed */
} GridSums;

enum { FORWARD_LENGTH = 8 }; /* the doubles of an Amplitude */

static Sums PartsOf(Experiment experiment, double *values)
{
  const GridSums *sums = experiment->state;
  double *forward = values + DdscatTablesLength(experiment->plan->description), *by_angle = forward + FORWARD_LENGTH;
  return (Sums){(DdscatTables *)values, (PetscScalar *)forward, by_angle, by_angle + sums->by_angle};
}

static PetscErrorCode Create(Experiment experiment, const Problem *problem PETSC_UNUSED)
{
  const Description *description = experiment->plan->description;
  GridSums *sums;

  PetscFunctionBegin;
  PetscCall(PetscNew(&sums));
  experiment->state = sums;
  experiment->batches = RotationDirections(&description->ddscat->par.rotations);
  experiment->batch_size = description->unpolarized ? 2 : 1;
  experiment->sources = experiment->batches * experiment->batch_size;
  experiment->needs_all = PETSC_TRUE;
  sums->by_angle = (size_t)description->angles.thetas * description->angles.phis * (description->unpolarized ? 16 : 4);
  sums->length = DdscatTablesLength(description) + FORWARD_LENGTH + sums->by_angle + experiment->batches;
  experiment->rank_bytes += sizeof(double) * (2.0 * sums->length + sums->by_angle);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MakeSums(GridSums *sums)
{
  return sums->added ? PETSC_SUCCESS : PetscCalloc2(sums->length, &sums->gathered, sums->length, &sums->added);
}

static PetscErrorCode Destroy(Experiment experiment)
{
  GridSums *sums = experiment->state;

  PetscFunctionBegin;
  if (sums && sums->added) PetscCall(PetscFree2(sums->gathered, sums->added));
  PetscCall(PetscFree(experiment->state));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsPending(Experiment experiment, int batch)
{
  const GridSums *sums = experiment->state;
  const size_t place = sums->length - experiment->batches + batch;
  return !sums->added || (sums->gathered[place] == 0 && sums->added[place] == 0);
}

/* The description's wave is given in the frame of the beam. */
static Incident Source(Experiment experiment, int batch, int number)
{
  const Description *description = experiment->plan->description;
  const PetscScalar *parts = description->wave.polarization;
  const Frame frame = DdscatFrame(description->ddscat, batch);
  Wave wave = FrameWave(&frame, number);

  for (int a = 0; a < 3 && !description->unpolarized; a++)
    wave.polarization[a] = parts[0] * frame.x[a] + parts[1] * frame.y[a];
  return (Incident){NULL, wave, experiment->grid->kd, .voxel_size = experiment->grid->voxel_size};
}

/* What sundog's own files give, whose phi is from X. */
static PetscErrorCode AddOwnAngles(Experiment experiment, RotationNode turn, Sums sum)
{
  const Description *description = experiment->plan->description;
  const size_t length = ((const GridSums *)experiment->state)->by_angle;
  const FarField *far = experiment->far;
  Angles angles = description->angles;
  PetscReal *phi, *values;
  Amplitude forward = {0};

  PetscFunctionBegin;
  PetscCall(PetscMalloc2(angles.phis, &phi, length, &values));
  for (int p = 0; p < angles.phis; p++) phi[p] = angles.phi[p] + turn.angle;
  angles.phi = phi;
  if (description->unpolarized) {
    PetscCall(FarFieldAmplitudes(far[0], far[1], &(Angles){1, 1, (PetscReal[]){0}, &turn.angle}, &forward));
    PetscCall(FarFieldMueller(far[0], far[1], &angles, (Mueller *)values));
  } else PetscCall(FarFieldStokes(far[0], &angles, (Stokes *)values));
  for (int i = 0; i < 4; i++) sum.forward[i] += turn.weight * forward[i];
  AddScaled(length, turn.weight, values, sum.by_angle);
  PetscCall(PetscFree2(phi, values));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Take(Experiment experiment, const SolvedSource *solved)
{
  const Description *description = experiment->plan->description;
  const Frame frame = DdscatFrame(description->ddscat, solved->batch);
  const PetscReal weight = RotationDirectionWeight(&description->ddscat->par.rotations, solved->batch);
  GridSums *sums = experiment->state;

  PetscFunctionBegin;
  PetscCall(ExperimentScatter(experiment, solved, &frame));
  if (solved->number == 0) experiment->first = solved->solution;
  if (solved->number + 1 < experiment->batch_size) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MakeSums(sums));
  const Sums added = PartsOf(experiment, sums->added);
  PetscCall(DdscatTablesAdd(experiment, solved, &frame, weight, added.tables));
  for (int number = 0; number < DdscatTurns(description); number++) {
    const RotationNode turn = DdscatTurnAt(description, number);
    PetscCall(AddOwnAngles(experiment, (RotationNode){turn.angle, weight * turn.weight}, added));
  }
  added.times[solved->batch]++;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void NoteFinished(Experiment experiment)
{
  experiment->finished = PETSC_TRUE;
  for (int batch = 0; batch < experiment->batches; batch++) experiment->finished &= !IsPending(experiment, batch);
}

static PetscErrorCode Gather(Experiment experiment, MPI_Comm comm, PetscBool contributes)
{
  GridSums *sums = experiment->state;

  PetscFunctionBegin;
  PetscCall(MakeSums(sums));
  if (!contributes) PetscCall(PetscArrayzero(sums->added, sums->length));
  PetscCall(SumAlike(comm, sums->length, sums->added));
  AddScaled(sums->length, 1, sums->added, sums->gathered);
  PetscCall(PetscArrayzero(sums->added, sums->length));
  NoteFinished(experiment);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Pack(Experiment experiment, Packet *packet)
{
  GridSums *sums = experiment->state;

  PetscFunctionBegin;
  PetscCall(MakeSums(sums));
  Require(!packet->reading || packet->length - packet->position == sums->length,
          "the saved sums do not fit the grid of orientations");
  PetscCall(PackReals(packet, sums->length, sums->gathered));
  if (packet->reading) NoteFinished(experiment);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Conclude(Experiment experiment)
{
  const Description *description = experiment->plan->description;
  const GridPlan *grid = experiment->grid;
  const PetscReal face = PetscSqr(grid->voxel_size);
  GridSums *sums = experiment->state;
  Result *result = experiment->result;
  Stock *stock = &result->stock[STOCK_DDSCAT];
  CrossSections mean = {0};

  PetscFunctionBegin;
  PetscCall(MakeSums(sums));
  for (size_t i = 0; i < sums->length && !result->converged; i++) sums->gathered[i] = NAN;
  const Sums sum = PartsOf(experiment, sums->gathered);
  const Figures *own = sum.tables->own;
  for (int i = 0; i < experiment->batch_size; i++) {
    CrossSectionsAdd(&mean, 1.0 / experiment->batch_size, &own[i].sections);
    QuantitiesOf(&own[i].sections, grid, result->polarized[i].value);
  }
  QuantitiesOf(&mean, grid, result->value);
  if (!result->converged) result->value[ASYMMETRY] = NAN;
  ExtinctionMatrix(sum.forward, face / PetscSqr(grid->kd),
                   (const PetscReal[]){face * own[0].sections.extinction, face * own[1].sections.extinction},
                   result->pose.extinction);
  PetscCall(PetscArraycpy(result->mueller ? (double *)result->mueller : (double *)result->stokes, sum.by_angle,
                          sums->by_angle));
  PetscCall(StockCreate(DdscatTablesLength(description), stock));
  PetscCall(PetscArraycpy(stock->values, sums->gathered, stock->count));
  DdscatTablesLabel(description, (DdscatTables *)stock->values);
  PetscFunctionReturn(PETSC_SUCCESS);
}

const ExperimentKind DdscatGrid = {Create, IsPending, Source, Take, Conclude, Gather, Pack, Destroy, "direction"};
