/* The sum of a lattice's long waves. For each order along x, the waves along y are its orders too, or with one period
   the nodes of an integral. Either way their sum is a matrix product. */
#include "environment/parts.h"

#include "base/aligned.h"
#include "base/blas.h"
#include "base/broadcast.h"
#include "base/error.h"

struct OrderSums_ {
  const Division *division; /* these two are borrowed */
  const Environment *environment;
  Offsets offsets;
  PetscReal end; /* of q */
  int first_order, orders;
  PetscScalar *phases; /* by x and order */
  Tensor *sums;        /* by order, y and height */
  PetscMPIInt rank, ranks;
};

/* Each node's weight is the width of qy that it stands for. */
static PetscErrorCode ListWaves(OrderSums sums, PetscReal qx, Panels *path, int *count, PanelNode **waves)
{
  const Environment *environment = sums->environment;

  PetscFunctionBegin;
  if (PeriodCount(environment) == 2) {
    const CopyRange range = OrdersWithin(environment, sqrt(fmax(0, PetscSqr(sums->end) - qx * qx)));
    *count = range.high[1] - range.low[1] + 1;
    PetscCall(PetscMalloc1(*count, waves));
    for (int n = 0; n < *count; n++)
      (*waves)[n] = (PanelNode){OrderWavenumber(environment, 1, range.low[1] + n), 2 * M_PI / environment->period[1]};
    PetscFunctionReturn(PETSC_SUCCESS);
  }
  const Course course = {fabs(qx), FarthestOffset(&sums->offsets, 1), sums->end, INFINITY,
                         4 * TaperWidth(sums->division->near)};
  PetscCall(ContourFollow(&sums->division->contour, &course, path));
  *count = 2 * path->count;
  PetscCall(PetscMalloc1(*count, waves));
  for (int n = 0; n < *count; n++)
    (*waves)[n] = (PanelNode){(n % 2 ? -1 : 1) * path->nodes[n / 2].x, path->nodes[n / 2].weight};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* One plane wave of K, but for its phases. */
static void WaveTensor(OrderSums sums, PetscReal qx, PanelNode wave, PetscScalar kz, Tensor g)
{
  const Contour *contour = &sums->division->contour;
  const PetscScalar qy = wave.x, q_squared = qx * qx + qy * qy;
  const Fresnel fresnel = StackFresnel(&contour->stack, contour->kd, q_squared, ABOVE);
  const PetscScalar measure =
      I * wave.weight * Taper(contour, sums->division->near, csqrt(q_squared)) / (kz * sums->environment->period[0]);
  const PetscScalar p = measure * fresnel.reflected[P_WAVE];
  const PetscScalar s = measure * fresnel.reflected[S_WAVE] * PetscSqr(contour->kd);
  const PetscScalar along = q_squared != 0 ? (s + kz * kz * p) / q_squared : 0;

  g[0] = along * qx * qx - s, g[1] = along * qx * qy, g[3] = along * qy * qy - s;
  g[2] = -p * kz * qx, g[4] = -p * kz * qy, g[5] = p * q_squared;
}

static PetscErrorCode SumOrder(OrderSums sums, int order, Panels *path)
{
  const Offsets *offsets = &sums->offsets;
  const int heights = offsets->count[2], places = offsets->count[1];
  const PetscReal qx = OrderWavenumber(sums->environment, 0, sums->first_order + order);
  PetscScalar *phases, *rises;
  PanelNode *waves;
  Tensor *terms;
  int count = 0;

  PetscFunctionBegin;
  PetscCall(ListWaves(sums, qx, path, &count, &waves));
  PetscCall(PetscMalloc3((size_t)count * heights, &terms, (size_t)count * places, &phases, heights, &rises));
  for (size_t n = 0; n < (size_t)count; n++) {
    const PetscScalar qy = waves[n].x, step = cexp(I * qy);
    const PetscScalar kz = NormalWavenumber(PetscSqr(sums->division->contour.kd) - qx * qx, qy * qy);
    Tensor g;
    WaveTensor(sums, qx, waves[n], kz, g);
    FillRises(sums->division, kz, 1, rises);
    for (int z = 0; z < heights; z++)
      for (int s = 0; s < 6; s++) terms[n * heights + z][s] = g[s] * rises[z];
    phases[n] = cexp(I * qy * offsets->first[1]);
    for (size_t y = 1; y < (size_t)places; y++) phases[y * count + n] = phases[(y - 1) * count + n] * step;
  }
  if (count)
    MultiplyDouble(PETSC_FALSE, 6 * heights, count, *terms, places, phases,
                   sums->sums[(size_t)order * places * heights]);
  PetscCall(PetscFree3(terms, phases, rises));
  PetscCall(PetscFree(waves));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SumOrders(void *context)
{
  OrderSums sums = context;
  Panels path = {0};

  PetscFunctionBegin;
  for (int order = sums->rank; order < sums->orders; order += sums->ranks) PetscCall(SumOrder(sums, order, &path));
  PetscCall(PetscFree(path.nodes));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OrderSumsCreate(MPI_Comm comm, const Division *division, const Environment *environment,
                               const Offsets *offsets, OrderSums *created)
{
  const PetscReal end =
      fmin(TaperEnd(&division->contour, division->near), FadedWavenumber(division, 0, division->heights));
  const CopyRange range = OrdersWithin(environment, end);

  PetscFunctionBegin;
  PetscCall(PetscNew(created));
  OrderSums sums = *created;
  *sums = (struct OrderSums_){division, environment,  *offsets,
                              end,      range.low[0], .orders = range.high[0] - range.low[0] + 1};
  const size_t length = (size_t)sums->orders * offsets->count[1] * offsets->count[2];
  PetscCall(PetscMalloc1((size_t)sums->orders * offsets->count[0], &sums->phases));
  PetscCall(AlignedAllocate(length * sizeof(Tensor), &sums->sums));
  for (size_t x = 0; x < (size_t)offsets->count[0]; x++)
    for (int order = 0; order < sums->orders; order++)
      sums->phases[x * sums->orders + order] =
          cexp(I * OrderWavenumber(environment, 0, sums->first_order + order) * (offsets->first[0] + (PetscReal)x));
  PetscCallMPI(MPI_Comm_rank(comm, &sums->rank));
  PetscCallMPI(MPI_Comm_size(comm, &sums->ranks));
  PetscCall(CallAndAgree(comm, SumOrders, sums));
  PetscCall(SumAlike(comm, 12 * length, (double *)sums->sums));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode OrderSumsDestroy(OrderSums *sums)
{
  PetscFunctionBegin;
  if (!*sums) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscFree((*sums)->phases));
  PetscCall(AlignedFree(&(*sums)->sums));
  PetscCall(PetscFree(*sums));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void OrderSumsAdd(OrderSums sums, int i, int j, int first, int count, Tensor column[])
{
  const CopyRange alive =
      OrdersWithin(sums->environment, fmin(sums->end, FadedWavenumber(sums->division, first, count)));
  const size_t heights = sums->offsets.count[2], places = sums->offsets.count[1];
  PetscScalar *restrict to = *column;

  for (int order = alive.low[0] - sums->first_order; order <= alive.high[0] - sums->first_order; order++) {
    const PetscScalar phase = sums->phases[(size_t)i * sums->orders + order];
    const PetscScalar *restrict from = sums->sums[(order * places + j) * heights + first];
    for (int n = 0; n < 6 * count; n++) to[n] += phase * from[n];
  }
}
