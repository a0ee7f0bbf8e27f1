#include "run/bands.h"

#include "solver/spectral.h"

enum { FEWEST_POINTS = 16 }; /* for each team that works in a band: with fewer, its basis would not pay */

PetscBool AreNeighbours(const Schedule *schedule, int earlier, int point)
{
  const Plan *plan = schedule->plan;
  const int wavelengths = plan->description->wavelength.count;

  if (earlier < 0 || point >= plan->points || HasBatches(plan->description) || IsStored(plan->description) ||
      plan->grids > 1)
    return PETSC_FALSE;
  if (wavelengths > 1 && earlier / wavelengths != point / wavelengths) return PETSC_FALSE;
  return plan->point[earlier].grid->hash == plan->point[point].grid->hash &&
         FinestForecast(schedule, earlier)->batch_size == FinestForecast(schedule, point)->batch_size;
}

PetscBool StartsFromNeighbours(const Schedule *schedule, int point)
{
  return !FinestForecast(schedule, point)->solver.spectral &&
         (AreNeighbours(schedule, point - 1, point) || AreNeighbours(schedule, point, point + 1));
}

PetscBool ScheduleSharesQueues(const Schedule *schedule)
{
  return schedule->teams > 1 && AreNeighbours(schedule, 0, 1);
}

/* Makes neighbouring points a band, if G is smooth enough across them. */
static PetscBool TryBand(const Schedule *schedule, int first, int end)
{
  const Plan *plan = schedule->plan;
  PetscReal kd[2] = {INFINITY, 0};

  for (int point = first; point < end; point++) {
    kd[0] = fmin(kd[0], plan->point[point].grid->kd);
    kd[1] = fmax(kd[1], plan->point[point].grid->kd);
  }
  if (SpectralNodes(plan->point[first].grid->size, kd, plan->tolerance) > MOST_SPECTRAL_NODES) return PETSC_FALSE;
  for (int point = first; point < end; point++) memcpy(ForecastOf(schedule, point, 0)->band_kd, kd, sizeof kd);
  return PETSC_TRUE;
}

/* From the start, each band is the whole rest, or else its half, or its quarter. */
static void DivideIntoBands(const Schedule *schedule, int first, int end)
{
  for (int count = end - first; count >= FEWEST_POINTS;)
    if (TryBand(schedule, first, first + count)) {
      first += count;
      count = end - first;
    } else count = (count + 1) / 2;
}

void FindBands(const Schedule *schedule)
{
  const Plan *plan = schedule->plan;

  for (int point = 0; point < plan->points; point++)
    memset(ForecastOf(schedule, point, 0)->band_kd, 0, 2 * sizeof(PetscReal));
  /* Fields are written in the order of the points. */
  if (WantsFields(plan->description) || plan->points < FEWEST_POINTS * schedule->teams) return;
  for (int first = 0, end = 1; first < plan->points; first = end++) {
    while (AreNeighbours(schedule, end - 1, end)) end++;
    DivideIntoBands(schedule, first, end);
  }
}

static PetscBool ShareBasis(const Schedule *schedule, int one, int other)
{
  const Forecast *first = ForecastOf(schedule, one, 0), *second = ForecastOf(schedule, other, 0);
  return first->solver.spectral && second->solver.spectral && AreNeighbours(schedule, one, other) &&
         first->band_kd[0] == second->band_kd[0] && first->band_kd[1] == second->band_kd[1];
}

static PetscErrorCode Spread(int count, int point[])
{
  const GlobalIndex last = count - 1;
  int *left, placed = 0;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(count, &left));
  PetscCall(PetscArraycpy(left, point, count));
  for (GlobalIndex parts = 1; placed < count; parts *= 2)
    for (GlobalIndex part = 0; part <= parts; part++) {
      int *next = &left[part * last / parts];
      if (*next >= 0) point[placed++] = *next;
      *next = -1;
    }
  PetscCall(PetscFree(left));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SpreadBands(const Schedule *schedule, int count, int point[])
{
  PetscFunctionBegin;
  for (int first = 0, end = 1; first < count; first = end++) {
    while (end < count && ShareBasis(schedule, point[first], point[end])) end++;
    PetscCall(Spread(end - first, point + first));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
