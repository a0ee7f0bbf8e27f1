#include "experiment/average.h"

#include "base/error.h"
#include "experiment/average_sums.h"
#include "experiment/quadrature.h"
#include "physics/anisotropy.h"

#define SMALLEST_TOLERANCE 1e-12
#define TRUNCATION_SHARE 1e-3   /* of the tolerance: backscatter is far weaker than the sum of |P| */
#define LARGEST_TRUNCATION 1e-5 /* whatever the tolerance */

/* The state is stored in checkpoints. It is these doubles, then the AverageSums of the last complete rule, then a
   tally: the AverageSums so far of the rule at hand, and a 1 for each of its directions that is in them. */
typedef struct {
  double order, finished;
  double error;  /* negative until two rules are complete */
  double solved; /* directions of the complete rules */
} Refinement;

enum { REFINEMENT_LENGTH = sizeof(Refinement) / sizeof(double) };

struct Average_ {
  Directions directions;
  PetscReal tolerance, truncation;
  PetscBool fixed;              /* there is one rule alone */
  int first_order, exact_order; /* past the latter, only the solver's error is left */
  Samples samples;
  size_t sums_length;

  int count;
  QuadratureNode *nodes;
  double *state;
  double *added; /* a tally of what has not been gathered */
};

static size_t TallyLength(Average average) { return average->sums_length + average->count; }
static size_t StateLength(Average average, int count) { return REFINEMENT_LENGTH + 2 * average->sums_length + count; }
static Refinement *RefinementOf(Average average) { return (Refinement *)average->state; }
static int OrderOf(Average average) { return (int)RefinementOf(average)->order; }
static double *CompleteSums(Average average) { return average->state + REFINEMENT_LENGTH; }
static double *GatheredTally(Average average) { return CompleteSums(average) + average->sums_length; }

