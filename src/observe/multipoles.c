#include "observe/multipoles.h"

#define NEGLIGIBLE 1e-290 /* under this a start is 0, since denormal numbers are slow */

static PetscReal Normalization(int l) { return sqrt((2 * l + 1) / (4 * PETSC_PI)); }

/* The unit vector n couples degree l to l - 1 by this, times a root that depends on m and the component. */
static PetscReal CouplingSquared(int l) { return (l * l - 1.) / ((4. * l * l - 1) * l * l); }

static PetscReal PolarCoupling(int l, int m) { return sqrt(CouplingSquared(l) * (l * l - m * m)); }

typedef struct {
  PetscReal cos[RINGS], sin[RINGS];
} Colatitudes;

static Colatitudes ColatitudesOf(const Rings *rings)
{
  Colatitudes at;
  for (int ring = 0; ring < RINGS; ring++) {
    const PetscScalar phasor = UnitPhasor(rings->theta[ring]);
    at.cos[ring] = creal(phasor);
    at.sin[ring] = cimag(phasor);
  }
  return at;
}

/* The harmonics of one m and helicity +1, a degree at a time. Those of -m and helicity -1 are the same but for
   OppositeSign(). */
typedef struct {
  int l, m;
  PetscReal coupling; /* of l to l - 1 */
  PetscReal now[RINGS], before[RINGS];
} Harmonics;

static int OppositeSign(int m) { return m % 2 ? 1 : -1; }

static void MultiplyByPower(PetscReal product[RINGS], const PetscReal base[RINGS], int exponent)
{
  PetscReal square[RINGS];
  memcpy(square, base, sizeof square);
  for (; exponent; exponent /= 2)
    for (int ring = 0; ring < RINGS; ring++) {
      if (exponent % 2) product[ring] *= square[ring];
      square[ring] *= square[ring];
    }
}

static Harmonics HarmonicsLowest(const Colatitudes *at, int m)
{
  Harmonics harmonics = {.l = PetscMax(abs(m), 1), .m = m};
  PetscReal binomial = 1; /* (2l over l + 1) / 4^(l - 1) */
  for (int l = 1; l < harmonics.l; l++) binomial *= (l + 1) * (l + 0.5) / (l * (l + 2));
  const PetscReal scale = Normalization(harmonics.l) * sqrt(binomial) * (m > 0 ? OppositeSign(m) : 1);
  for (int ring = 0; ring < RINGS; ring++)
    harmonics.now[ring] = scale * (m ? (1 + copysign(1, m) * at->cos[ring]) / 2 : at->sin[ring] * M_SQRT1_2);
  MultiplyByPower(harmonics.now, at->sin, harmonics.l - 1);
  for (int ring = 0; ring < RINGS; ring++)
    if (fabs(harmonics.now[ring]) < NEGLIGIBLE) harmonics.now[ring] = 0;
  return harmonics;
}

static inline void HarmonicsRaise(const Colatitudes *at, Harmonics *harmonics)
{
  const int l = ++harmonics->l;
  const PetscReal shift = harmonics->m / (l * (l - 1.)), below = harmonics->coupling;
  harmonics->coupling = PolarCoupling(l, harmonics->m);
  const PetscReal scale = 1 / harmonics->coupling;
  for (int ring = 0; ring < RINGS; ring++) {
    const PetscReal next = scale * ((at->cos[ring] - shift) * harmonics->now[ring] - below * harmonics->before[ring]);
    harmonics->before[ring] = harmonics->now[ring];
    harmonics->now[ring] = next;
  }
}

void MultipolesEvaluate(const Multipoles *multipoles, Rings *rings)
{
  const Colatitudes at = ColatitudesOf(rings);
  for (int m = -multipoles->order; m <= multipoles->order; m++) {
    PetscReal sum[4][RINGS] = {{0}};
    for (Harmonics harmonics = HarmonicsLowest(&at, m); harmonics.l <= multipoles->order;
         HarmonicsRaise(&at, &harmonics)) {
      const PetscScalar plus = multipoles->coefficient[MultipoleIndex(harmonics.l, m)][0];
      const PetscScalar minus = multipoles->coefficient[MultipoleIndex(harmonics.l, -m)][1];
      const PetscReal parts[4] = {creal(plus), cimag(plus), creal(minus), cimag(minus)};
      for (int part = 0; part < 4; part++)
        for (int ring = 0; ring < RINGS; ring++) sum[part][ring] += parts[part] * harmonics.now[ring];
    }
    for (int ring = 0; ring < RINGS; ring++) {
      rings->mode[RingsSlot(rings, m)][ring][0] = PetscCMPLX(sum[0][ring], sum[1][ring]);
      rings->mode[RingsSlot(rings, -m)][ring][1] = OppositeSign(m) * PetscCMPLX(sum[2][ring], sum[3][ring]);
    }
  }
}

