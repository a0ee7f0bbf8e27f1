#include "krylov/fused.h"

#include "base/petsc.h"
#include "base/simd.h"

/* PETSc's arrays are neither aligned nor padded. So loops run on whole SIMD vectors, and then once on the rest. */
SIMD_INLINE Vector Load(const PetscScalar *from, size_t count)
{
  Vector x = {0};
  memcpy(&x, from, count * sizeof *from);
  return x;
}

SIMD_INLINE void Store(PetscScalar *to, size_t count, Vector x) { memcpy(to, &x, count * sizeof *to); }

static PetscErrorCode Reduce(Vec like, void *sums, size_t bytes)
{
  PetscFunctionBegin;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sums, (int)(bytes / sizeof(PetscReal)), MPIU_REAL, MPI_SUM,
                             PetscObjectComm((PetscObject)like)));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each array is taken for reading or for writing by itself, since PETSc forgets a vector's cached norm only if it
   was taken for writing. VecGetArrayPair() takes its first vector for reading. */
typedef struct {
  const PetscScalar *r, *p, *q, *s;
} StepInputs;

typedef struct {
  const PetscScalar *p, *q;
  PetscScalar *r, *s, *y, *lead;
} StepArrays;

typedef struct {
  Dot pq, ts, qs, qt;
  Vector pp, qq, tt, ss;
} StepDots;

SIMD_INLINE void AddStepDots(StepInputs a, size_t i, size_t count, StepDots *dots)
{
  const Vector p = Load(a.p + i, count), q = Load(a.q + i, count), s = Load(a.s + i, count),
               t = Load(a.r + i, count) - s;
  Accumulate(&dots->pq, p, q), Accumulate(&dots->ts, t, s), Accumulate(&dots->qs, q, s), Accumulate(&dots->qt, q, t);
  dots->pp += p * p, dots->qq += q * q, dots->tt += t * t, dots->ss += s * s;
}

PetscErrorCode SumStep(const Recurrence *v, StepSums *sums)
{
  StepDots dots = {0};
  StepInputs a;
  PetscInt size, i = 0;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(v->r, &size));
  PetscCall(VecGetArrayRead(v->r, &a.r));
  PetscCall(VecGetArrayRead(v->p, &a.p));
  PetscCall(VecGetArrayRead(v->q, &a.q));
  PetscCall(VecGetArrayRead(v->s, &a.s));
  for (; i + LANES <= size; i += LANES) AddStepDots(a, i, LANES, &dots);
  if (i < size) AddStepDots(a, i, size - i, &dots);
  PetscCall(VecRestoreArrayRead(v->r, &a.r));
  PetscCall(VecRestoreArrayRead(v->p, &a.p));
  PetscCall(VecRestoreArrayRead(v->q, &a.q));
  PetscCall(VecRestoreArrayRead(v->s, &a.s));
  *sums = (StepSums){Plain(dots.pq),       Conjugated(dots.ts),  Conjugated(dots.qs),  Conjugated(dots.qt),
                     SumReals(dots.pp, 1), SumReals(dots.qq, 1), SumReals(dots.tt, 1), SumReals(dots.ss, 1)};
  PetscCall(Reduce(v->r, sums, sizeof *sums));
  PetscFunctionReturn(PETSC_SUCCESS);
}

SIMD_INLINE void Step(StepArrays a, size_t i, size_t count, PetscScalar length, PetscScalar share)
{
  const Vector r = Load(a.r + i, count) - TimesComplex(Load(a.q + i, count), length), s = Load(a.s + i, count);
  const Vector lead = Load(a.lead + i, count) + TimesComplex(Load(a.p + i, count), length);
  const Vector gain = TimesComplex(lead, share), y = Load(a.y + i, count);
  Store(a.r + i, count, r);
  Store(a.s + i, count, s + TimesComplex(r - s, share));
  Store(a.y + i, count, y + gain);
  Store(a.lead + i, count, lead - gain);
}

