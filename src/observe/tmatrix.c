/* In the helical harmonics of observe/multipoles.h, outgoing modes have the far field
   (-i)^(l + 2) (magnetic + s electric) / sqrt 2. A plane wave is a point on the sphere of directions, and if that has
   the coefficients g, its modes are 4 pi i^l (g+ +- g-) / sqrt 2, with the minus for the electric one. */
#include "observe/tmatrix.h"

#include "base/blas.h"

#define ROUNDING 1e-13 /* of the scattering: a smaller absorption is none */

struct TMatrixScatterer_ {
  TMatrix matrix;
  int modes;
  PetscReal kd;
  PetscBool is_constant;
  PetscReal constant; /* k^2 Cabs of every wave, if it is taken to be so */
  PetscReal *excess;  /* for each real wave: its absorption over that which the balance gives */
  PetscScalar *incident, *scattered;
  Multipoles point;
};

static PetscScalar PowerOfI(int exponent) { return (PetscScalar[]){1, I, -1, -I}[exponent & 3]; }

void ModesOfFarField(FarField far, int degree, PetscScalar modes[])
{
  const Multipoles *multipoles = FarFieldMultipoles(far);

  memset(modes, 0, ModeCount(degree) * sizeof *modes);
  for (int l = 1; l <= PetscMin(degree, multipoles->order); l++)
    for (int m = -l; m <= l; m++) {
      const PetscScalar *a = multipoles->coefficient[MultipoleIndex(l, m)], factor = PowerOfI(l + 2) * M_SQRT1_2;
      *modes++ = factor * (a[0] - a[1]);
      *modes++ = factor * (a[0] + a[1]);
    }
}

static void MultipolesOfModes(const PetscScalar modes[], Multipoles *multipoles)
{
  for (int l = 1; l <= multipoles->order; l++)
    for (int m = -l; m <= l; m++, modes += 2) {
      PetscScalar *a = multipoles->coefficient[MultipoleIndex(l, m)];
      a[0] = PowerOfI(-l - 2) * M_SQRT1_2 * (modes[1] + modes[0]);
      a[1] = PowerOfI(-l - 2) * M_SQRT1_2 * (modes[1] - modes[0]);
    }
}

/* A real wave is the sum of two complex ones: `own` times that of its number, and `other` times its partner. */
typedef struct {
  int partner;
  PetscScalar own, other;
} Mixture;

static Mixture MixtureOf(int number)
{
  const int order = ModeAt(number).order, sign = order % 2 ? -1 : 1, partner = number - 4 * order;
  if (order == 0) return (Mixture){partner, 1, 0};
  if (order > 0) return (Mixture){partner, M_SQRT1_2, sign * M_SQRT1_2};
  return (Mixture){partner, I * (sign * M_SQRT1_2), -I * M_SQRT1_2};
}

/* How much of a real wave some complex modes hold. */
static PetscScalar RealPart(int number, const PetscScalar modes[])
{
  const Mixture mixture = MixtureOf(number);
  return conj(mixture.own) * modes[number] + conj(mixture.other) * modes[mixture.partner];
}

void TMatrixFromRealWaves(int degree, PetscScalar entries[])
{
  const size_t modes = ModeCount(degree);

  for (int number = 0; number < (int)modes; number++) {
    const Mixture cosine = MixtureOf(number), sine = MixtureOf(cosine.partner);
    PetscScalar *plus = entries + number * modes, *minus = entries + cosine.partner * modes;
    for (size_t row = 0; row < modes && cosine.partner < number; row++) {
      const PetscScalar c = plus[row], s = minus[row];
      plus[row] = conj(cosine.own) * c + conj(sine.other) * s;
      minus[row] = conj(cosine.other) * c + conj(sine.own) * s;
    }
  }
}

/* k^2 times the extinction and the scattering. */
static void Balance(int count, const PetscScalar incident[], const PetscScalar scattered[], PetscReal *extinction,
                    PetscReal *scattering)
{
  *extinction = *scattering = 0;
  for (int n = 0; n < count; n++) {
    *extinction -= creal(conj(incident[n]) * scattered[n]);
    *scattering += AbsSquared(scattered[n]);
  }
}

static void FindExcess(TMatrixScatterer scatterer, PetscBool random)
{
  const TMatrix *matrix = &scatterer->matrix;
  const size_t modes = scatterer->modes;
  PetscReal absorbed = 0, all_scattering = 0;

  for (int number = 0; number < (int)modes; number++) {
    const Mixture mixture = MixtureOf(number);
    const PetscScalar *own = matrix->entries + number * modes, *other = matrix->entries + mixture.partner * modes;
    PetscReal scattering = 0;
    for (size_t row = 0; row < modes; row++) {
      scatterer->scattered[row] = mixture.own * own[row] + mixture.other * other[row];
      scattering += AbsSquared(scatterer->scattered[row]);
    }
    const PetscReal balance = -creal(RealPart(number, scatterer->scattered)) - scattering;
    scatterer->excess[number] = matrix->absorbed ? matrix->absorbed[number] - balance : 0;
    absorbed += matrix->absorbed ? matrix->absorbed[number] : balance;
    all_scattering += scattering;
  }
  const PetscBool clear = fabs(absorbed) <= ROUNDING * all_scattering;
  scatterer->is_constant = random || clear;
  scatterer->constant = clear ? 0 : 2 * PETSC_PI * absorbed;
}

