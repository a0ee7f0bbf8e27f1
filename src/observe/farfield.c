#include "observe/farfield.h"

#include "base/error.h"
#include "base/gauss.h"
#include "observe/array_factor.h"
#include "particle/voxels.h"

#include <fftw3.h>

#define LARGEST_KR 1500. /* which keeps the order under MULTIPOLES_LARGEST_ORDER */

enum { LOWEST_ORDER = 3 };

/* The field is sampled on a grid whose axes x, y and z are V, +-W and U, with the sign that makes them right-handed. It
   has Gauss nodes in theta and equal steps in phi, the first of them half a step from x. */
struct FarFieldPlan_ {
  Sites sites;
  PetscReal kd;
  int order;
  int w_sign;
  int thetas, phis; /* in one octant */
  PetscReal *theta, *weight, *phi;
  PetscScalar *azimuth; /* exp(i phi), all the way round */
  ArrayFactor factor;
  Rings rings;
  fftw_plan to_modes;
};

struct FarField_ {
  Multipoles multipoles;
  Frame frame;
  PetscReal kd;
};

PetscReal FarthestSite(Lattice lattice, int axis)
{
  PetscReal farthest = 0;
  for (GlobalIndex row = 0; row < (GlobalIndex)lattice->size[1] * lattice->size[2]; row++) {
    if (lattice->row_start[row] == lattice->row_start[row + 1]) continue;
    const Run first = lattice->runs[lattice->row_start[row]], last = lattice->runs[lattice->row_start[row + 1] - 1];
    const GlobalIndex site[3] = {PetscMin(first.start, lattice->size[0] - last.start - last.length),
                                 row % lattice->size[1], row / lattice->size[1]};
    PetscReal squared = 0;
    for (int a = 0; a < 3; a++)
      if (a != axis) squared += PetscSqr(VoxelCoordinate(lattice->size[a], (int)site[a]));
    farthest = PetscMax(farthest, squared);
  }
  return sqrt(farthest);
}

/* A plane wave's term of degree l is at most (2l + 1) j_l(kr), and projecting across n raises a degree by one. */
int FarFieldOrder(PetscReal kr, PetscReal truncation)
{
  int order = PetscMax(LOWEST_ORDER, (int)kr + 1);
  while (2 * sqrt(order + 1) * jn(order, kr) > PetscMax(truncation, FAR_FIELD_EXACT)) order++;
  return order;
}