/* Keeps the refinement and the last complete sums. */
static PetscErrorCode StartRule(Average average, int order)
{
  double *state;
  PetscFunctionBegin;
  PetscCall(PetscFree(average->nodes));
  PetscCall(PetscFree(average->added));
  PetscCall(QuadratureCreate(&average->directions, order, &average->count, &average->nodes));
  PetscCall(PetscCalloc1(TallyLength(average), &average->added));
  PetscCall(PetscCalloc1(StateLength(average, average->count), &state));
  if (average->state) PetscCall(PetscArraycpy(state, average->state, REFINEMENT_LENGTH + average->sums_length));
  PetscCall(PetscFree(average->state));
  average->state = state;
  RefinementOf(average)->order = order;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Directions DirectionsOf(const AverageSettings *settings, Lattice lattice, const Dipoles *dipoles)
{
  const PetscReal *const beam = settings->direction;
  const Frame upright = FrameAlong((PetscReal[]){0, 0, 1});
  Directions directions = {.cone = settings->kind == AVERAGE_HORIZONTAL,
                           .zenith = atan2(hypot(beam[0], beam[1]), beam[2]) / PETSC_PI * 180,
                           .kr = dipoles->kd * FarthestSite(lattice, FROM_CENTRE),
                           .krho = dipoles->kd * FarthestSite(lattice, 2),
                           .quarter_turn = settings->symmetry && FrameHasQuarterTurn(&upright, lattice, dipoles)};
  for (int axis = 0; axis < (directions.cone ? 2 : 3); axis++)
    directions.mirror[axis] = settings->symmetry && DipolesHaveMirror(dipoles, lattice, axis);
  return directions;
}

PetscErrorCode AverageCreate(const AverageSettings *settings, Lattice lattice, const Dipoles *dipoles, Average *created)
{
  Average average;
  PetscFunctionBegin;
  Require(settings->tolerance >= SMALLEST_TOLERANCE && settings->tolerance < 1,
          "the tolerance of an average must be at least %g and under 1, not %g", SMALLEST_TOLERANCE,
          settings->tolerance);
  Require(settings->order >= 0 && settings->order <= AVERAGE_LARGEST_ORDER,
          "the order of an average must be from 1 to %d, not %d", AVERAGE_LARGEST_ORDER, settings->order);
  PetscCall(FarFieldCheckSize(lattice, dipoles->kd));
  PetscCall(PetscNew(&average));
  average->directions = DirectionsOf(settings, lattice, dipoles);
  const Directions *const directions = &average->directions;
  const PetscBool vertical = QuadratureIsVertical(directions);
  const PetscBool mirrored = directions->mirror[0] || directions->mirror[1] || directions->mirror[2];
  average->tolerance = settings->tolerance;
  average->truncation = PetscMin(TRUNCATION_SHARE * settings->tolerance, LARGEST_TRUNCATION);
  average->fixed = settings->order || vertical;
  const int far_field_order = FarFieldOrder(directions->kr, average->truncation);
  average->first_order = settings->order ? settings->order : QuadratureFirstOrder(directions, settings->tolerance);
  average->exact_order = QuadratureExactOrder(directions, far_field_order);
  PetscCall(
      SamplesCreate(&settings->angles, !directions->cone || vertical, mirrored, far_field_order, &average->samples));
  average->sums_length = AverageSumsLength(average->samples);
  PetscCall(StartRule(average, vertical ? 1 : average->first_order));
  RefinementOf(average)->error = vertical ? 0 : -1;
  *created = average;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AverageDestroy(Average *destroyed)
{
  Average average = *destroyed;
  PetscFunctionBegin;
  if (!average) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(SamplesDestroy(&average->samples));
  PetscCall(PetscFree(average->nodes));
  PetscCall(PetscFree(average->state));
  PetscCall(PetscFree(average->added));
  PetscCall(PetscFree(*destroyed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal AverageTruncation(Average average) { return average->truncation; }
int AverageDirections(Average average) { return average->count; }
Frame AverageFrame(Average average, int direction) { return NodeFrame(&average->nodes[direction]); }
PetscBool AverageIsFinished(Average average) { return RefinementOf(average)->finished != 0; }

int AverageExpectedDirections(Average average)
{
  const int solved = (int)RefinementOf(average)->solved,
            next = QuadratureNextOrder(&average->directions, OrderOf(average));
  if (AverageIsFinished(average)) return solved;
  return solved + average->count + (solved || average->fixed ? 0 : QuadratureCount(&average->directions, next));
}

PetscBool AverageIsPending(Average average, int direction)
{
  const size_t flag = average->sums_length + direction;
  return GatheredTally(average)[flag] == 0 && average->added[flag] == 0;
}

PetscErrorCode AverageAdd(Average average, int direction, const FarField far[2], const CrossSections sections[2])
{
  PetscFunctionBegin;
  PetscCheck(direction >= 0 && direction < average->count && AverageIsPending(average, direction), PETSC_COMM_SELF,
             PETSC_ERR_ARG_WRONGSTATE, "direction %d of the average is not pending", direction);
  PetscCall(
      AverageSumsAdd(average->samples, average->nodes[direction].weight, far, sections, (AverageSums *)average->added));
  average->added[average->sums_length + direction] = 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CompleteRule(Average average)
{
  Refinement *const refinement = RefinementOf(average);
  PetscFunctionBegin;
  if (refinement->solved > 0)
    refinement->error = AverageSumsChange(average->samples, (const AverageSums *)CompleteSums(average),
                                          (const AverageSums *)GatheredTally(average));
  refinement->solved += average->count;
  refinement->finished =
      average->fixed ||
      (refinement->error >= 0 && (refinement->error <= average->tolerance || refinement->order > average->exact_order));
  PetscCall(PetscArraycpy(CompleteSums(average), GatheredTally(average), average->sums_length));
  if (!AverageIsFinished(average))
    PetscCall(StartRule(average, QuadratureNextOrder(&average->directions, OrderOf(average))));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* MPI_Allreduce may round differently on each rank, and all must come to the same decision. */
static PetscErrorCode SumAlike(MPI_Comm comm, size_t length, double values[])
{
  PetscMPIInt rank;
  PetscFunctionBegin;
  PetscCheck(length <= INT_MAX, PETSC_COMM_SELF, PETSC_ERR_SUP, "the average has too many angles or directions");
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(
      MPI_Reduce(rank ? values : MPI_IN_PLACE, rank ? NULL : values, (int)length, MPI_DOUBLE, MPI_SUM, 0, comm));
  PetscCallMPI(MPI_Bcast(values, (int)length, MPI_DOUBLE, 0, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AverageGather(Average average, MPI_Comm comm, PetscBool contributes)
{
  double *const tally = GatheredTally(average);
  int done = 0;
  PetscFunctionBegin;
  if (AverageIsFinished(average)) PetscFunctionReturn(PETSC_SUCCESS);
  if (!contributes) PetscCall(PetscArrayzero(average->added, TallyLength(average)));
  PetscCall(SumAlike(comm, TallyLength(average), average->added));
  for (size_t i = 0; i < TallyLength(average); i++) tally[i] += average->added[i];
  PetscCall(PetscArrayzero(average->added, TallyLength(average)));
  for (int direction = 0; direction < average->count; direction++) {
    const double times = tally[average->sums_length + direction];
    PetscCheck(times <= 1, comm, PETSC_ERR_ARG_WRONGSTATE, "direction %d of the average was added twice", direction);
    done += (int)times;
  }
  if (done == average->count) PetscCall(CompleteRule(average));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void AverageState(Average average, size_t *length, const double **values)
{
  *length = StateLength(average, average->count);
  *values = average->state;
}

/* Whether refinement comes to this order. */
static PetscBool ReachesOrder(Average average, double order)
{
  int reached = average->first_order;
  if (average->fixed) return order == OrderOf(average);
  while (reached < order && (reached == average->first_order || reached <= average->exact_order))
    reached = QuadratureNextOrder(&average->directions, reached);
  return reached == order;
}

static PetscBool StateFits(Average average, size_t length, const double values[])
{
  const Refinement *const refinement = (const Refinement *)values;
  if (length < REFINEMENT_LENGTH || !ReachesOrder(average, refinement->order)) return PETSC_FALSE;
  if (length != StateLength(average, QuadratureCount(&average->directions, (int)refinement->order))) return PETSC_FALSE;
  for (size_t i = 0; i < length; i++) {
    const PetscBool flag = i >= StateLength(average, 0);
    if (!isfinite(values[i]) || (flag && values[i] != 1 && (values[i] != 0 || refinement->finished != 0)))
      return PETSC_FALSE;
  }
  return refinement->solved >= 0 && refinement->solved <= INT_MAX;
}

PetscErrorCode AverageRestore(Average average, size_t length, const double values[])
{
  PetscFunctionBegin;
  Require(StateFits(average, length, values), "the saved state is not that of this average");
  PetscCall(StartRule(average, (int)((const Refinement *)values)->order));
  PetscCall(PetscArraycpy(average->state, values, length));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AverageGetResult(Average average, AverageResult *result, Mueller mueller[])
{
  const Refinement *const refinement = RefinementOf(average);
  const AverageSums *const sums = (const AverageSums *)CompleteSums(average);
  PetscFunctionBegin;
  PetscCheck(AverageIsFinished(average), PETSC_COMM_SELF, PETSC_ERR_ARG_WRONGSTATE, "the average is not finished");
  *result = (AverageResult){.polarized = {sums->polarized[0], sums->polarized[1]},
                            .depolarization = AverageSumsDepolarization(average->samples, sums),
                            .error = refinement->error,
                            .converged = average->fixed || refinement->error <= average->tolerance,
                            .order = OrderOf(average),
                            .directions = (int)refinement->solved};
  for (int i = 0; i < 2; i++) CrossSectionsAdd(&result->mean, 0.5, &sums->polarized[i]);
  AverageSumsMueller(average->samples, sums, mueller);
  PetscFunctionReturn(PETSC_SUCCESS);
}