void MultipolesProject(const Rings *rings, Multipoles *multipoles)
{
  const Colatitudes at = ColatitudesOf(rings);
  const int largest = PetscMin(multipoles->order, (rings->width - 1) / 2);
  for (int m = -largest; m <= largest; m++) {
    Helical mode[RINGS];
    for (int ring = 0; ring < RINGS; ring++) {
      mode[ring][0] = rings->mode[RingsSlot(rings, m)][ring][0];
      mode[ring][1] = OppositeSign(m) * rings->mode[RingsSlot(rings, -m)][ring][1];
    }
    for (Harmonics harmonics = HarmonicsLowest(&at, m); harmonics.l <= multipoles->order;
         HarmonicsRaise(&at, &harmonics)) {
      Helical sum = {0, 0};
      for (int ring = 0; ring < RINGS; ring++)
        for (int s = 0; s < 2; s++) sum[s] += harmonics.now[ring] * mode[ring][s];
      multipoles->coefficient[MultipoleIndex(harmonics.l, m)][0] += sum[0];
      multipoles->coefficient[MultipoleIndex(harmonics.l, -m)][1] += sum[1];
    }
  }
}

void MultipolesTurn(Multipoles *multipoles, PetscScalar phasor)
{
  PetscScalar power = phasor;
  for (int m = 1; m <= multipoles->order; m++, power *= phasor)
    for (int l = m; l <= multipoles->order; l++)
      for (int s = 0; s < 2; s++) {
        multipoles->coefficient[MultipoleIndex(l, m)][s] *= power;
        multipoles->coefficient[MultipoleIndex(l, -m)][s] *= conj(power);
      }
}

/* Wigner's matrix d^j(beta), raised by half a degree at a time (Risbo, J. Geodesy 70, 383), which neither underflows
   nor loses digits. Row j + m and column j + m' hold d_mm'; row and column -1 are zeros. */
typedef struct {
  int twice_j;
  ptrdiff_t stride;
  PetscScalar half_angle; /* exp(i beta / 2) */
  PetscReal *now, *next;
  PetscReal *root, *falling_root; /* sqrt(k), and sqrt(2j - k) */
} WignerMatrix;

static void WignerMatrixRaise(WignerMatrix *d)
{
  const int top = ++d->twice_j;
  const PetscReal c = creal(d->half_angle) / top, s = cimag(d->half_angle) / top;
  const PetscReal *restrict root = d->root, *restrict falling = d->falling_root;
  d->root[top] = sqrt(top);
  for (int k = 0; k <= top; k++) d->falling_root[k] = d->root[top - k];
  for (int i = 0; i <= top; i++) {
    const PetscReal *restrict same = d->now + i * d->stride, *restrict lower = same - d->stride;
    PetscReal *restrict row = d->next + i * d->stride;
    const PetscReal same_c = falling[i] * c, same_s = falling[i] * s, lower_c = root[i] * c, lower_s = root[i] * s;
    for (int k = 0; k <= top; k++)
      row[k] = falling[k] * (same_c * same[k] - lower_s * lower[k]) +
               root[k] * (same_s * same[k - 1] + lower_c * lower[k - 1]);
  }
  PetscReal *const raised = d->next;
  d->next = d->now;
  d->now = raised;
}

/* The 2j + 1 coefficients of one degree, as a row, times the matrix. */
static void WignerMatrixApply(const WignerMatrix *d, const Helical *restrict before, Helical *restrict after)
{
  memset(after, 0, (d->twice_j + 1) * sizeof *after);
  for (int i = 0; i <= d->twice_j; i++)
    for (int k = 0; k <= d->twice_j; k++)
      for (int s = 0; s < 2; s++) after[k][s] += d->now[i * d->stride + k] * before[i][s];
}