PetscErrorCode FarFieldCheckSize(Lattice lattice, PetscReal kd)
{
  const PetscReal kr = kd * FarthestSite(lattice, FROM_CENTRE);
  PetscFunctionBegin;
  Require(kr <= LARGEST_KR,
          "the particle reaches %.4g wavelengths from its centre (kr = %.4g), and the far field is limited to kr = %g: "
          "check the units of its size and of the wavelength",
          kr / (2 * PETSC_PI), kr, LARGEST_KR);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Steps in an octant of theta or phi that integrate the product of two harmonics up to an order. */
static int OctantSteps(int order) { return order / 2 + 1; }

PetscReal FarFieldBytes(Lattice lattice, PetscReal kd)
{
  const int order = FarFieldOrder(PetscMin(kd * FarthestSite(lattice, FROM_CENTRE), LARGEST_KR), FAR_FIELD_EXACT);
  const PetscReal expansions = 2, rotation = 2; /* in units of one expansion */
  return ArrayFactorBytes(lattice->size, OctantSteps(order), OctantSteps(order)) +
         (expansions + rotation) * MultipoleCount(order) * sizeof(Helical);
}

static PetscErrorCode CreateGrid(FarFieldPlan plan)
{
  const int around = 4 * plan->phis;
  PetscFunctionBegin;
  PetscCall(PetscMalloc5(plan->thetas, &plan->theta, plan->thetas, &plan->weight, around, &plan->phi, around,
                         &plan->azimuth, around, &plan->rings.mode));
  for (int t = 0; t < plan->thetas; t++) {
    const PolarNode node = GaussNode(2 * plan->thetas, t);
    plan->theta[t] = node.theta;
    plan->weight[t] = node.weight * 2 * PETSC_PI / around;
  }
  for (int p = 0; p < around; p++) {
    plan->phi[p] = (p + 0.5) * 360 / around;
    plan->azimuth[p] = UnitPhasor(plan->phi[p]);
  }
  plan->rings.width = around;
  fftw_complex *const samples = (fftw_complex *)plan->rings.mode;
  plan->to_modes = fftw_plan_many_dft(1, &around, 2 * RINGS, samples, NULL, 2 * RINGS, 1, samples, NULL, 2 * RINGS, 1,
                                      FFTW_FORWARD, FFTW_ESTIMATE);
  PetscCheck(plan->to_modes, PETSC_COMM_SELF, PETSC_ERR_LIB, "FFTW has no plan for %d points", around);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FarFieldPlanCreate(Sites sites, PetscReal kd, PetscReal truncation, FarFieldPlan *created)
{
  FarFieldPlan plan;
  PetscFunctionBegin;
  PetscCall(FarFieldCheckSize(sites->lattice, kd));
  PetscCall(PetscNew(&plan));
  plan->sites = sites;
  plan->kd = kd;
  plan->order = FarFieldOrder(kd * FarthestSite(sites->lattice, FROM_CENTRE), truncation);
  plan->w_sign = sites->axis[1] == (sites->axis[0] + 1) % 3 ? 1 : -1;
  plan->thetas = OctantSteps(plan->order);
  plan->phis = OctantSteps(FarFieldOrder(kd * FarthestSite(sites->lattice, sites->axis[0]), truncation));
  PetscCall(CreateGrid(plan));
  PetscCall(ArrayFactorCreate(sites, kd, plan->thetas, plan->theta, plan->phis, plan->phi, &plan->factor));
  *created = plan;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FarFieldPlanDestroy(FarFieldPlan *destroyed)
{
  FarFieldPlan plan = *destroyed;
  PetscFunctionBegin;
  if (!plan) PetscFunctionReturn(PETSC_SUCCESS);
  fftw_destroy_plan(plan->to_modes);
  PetscCall(ArrayFactorDestroy(&plan->factor));
  PetscCall(PetscFree5(plan->theta, plan->weight, plan->phi, plan->azimuth, plan->rings.mode));
  PetscCall(PetscFree(*destroyed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* F times the weight, on the ring of theta[t] and on its mirror image, which is the next ring. */
static void SampleRingPair(FarFieldPlan plan, int t, int ring)
{
  const int *const axis = plan->sites->axis;
  const PetscScalar polar = UnitPhasor(plan->theta[t]);
  const PetscReal scale = plan->kd * plan->kd * plan->kd * plan->weight[t] * M_SQRT1_2;
  plan->rings.theta[ring] = plan->theta[t];
  plan->rings.theta[ring + 1] = 180 - plan->theta[t];
  for (int p = 0; p < plan->phis; p++) {
    Phasor sums[OCTANTS];
    ArrayFactorGet(plan->factor, t, p, sums);
    for (int octant = 0; octant < OCTANTS; octant++) {
      const int south = octant & OCTANT_U, upper = octant & OCTANT_V ? 2 * plan->phis - 1 - p : p;
      const int step = (octant & OCTANT_W ? -1 : 1) == plan->w_sign ? upper : 4 * plan->phis - 1 - upper;
      const PetscScalar x = sums[octant][axis[1]], y = plan->w_sign * sums[octant][axis[2]], z = sums[octant][axis[0]];
      const PetscReal cos_phi = creal(plan->azimuth[step]), sin_phi = cimag(plan->azimuth[step]);
      const PetscScalar along_theta = (south ? -1 : 1) * creal(polar) * (cos_phi * x + sin_phi * y) - cimag(polar) * z;
      const PetscScalar along_phi = cos_phi * y - sin_phi * x;
      plan->rings.mode[step][ring + south][0] = scale * (-I * along_theta - along_phi);
      plan->rings.mode[step][ring + south][1] = scale * (-I * along_theta + along_phi);
    }
  }
}

/* The field of this rank's sites, in the grid's axes with x turned to the first phi. */
static void ExpandLocally(FarFieldPlan plan, const Phasor moments[], Multipoles *multipoles)
{
  ArrayFactorSum(plan->factor, moments);
  for (int first = 0; first < plan->thetas; first += RINGS / 2) {
    memset(plan->rings.mode, 0, plan->rings.width * sizeof *plan->rings.mode);
    for (int pair = 0; pair < PetscMin(RINGS / 2, plan->thetas - first); pair++)
      SampleRingPair(plan, first + pair, 2 * pair);
    fftw_execute(plan->to_modes);
    MultipolesProject(&plan->rings, multipoles);
  }
}

static Frame FrameInGrid(FarFieldPlan plan, const Frame *frame)
{
  Frame seen;
  for (int a = 0; a < 3; a++) {
    const int axis = plan->sites->axis[(a + 1) % 3], sign = a == 1 ? plan->w_sign : 1;
    seen.x[a] = sign * frame->x[axis];
    seen.y[a] = sign * frame->y[axis];
    seen.z[a] = sign * frame->z[axis];
  }
  return FrameAfterTurning(&seen, (PetscReal[]){0, 0, plan->phi[0]});
}

static PetscErrorCode CreateZero(int order, const Frame *frame, PetscReal kd, FarField *far)
{
  PetscFunctionBegin;
  PetscCall(PetscNew(far));
  **far = (struct FarField_){.multipoles.order = order, .frame = *frame, .kd = kd};
  PetscCall(PetscCalloc1(MultipoleCount(order), &(*far)->multipoles.coefficient));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FarFieldCreate(FarFieldPlan plan, const Frame *frame, const Phasor moments[], FarField *far)
{
  const Frame beam = FrameInGrid(plan, frame);
  PetscFunctionBegin;
  PetscCall(CreateZero(plan->order, frame, plan->kd, far));
  Multipoles *const multipoles = &(*far)->multipoles;
  ExpandLocally(plan, moments, multipoles);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, multipoles->coefficient, 4 * MultipoleCount(plan->order), MPI_DOUBLE,
                             MPI_SUM, plan->sites->comm));
  PetscCall(MultipolesRotate(multipoles, &beam));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FarFieldCreateFrom(const Multipoles *multipoles, const Frame *frame, PetscReal kd, FarField *far)
{
  PetscFunctionBegin;
  PetscCall(CreateZero(multipoles->order, frame, kd, far));
  PetscCall(PetscArraycpy((*far)->multipoles.coefficient, multipoles->coefficient, MultipoleCount(multipoles->order)));
  PetscCall(MultipolesRotate(&(*far)->multipoles, frame));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FarFieldCreateQuarterTurned(FarField x, FarField *y)
{
  PetscFunctionBegin;
  PetscCall(CreateZero(x->multipoles.order, &x->frame, x->kd, y));
  PetscCall(
      PetscArraycpy((*y)->multipoles.coefficient, x->multipoles.coefficient, MultipoleCount(x->multipoles.order)));
  MultipolesTurn(&(*y)->multipoles, -I);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FarFieldDestroy(FarField *far)
{
  PetscFunctionBegin;
  if (*far) PetscCall(PetscFree((*far)->multipoles.coefficient));
  PetscCall(PetscFree(*far));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const Multipoles *FarFieldMultipoles(FarField far) { return &far->multipoles; }

Radiated FarFieldRadiated(FarField far)
{
  const PetscReal area = 1 / (far->kd * far->kd);
  const Frame *const frame = &far->frame;
  PetscReal power, n[3], j[3];
  MultipolesIntegrate(&far->multipoles, &power, n, j);
  Radiated radiated = {.power = area * power,
                       .forward_momentum = area * n[2],
                       .backscatter = 4 * PETSC_PI * area * MultipolesBackward(&far->multipoles)};
  for (int a = 0; a < 3; a++) {
    radiated.momentum[a] = area * (n[0] * frame->x[a] + n[1] * frame->y[a] + n[2] * frame->z[a]);
    radiated.angular_momentum[a] = area * (j[0] * frame->x[a] + j[1] * frame->y[a] + j[2] * frame->z[a]);
  }
  return radiated;
}