PetscErrorCode TMatrixScattererCreate(const TMatrix *matrix, PetscReal kd, PetscBool random, TMatrixScatterer *created)
{
  const size_t modes = ModeCount(matrix->degree);

  PetscFunctionBegin;
  PetscCall(PetscNew(created));
  TMatrixScatterer scatterer = *created;
  *scatterer = (struct TMatrixScatterer_){*matrix, (int)modes, kd, .point.order = matrix->degree};
  PetscCall(PetscMalloc4(modes, &scatterer->excess, modes * MOST_TMATRIX_WAVES, &scatterer->incident,
                         modes * MOST_TMATRIX_WAVES, &scatterer->scattered, MultipoleCount(matrix->degree),
                         &scatterer->point.coefficient));
  FindExcess(scatterer, random);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TMatrixScattererDestroy(TMatrixScatterer *destroyed)
{
  TMatrixScatterer scatterer = *destroyed;

  PetscFunctionBegin;
  if (scatterer)
    PetscCall(PetscFree4(scatterer->excess, scatterer->incident, scatterer->scattered, scatterer->point.coefficient));
  PetscCall(PetscFree(*destroyed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ExpandWave(const FramedWave *wave, Multipoles *point, PetscScalar modes[])
{
  const Frame *beam = &wave->frame;
  const Frame particle = {
      {beam->x[0], beam->y[0], beam->z[0]}, {beam->x[1], beam->y[1], beam->z[1]}, {beam->x[2], beam->y[2], beam->z[2]}};

  PetscFunctionBegin;
  PetscCall(PetscArrayzero(point->coefficient, MultipoleCount(point->order)));
  for (int l = 1; l <= point->order; l++)
    for (int s = 0; s < 2; s++)
      point->coefficient[MultipoleIndex(l, 1 - 2 * s)][s] =
          sqrt((2 * l + 1) / (8 * PETSC_PI)) * (wave->jones[0] - I * (1 - 2 * s) * wave->jones[1]);
  PetscCall(MultipolesRotate(point, &particle));
  for (int l = 1; l <= point->order; l++)
    for (int m = -l; m <= l; m++) {
      const PetscScalar *g = point->coefficient[MultipoleIndex(l, m)], factor = 4 * PETSC_PI * M_SQRT1_2 * PowerOfI(l);
      *modes++ = factor * (g[0] - g[1]);
      *modes++ = factor * (g[0] + g[1]);
    }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Times k^2. */
static PetscReal AbsorptionOf(TMatrixScatterer scatterer, const PetscScalar incident[], const PetscScalar scattered[])
{
  PetscReal extinction, scattering;

  if (scatterer->is_constant) return scatterer->constant;
  Balance(scatterer->modes, incident, scattered, &extinction, &scattering);
  for (int number = 0; number < scatterer->modes; number++)
    extinction += scatterer->excess[number] * AbsSquared(RealPart(number, incident));
  return extinction - scattering;
}

PetscErrorCode TMatrixScatter(TMatrixScatterer scatterer, int count, const FramedWave waves[], FarField far[],
                              CrossSections sections[])
{
  const size_t modes = scatterer->modes;

  PetscFunctionBegin;
  for (int n = 0; n < count; n++) PetscCall(ExpandWave(&waves[n], &scatterer->point, scatterer->incident + n * modes));
  MultiplyDouble(PETSC_FALSE, (int)modes, (int)modes, scatterer->matrix.entries, count, scatterer->incident,
                 scatterer->scattered);
  for (int n = 0; n < count; n++) {
    const PetscScalar *scattered = scatterer->scattered + n * modes;
    MultipolesOfModes(scattered, &scatterer->point);
    PetscCall(FarFieldCreateFrom(&scatterer->point, &waves[n].frame, scatterer->kd, &far[n]));
    const Radiated radiated = FarFieldRadiated(far[n]);
    const PetscReal absorption =
        AbsorptionOf(scatterer, scatterer->incident + n * modes, scattered) / PetscSqr(scatterer->kd);
    sections[n] = (CrossSections){absorption + radiated.power, absorption, radiated.power, radiated.backscatter,
                                  radiated.forward_momentum};
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal TMatrixSize(const TMatrix *matrix)
{
  const size_t modes = ModeCount(matrix->degree);
  PetscReal power[LARGEST_DEGREE + 1] = {0}, total = 0, beyond = 0;
  int degree = matrix->degree;

  for (size_t column = 0; column < modes; column++)
    for (size_t row = 0, l = ModeAt((int)column).degree; row < modes; row++)
      power[l] += AbsSquared(matrix->entries[column * modes + row]);
  for (int l = 1; l <= degree; l++) total += power[l];
  while (degree > 1 && (beyond += power[degree]) <= 1e-3 * total) degree--;
  return degree;
}