static PetscErrorCode Tilt(Multipoles *multipoles, PetscReal beta)
{
  const size_t side = 2 * (size_t)multipoles->order + 2;
  WignerMatrix d = {.stride = (ptrdiff_t)side, .half_angle = PetscCMPLX(cos(beta / 2), sin(beta / 2))};
  PetscReal *matrices;
  Helical *before;
  PetscFunctionBegin;
  PetscCall(PetscCalloc4(2 * side * side, &matrices, side, &d.root, side, &d.falling_root, side, &before));
  d.now = matrices + side + 1;
  d.next = d.now + side * side;
  d.now[0] = 1;
  for (int l = 1; l <= multipoles->order; l++) {
    Helical *const degree = multipoles->coefficient + MultipoleIndex(l, -l);
    WignerMatrixRaise(&d);
    WignerMatrixRaise(&d);
    memcpy(before, degree, (2 * l + 1) * sizeof *before);
    WignerMatrixApply(&d, before, degree);
  }
  PetscCall(PetscFree4(matrices, d.root, d.falling_root, before));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode MultipolesRotate(Multipoles *multipoles, const Frame *frame)
{
  const Frame tilted = FrameAlong(frame->z); /* the first two of the three Euler turns */
  PetscScalar spin = 0;
  PetscFunctionBegin;
  for (int a = 0; a < 3; a++) spin += frame->x[a] * PetscCMPLX(tilted.x[a], tilted.y[a]);
  MultipolesTurn(multipoles, PetscCMPLX(tilted.y[1], -tilted.y[0]));
  PetscCall(Tilt(multipoles, atan2(-tilted.x[2], tilted.z[2])));
  MultipolesTurn(multipoles, spin);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* conj(a(l, m)) b, summed over the helicities with `sign` on the second; 0 where there is no such coefficient. */
static PetscScalar Overlap(const Multipoles *multipoles, int l, int m, const Helical b, int sign)
{
  if (l > multipoles->order || abs(m) > l) return 0;
  const PetscScalar *a = multipoles->coefficient[MultipoleIndex(l, m)];
  return conj(a[0]) * b[0] + sign * conj(a[1]) * b[1];
}

void MultipolesIntegrate(const Multipoles *multipoles, PetscReal *power, PetscReal momentum[3],
                         PetscReal angular_momentum[3])
{
  PetscScalar n_across = 0, j_across = 0; /* x + iy */
  PetscReal norm = 0, n_along = 0, j_along = 0;
  for (int l = 1; l <= multipoles->order; l++) {
    const PetscReal up = sqrt(CouplingSquared(l + 1)), down = sqrt(CouplingSquared(l)), level = 1 / (l * (l + 1.));
    for (int m = -l; m <= l; m++) {
      const PetscScalar *a = multipoles->coefficient[MultipoleIndex(l, m)];
      const PetscReal plus = AbsSquared(a[0]), minus = AbsSquared(a[1]), ladder = sqrt((l - m) * (l + m + 1));
      norm += plus + minus;
      j_along += m * (plus + minus);
      j_across += ladder * Overlap(multipoles, l, m + 1, a, 1);
      n_along += level * m * (plus - minus) +
                 2 * up * sqrt((l + 1 - m) * (l + 1 + m)) * creal(Overlap(multipoles, l + 1, m, a, 1));
      n_across += level * ladder * Overlap(multipoles, l, m + 1, a, -1) -
                  up * sqrt((l + m + 1) * (l + m + 2)) * Overlap(multipoles, l + 1, m + 1, a, 1) +
                  down * sqrt((l - m) * (l - m - 1)) * Overlap(multipoles, l - 1, m + 1, a, 1);
    }
  }
  *power = norm;
  memcpy(momentum, (PetscReal[]){creal(n_across), cimag(n_across), n_along}, sizeof(PetscReal[3]));
  memcpy(angular_momentum, (PetscReal[]){creal(j_across), cimag(j_across), j_along}, sizeof(PetscReal[3]));
}

void MultipolesAddPowers(const Multipoles *multipoles, PetscReal weight, int degrees, PetscReal power[][2])
{
  for (int l = 1; l <= PetscMin(degrees, multipoles->order); l++)
    for (int m = -l; m <= l; m++) {
      const PetscScalar *a = multipoles->coefficient[MultipoleIndex(l, m)];
      power[l - 1][0] += weight * AbsSquared(a[0] - a[1]) / 2;
      power[l - 1][1] += weight * AbsSquared(a[0] + a[1]) / 2;
    }
}

PetscReal MultipolesBackward(const Multipoles *multipoles)
{
  Helical field = {0, 0};
  for (int l = 1; l <= multipoles->order; l++)
    for (int s = 0; s < 2; s++)
      field[s] += OppositeSign(l) * Normalization(l) * multipoles->coefficient[MultipoleIndex(l, 2 * s - 1)][s];
  return AbsSquared(field[0]) + AbsSquared(field[1]);
}