/* The smoothed iterate goes the fraction `share` of the way to the iteration's. */
static PetscErrorCode TakeStep(const Recurrence *v, PetscScalar length, PetscScalar share)
{
  StepArrays a;
  PetscInt size, i = 0;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(v->r, &size));
  PetscCall(VecGetArrayRead(v->p, &a.p));
  PetscCall(VecGetArrayRead(v->q, &a.q));
  PetscCall(VecGetArray(v->r, &a.r));
  PetscCall(VecGetArray(v->s, &a.s));
  PetscCall(VecGetArray(v->y, &a.y));
  PetscCall(VecGetArray(v->lead, &a.lead));
  for (; i + LANES <= size; i += LANES) Step(a, i, LANES, length, share);
  if (i < size) Step(a, i, size - i, length, share);
  PetscCall(VecRestoreArrayRead(v->p, &a.p));
  PetscCall(VecRestoreArrayRead(v->q, &a.q));
  PetscCall(VecRestoreArray(v->r, &a.r));
  PetscCall(VecRestoreArray(v->s, &a.s));
  PetscCall(VecRestoreArray(v->y, &a.y));
  PetscCall(VecRestoreArray(v->lead, &a.lead));
  PetscFunctionReturn(PETSC_SUCCESS);
}

SIMD_INLINE void AddResidualDots(Vector r, Vector z, Dot *rz, Vector *rr, Vector *zz)
{
  Accumulate(rz, r, z);
  *rr += r * r, *zz += z * z;
}

PetscErrorCode SumResidual(Vec residual, Vec preconditioned, ResidualSums *sums)
{
  const PetscScalar *r, *z;
  PetscInt size, i = 0;
  Dot rz = {0};
  Vector rr = {0}, zz = {0};

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(residual, &size));
  PetscCall(VecGetArrayRead(residual, &r));
  PetscCall(VecGetArrayRead(preconditioned, &z));
  for (; i + LANES <= size; i += LANES) AddResidualDots(Load(r + i, LANES), Load(z + i, LANES), &rz, &rr, &zz);
  if (i < size) AddResidualDots(Load(r + i, size - i), Load(z + i, size - i), &rz, &rr, &zz);
  PetscCall(VecRestoreArrayRead(residual, &r));
  PetscCall(VecRestoreArrayRead(preconditioned, &z));
  *sums = (ResidualSums){Plain(rz), SumReals(rr, 1), SumReals(zz, 1)};
  PetscCall(Reduce(residual, sums, sizeof *sums));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TurnDirection(Vec direction, PetscScalar factor, Vec preconditioned)
{
  const PetscScalar *z;
  PetscScalar *p;
  PetscInt size, i = 0;

  PetscFunctionBegin;
  PetscCall(VecGetLocalSize(direction, &size));
  PetscCall(VecGetArray(direction, &p));
  PetscCall(VecGetArrayRead(preconditioned, &z));
  for (; i + LANES <= size; i += LANES)
    Store(p + i, LANES, Load(z + i, LANES) + TimesComplex(Load(p + i, LANES), factor));
  for (; i < size; i++) p[i] = z[i] + factor * p[i];
  PetscCall(VecRestoreArray(direction, &p));
  PetscCall(VecRestoreArrayRead(preconditioned, &z));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode StepAndSmooth(const Recurrence *v, const StepSums *sums, PetscScalar length, PetscReal *norm)
{
  const PetscReal gap = sums->tt - 2 * creal(conj(length) * sums->qt) + AbsSquared(length) * sums->qq;
  const PetscScalar slope = sums->ts - conj(length) * sums->qs, share = gap > 0 ? -slope / gap : 0;
  const PetscReal left = sums->ss + creal(conj(share) * slope);

  PetscFunctionBegin;
  *norm = sqrt(fabs(left));
  PetscCall(TakeStep(v, length, share));
  if (left < 1e-6 * (sums->ss + sums->tt)) PetscCall(VecNorm(v->s, NORM_2, norm)); /* the difference has lost digits */
  PetscFunctionReturn(PETSC_SUCCESS);
}
