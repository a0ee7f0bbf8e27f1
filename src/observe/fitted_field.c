#include "observe/fitted_field.h"

#include "operator/radiate.h"
#include "particle/voxels.h"
#include "physics/response.h"

static const PetscReal BALL = 1.5, REACH = 4; /* the radii of a moment and of the correction, in voxels */
static const PetscReal FAINT_WEIGHT = 1e-6;   /* around which the correction fades out */

/* The static field of a ball whose density falls as (1 - r^2)^2. Outside it is that of a point. */
static void BallRadial(PetscReal kd, PetscReal r, PetscScalar *a, PetscScalar *b)
{
  const PetscReal t = PetscSqr(r / BALL), cube = BALL * BALL * BALL;

  if (t >= 1) {
    Interactions[0].radial(kd, r, a, b);
    return;
  }
  *a = -(35 - 42 * t + 15 * t * t) / (8 * cube);
  *b = (84 - 60 * t) / (8 * cube * BALL * BALL);
  /* What retardation adds to the field of a point, continued inwards from the ball's surface. */
  PetscScalar outer_a, outer_b;
  Interactions[0].radial(kd, BALL, &outer_a, &outer_b);
  *a += outer_a + 1 / cube + kd * kd * (1 - t) / (2 * BALL);
  *b += outer_b - 3 / (cube * BALL * BALL);
}

static void WeightRadial(PetscReal kd PETSC_UNUSED, PetscReal r, PetscScalar *a, PetscScalar *b)
{
  *a = r < REACH ? PetscSqr(1 - PetscSqr(r / REACH)) / pow(1 + r * r / 2, 3) : 0;
  *b = 0;
}

PetscReal RippleFilter(const int offset[3])
{
  static const PetscReal taps[FILTER_REACH + 1] = {10.0 / 16, 4.0 / 16, -1.0 / 16};
  PetscReal product = 1;

  for (int a = 0; a < 3; a++) product *= abs(offset[a]) <= FILTER_REACH ? taps[abs(offset[a])] : 0;
  return product;
}

static void FilterTensor(PetscReal kd PETSC_UNUSED, const int offset[3], Tensor g)
{
  TensorAlong(RippleFilter(offset), 0, (const PetscReal[3]){0}, g);
}

static const Interaction Ball = {.radial = BallRadial}, Weight = {.radial = WeightRadial},
                         Filter = {.tensor = FilterTensor};

static void Evaluate(const Interaction *kernel, PetscReal kd, const PetscReal offset[3], Tensor g)
{
  PetscScalar a, b;
  kernel->radial(kd, sqrt(RealDot(offset, offset)), &a, &b);
  TensorAlong(a, b, offset, g);
}

static PetscReal SignOf(PetscReal share) { return share < 0 ? -1 : 1; }

void AddSmoothFieldOfMoments(Sites sites, PetscReal kd, const Phasor moments[], const PetscReal point[3], Phasor field,
                             NearbySums *sums)
{
  for (PetscInt site = 0; site < sites->count; site++) {
    const PetscReal share = SiteShare(sites->response, site);
    PetscReal offset[3];
    Tensor dynamic, still, weight;
    Phasor term;
    VoxelCenter(sites->lattice, sites->index[site], offset);
    for (int a = 0; a < 3; a++) offset[a] -= point[a];
    Evaluate(&Ball, kd, offset, dynamic);
    Evaluate(&Ball, 0, offset, still);
    Evaluate(&Weight, 0, offset, weight);
    TensorTimes(dynamic, moments[site], term);
    for (int a = 0; a < 3; a++) field[a] += term[a];
    for (int a = 0; a < 3; a++) sums->polarization[a] += weight[0] * SignOf(share) * moments[site][a];
    for (int slot = 0; slot < 6; slot++) sums->lattice_sum[slot] += share * creal(still[slot]);
    sums->weight += creal(weight[0]) * fabs(share);
  }
}

