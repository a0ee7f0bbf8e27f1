#include "krylov/lockstep.h"

#include "krylov/fused.h"

typedef struct {
  Recurrence v;
  PetscScalar rz;
  int number;
} System;

/* Each returns whether the system goes on. */
static PetscErrorCode FindDirection(PC pc, int step, System *system, PetscBool *goes_on)
{
  const Recurrence *v = &system->v;
  Vec preconditioned = step ? v->q : v->p;
  ResidualSums sums;

  PetscFunctionBegin;
  PetscCall(PCApply(pc, v->r, preconditioned));
  PetscCall(SumResidual(v->r, preconditioned, &sums));
  *goes_on = !BreaksDown(step, sums.rz, sums.rr, sums.zz);
  if (step && *goes_on) PetscCall(TurnDirection(v->p, sums.rz / system->rz, v->q));
  system->rz = sums.rz;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Advance(int step, const System *system, PetscReal goal, PetscReal *largest, PetscBool *goes_on)
{
  StepSums sums;
  PetscReal norm;

  PetscFunctionBegin;
  PetscCall(SumStep(&system->v, &sums));
  *goes_on = !BreaksDown(step, sums.pq, sums.pp, sums.qq);
  if (!*goes_on) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(StepAndSmooth(&system->v, &sums, system->rz / sums.pq, &norm));
  *largest = fmax(*largest, norm);
  *goes_on = norm > goal;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode LockstepSolve(const Lockstep *lockstep, int count, const Vec b[], const PetscReal goal[], const Vec x[],
                             int steps[])
{
  System systems[MOST_LOCKSTEP_SYSTEMS];
  PetscBool stop = PETSC_FALSE, goes_on = PETSC_FALSE;

  PetscFunctionBegin;
  for (int n = 0; n < count; n++) {
    const Vec *work = lockstep->work + LOCKSTEP_VECTORS * n;
    systems[n] = (System){{.r = work[0], .p = work[1], .q = work[2], .lead = work[3], .s = b[n], .y = x[n]}, 0, n};
    PetscCall(VecCopy(b[n], systems[n].v.r));
    PetscCall(VecZeroEntries(systems[n].v.lead));
    PetscCall(VecZeroEntries(x[n]));
  }
  for (int step = 0; count > 0 && step < lockstep->most_steps && !stop; step++) {
    Vec p[MOST_LOCKSTEP_SYSTEMS], q[MOST_LOCKSTEP_SYSTEMS];
    PetscReal largest = 0;
    int stepping = 0;
    for (int n = 0; n < count; n++) {
      PetscCall(FindDirection(lockstep->pc, step, &systems[n], &goes_on));
      p[stepping] = systems[n].v.p, q[stepping] = systems[n].v.q;
      if (goes_on) systems[stepping++] = systems[n];
    }
    PetscCall(lockstep->multiply(lockstep->matrix, stepping, p, q));
    count = 0;
    for (int n = 0; n < stepping; n++) {
      PetscCall(Advance(step, &systems[n], goal[systems[n].number], &largest, &goes_on));
      steps[systems[n].number]++;
      if (goes_on) systems[count++] = systems[n];
    }
    PetscCall(lockstep->watch(lockstep->context, stepping, largest, &stop));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
