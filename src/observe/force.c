/* The forces between the dipoles add up to the recoil of the field that they radiate together, so the pair sum is
   never needed: each dipole feels the incident field alone, and the far field gives the rest. */
#include "observe/force.h"

#include "base/error.h"
#include "observe/cross_sections.h"
#include "observe/moments.h"
#include "particle/voxels.h"
#include "physics/response.h"

PetscErrorCode ForceCheckBeam(Beam beam)
{
  PetscFunctionBegin;
  Require(BeamIsKnownEverywhere(beam), "-force needs the gradient of the incident field, which -beam %s does not give",
          BeamName(beam));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void AddCross(PetscReal weight, const PetscReal a[3], const PetscReal b[3], PetscReal sum[3])
{
  PetscReal product[3];

  RealCross(a, b, product);
  AddScaled(3, weight, product, sum);
}

/* The force 4 pi Re(P*.grad E) on one dipole, and the torque about the box's centre: that force's moment, and
   4 pi Re(P* x E). */
static void AddForceOnDipole(const Incident *incident, const PetscReal point[3], const Phasor moment, Force *sum)
{
  PetscReal force[3] = {0};
  Phasor field, gradient[3];

  IncidentAt(incident, point, field);
  IncidentGradientAt(incident, point, gradient);
  for (int a = 0; a < 3; a++) {
    const int b = (a + 1) % 3, c = (a + 2) % 3;
    for (int axis = 0; axis < 3; axis++) force[a] += 4 * PETSC_PI * creal(conj(moment[axis]) * gradient[a][axis]);
    sum->force[a] += force[a];
    sum->torque[a] += 4 * PETSC_PI * incident->kd * creal(conj(moment[b]) * field[c] - conj(moment[c]) * field[b]);
  }
  AddCross(incident->kd, point, force, sum->torque);
}

PetscErrorCode ForceOfMoments(const Solution *solution, const Radiated *radiated, Force *result)
{
  Sites sites = solution->sites;
  PetscReal volume = 0;

  PetscFunctionBegin;
  *result = (Force){0};
  for (PetscInt site = 0; site < sites->count; site++) {
    PetscReal point[3];
    VoxelCenter(sites->lattice, sites->index[site], point);
    if (SiteShare(sites->response, site) != 0)
      AddForceOnDipole(&solution->incident, point, solution->moments[site], result);
    const PetscReal share = SiteShare(sites->response, site);
    for (int axis = 0; axis < 3; axis++) result->origin[axis] += share * point[axis];
    volume += share;
  }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, result, sizeof(Force) / sizeof(PetscReal), MPIU_REAL, MPI_SUM, sites->comm));
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &volume, 1, MPIU_REAL, MPI_SUM, sites->comm));
  for (int axis = 0; axis < 3; axis++) {
    result->force[axis] -= radiated->momentum[axis];
    result->torque[axis] -= radiated->angular_momentum[axis];
    result->origin[axis] /= volume;
  }
  AddCross(-solution->incident.kd, result->origin, result->force, result->torque);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A small clear particle takes far less from the beam than the solver's error in Im(E*.P), and its force would be
   noise. What it absorbs and scatters is known well, though. This gives that extinction, and the moments plus the
   multiple of iE with which they take just that from the beam. */
static PetscErrorCode BalanceEnergy(const Solution *solution, FarField far, PetscReal *extinction, Phasor balanced[])
{
  Sites sites = solution->sites;
  const Phasor *moments = solution->moments;
  Phasor *field = balanced; /* until each site's is used up */
  const SolvedSystem system = {sites, solution->dipoles, &solution->incident.wave, field, .moments = moments};
  PetscReal work_and_intensity[2] = {0};

  PetscFunctionBegin;
  PetscCall(IncidentFill(&solution->incident, sites, field));
  PetscCall(ExtinctionByBalance(&system, far, extinction));
  for (PetscInt site = 0; site < sites->count; site++)
    for (int a = 0; a < 3; a++) {
      work_and_intensity[0] += cimag(conj(field[site][a]) * moments[site][a]);
      work_and_intensity[1] += AbsSquared(field[site][a]);
    }
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, work_and_intensity, 2, MPIU_REAL, MPI_SUM, sites->comm));
  const PetscReal lack = *extinction / (4 * PETSC_PI * solution->incident.kd) - work_and_intensity[0];
  const PetscReal multiple = work_and_intensity[1] > 0 ? lack / work_and_intensity[1] : 0;
  for (PetscInt site = 0; site < sites->count; site++)
    for (int a = 0; a < 3; a++) balanced[site][a] = moments[site][a] + I * multiple * field[site][a];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ForceCompute(const Solution *solution, Force *result)
{
  const Incident *incident = &solution->incident;
  PetscReal extinction = 0;
  Phasor *moments;
  FarField far;

  PetscFunctionBegin;
  PetscCall(ForceCheckBeam(incident->beam));
  PetscCall(FarFieldOfMoments(solution->sites, incident->kd, solution->moments, &far));
  const Radiated radiated = FarFieldRadiated(far);
  PetscCall(PetscMalloc1(solution->sites->count + 1, &moments));
  PetscCall(BalanceEnergy(solution, far, &extinction, moments));
  Solution balanced = *solution;
  balanced.moments = moments;
  PetscCall(ForceOfMoments(&balanced, &radiated, result));
  if (BeamIsPlane(incident->beam)) /* the same force, without the sum's rounding */
    for (int a = 0; a < 3; a++) result->force[a] = extinction * incident->wave.direction[a] - radiated.momentum[a];
  PetscCall(PetscFree(moments));
  PetscCall(FarFieldDestroy(&far));
  PetscFunctionReturn(PETSC_SUCCESS);
}