/* With the term of offset 0, which Radiate() leaves out. */
static PetscErrorCode Convolve(Sites box, const Interaction *kernel, PetscReal kd, const Phasor x[], Phasor y[])
{
  Tensor own;

  PetscFunctionBegin;
  PetscCall(Radiate(box, kernel, kd, x, y));
  if (kernel->radial) Evaluate(kernel, kd, (const PetscReal[3]){0}, own);
  else kernel->tensor(kd, (const int[3]){0}, own);
  for (PetscInt site = 0; site < box->count; site++)
    for (int a = 0; a < 3; a++) y[site][a] += own[0] * x[site][a];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WeighNearby(Sites box, const PetscReal shares[], Phasor moments[], Phasor result[],
                                  NearbySums sums[])
{
  PetscFunctionBegin;
  for (PetscInt site = 0; site < box->count; site++)
    for (int a = 0; a < 3; a++) moments[site][a] *= SignOf(shares[site]);
  PetscCall(Convolve(box, &Weight, 0, moments, result));
  for (PetscInt site = 0; site < box->count; site++) {
    memcpy(sums[site].polarization, result[site], sizeof(Phasor));
    for (int a = 0; a < 3; a++) moments[site][a] = fabs(shares[site]);
  }
  PetscCall(Convolve(box, &Weight, 0, moments, result));
  for (PetscInt site = 0; site < box->count; site++) sums[site].weight = creal(result[site][0]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The static kernel is real, so one convolution gives two columns of T: here that along `first`, and the next if any.
 */
static PetscErrorCode SumLattice(Sites box, const PetscReal shares[], int first, Phasor uniform[], Phasor result[],
                                 NearbySums sums[])
{
  const int second = first + 1;

  PetscFunctionBegin;
  for (PetscInt site = 0; site < box->count; site++)
    for (int a = 0; a < 3; a++) uniform[site][a] = shares[site] * PetscCMPLX(a == first, a == second);
  PetscCall(Convolve(box, &Ball, 0, uniform, result));
  for (PetscInt site = 0; site < box->count; site++)
    for (int a = 0; a < 3; a++) {
      sums[site].lattice_sum[TensorSlot(a, first)] = creal(result[site][a]);
      if (second < 3) sums[site].lattice_sum[TensorSlot(a, second)] = cimag(result[site][a]);
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RadiateSmoothly(Sites box, PetscReal kd, const PetscReal shares[], Phasor moments[], Phasor field[],
                               NearbySums sums[])
{
  Phasor *result;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(box->count + 1, &result));
  PetscCall(Convolve(box, &Ball, kd, moments, field));
  PetscCall(WeighNearby(box, shares, moments, result, sums));
  for (int first = 0; first < 3; first += 2) PetscCall(SumLattice(box, shares, first, moments, result, sums));
  PetscCall(PetscFree(result));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FilterRipples(Sites box, const Phasor field[], Phasor filtered[])
{
  return Convolve(box, &Filter, 0, field, filtered);
}

static PetscBool RowCovers(Lattice lattice, int i, int j, int k, int domain)
{
  if (j < 0 || j >= lattice->size[1] || k < 0 || k >= lattice->size[2]) return PETSC_FALSE;
  const RowRuns row = LatticeRow(lattice, j, k);
  for (const Run *run = row.begin; run < row.end && run->start <= i - FILTER_REACH; run++)
    if (i + FILTER_REACH < run->start + run->length) return run->domain == domain;
  return PETSC_FALSE;
}

PetscBool MayFilterAt(Lattice lattice, const int index[3], int domain)
{
  if (!lattice->fit) return PETSC_FALSE;
  for (int k = index[2] - FILTER_REACH; k <= index[2] + FILTER_REACH; k++)
    for (int j = index[1] - FILTER_REACH; j <= index[1] + FILTER_REACH; j++)
      if (!RowCovers(lattice, index[0], j, k, domain)) return PETSC_FALSE;
  return PETSC_TRUE;
}

PetscBool IsNearMatter(const NearbySums *sums) { return sums->weight > 1e-6 * FAINT_WEIGHT; }

void CorrectNearSurface(const NearbySums *sums, const SymmetricTensor depolarization, Phasor field)
{
  for (int a = 0; a < 3; a++)
    for (int b = 0; b < 3; b++) {
      const PetscReal error = sums->lattice_sum[TensorSlot(a, b)] + 4 * PETSC_PI * depolarization[TensorSlot(a, b)];
      field[a] -= error * sums->polarization[b] / (sums->weight + FAINT_WEIGHT);
    }
}
