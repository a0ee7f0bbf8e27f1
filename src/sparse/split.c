#include "sparse/split.h"

#include "base/gauss.h"

enum { LEAST_ORDER = 4, QUADRATURE_NODES = 32, ALIASES = 2, PHASE_SAMPLES = 24 };

/* The shapes are Kaiser's beta. The fade's is over its width in nodes. */
static const PetscReal LEAST_BALL_SHAPE = 5, MOST_BALL_SHAPE = 42, BALL_SHAPE_STEP = 0.125;
#define FADE_SHAPE 0.9
#define BOUND_FACTOR 1.5 /* on the largest alias along one axis: the norms measured reach 1.1 times it */
#define BALL_SHARE 0.8   /* of the error, at the edge of the nodes' spectrum */

/* Bessel's I0(shape sqrt(1 - t^2)), less its value at the ends. */
static PetscReal Kaiser(PetscReal shape, PetscReal t)
{
  const PetscReal quarter_square = shape * shape * (1 - t * t) / 4;
  PetscReal sum = 0, term = fmax(quarter_square, 0);

  for (int n = 2; term > 1e-17 * sum; n++) {
    sum += term;
    term *= quarter_square / (n * n);
  }
  return sum;
}

/* sinh(s) / s and 3 (s cosh s - sinh s) / s^3, for any real s^2. */
static PetscReal LineTransform(PetscReal square)
{
  const PetscReal s = sqrt(fabs(square));
  return s < 1e-4 ? 1 + square / 6 : (square > 0 ? sinh(s) : sin(s)) / s;
}

static PetscReal BallTransform(PetscReal square)
{
  const PetscReal s = sqrt(fabs(square));
  if (s < 0.02) return 1 + square / 10 + square * square / 280;
  return 3 * ((square > 0 ? cosh(s) : cos(s)) - LineTransform(square)) / square;
}

static PetscReal BallShape(const Split *split) { return PETSC_PI * split->radius / split->spacing; }

/* The Fourier transform of the density Kaiser(r / radius), over the ball's volume. */
static PetscReal BallSpectrum(const Split *split, PetscReal wavenumber)
{
  const PetscReal square = PetscSqr(wavenumber * split->radius);
  return BallTransform(PetscSqr(BallShape(split)) - square) - BallTransform(-square);
}

static PetscReal WindowShape(const Split *split) { return PETSC_PI * (0.53 * split->order + 0.45); }

PetscReal SplitWeight(const Split *split, PetscReal distance)
{
  return Kaiser(WindowShape(split), 2 * distance / split->order) / Kaiser(WindowShape(split), 0);
}

static PetscReal WindowSpectrum(const Split *split, PetscReal phase)
{
  const PetscReal shape = WindowShape(split), square = PetscSqr(phase * split->order / 2);
  return split->order * (LineTransform(shape * shape - square) - LineTransform(-square)) / Kaiser(shape, 0);
}

/* At the phases that the nodes cannot tell from this one. */
static PetscReal AliasedPower(const Split *split, PetscReal phase)
{
  PetscReal sum = 0;
  for (int turns = -ALIASES; turns <= ALIASES; turns++)
    if (turns) sum += PetscSqr(WindowSpectrum(split, phase + 2 * PETSC_PI * turns));
  return sum;
}

/* Hockney and Eastwood's influence function. */
PetscReal SplitGain(const Split *split, PetscReal phase)
{
  const PetscReal power = PetscSqr(WindowSpectrum(split, phase));
  return power / PetscSqr(power + AliasedPower(split, phase));
}

/* The norm of the smooth part's spectrum. A particle of finite length blunts its pole at kd. */
static PetscReal SmoothSpectrum(const Split *split, PetscReal kd, PetscReal length, PetscReal wavenumber)
{
  const PetscReal pole = PetscSqr(fmax(wavenumber, kd)) / fabs(wavenumber * wavenumber - kd * kd);
  return 4 * PETSC_PI * fmin(pole, 1 + kd * length / 4) * BallSpectrum(split, wavenumber) / BallSpectrum(split, kd);
}

/* At the edge of the nodes' spectrum a wave cannot be told from its alias, whatever the order. */
static PetscReal EdgeError(const Split *split, PetscReal kd, PetscReal length)
{
  return BOUND_FACTOR * SmoothSpectrum(split, kd, length, PETSC_PI / split->spacing);
}

static PetscReal AliasError(const Split *split, PetscReal kd, PetscReal length)
{
  PetscReal largest = 0;

  for (int sample = 0; sample <= PHASE_SAMPLES; sample++) {
    const PetscReal phase = sample < PHASE_SAMPLES ? PETSC_PI * sample / PHASE_SAMPLES : kd * split->spacing;
    const PetscReal aliased = sqrt(AliasedPower(split, phase)) / WindowSpectrum(split, phase);
    largest = fmax(largest, aliased * SmoothSpectrum(split, kd, length, phase / split->spacing));
  }
  return BOUND_FACTOR * largest;
}

PetscReal SplitRadius(PetscReal spacing, PetscReal error, PetscReal kd, PetscReal length)
{
  Split split = {.spacing = spacing, .radius = LEAST_BALL_SHAPE * spacing / PETSC_PI};

  while (EdgeError(&split, kd, length) > BALL_SHARE * error && BallShape(&split) < MOST_BALL_SHAPE)
    split.radius += BALL_SHAPE_STEP * spacing / PETSC_PI;
  return split.radius;
}

Split SplitCreate(PetscReal spacing, PetscReal error, PetscReal kd, PetscReal length)
{
  Split split = {.spacing = spacing, .radius = SplitRadius(spacing, error, kd, length)};

  for (split.order = (int)fmax(LEAST_ORDER, BallShape(&split) / 2.5);; split.order++) {
    split.error = fmax(EdgeError(&split, kd, length), AliasError(&split, kd, length));
    if (split.error <= error || split.order == MOST_SPLIT_ORDER) return split;
  }
}

typedef PetscReal (*Integrand)(const Split *, PetscReal kd, PetscReal x);

static PetscReal Integrate(Integrand f, const Split *split, PetscReal kd, PetscReal from, PetscReal to)
{
  static PetscReal node[QUADRATURE_NODES], weight[QUADRATURE_NODES];
  PetscReal sum = 0;

  for (int n = 0; n < QUADRATURE_NODES && !weight[QUADRATURE_NODES - 1]; n++) {
    const PolarNode polar = GaussNode(QUADRATURE_NODES, n);
    node[n] = PetscSqr(sin(polar.theta * PETSC_PI / 360));
    weight[n] = polar.weight / 2;
  }
  for (int n = 0; n < QUADRATURE_NODES; n++) sum += weight[n] * f(split, kd, from + (to - from) * node[n]);
  return (to - from) * sum;
}

static PetscReal Density(const Split *split, PetscReal r) { return Kaiser(BallShape(split), r / split->radius); }

/* A shell of the ball acts as a point outside itself, and makes a standing wave inside. */
static PetscReal ShellOutside(const Split *split, PetscReal kd, PetscReal r)
{
  return 4 * PETSC_PI * r * r * Density(split, r) * LineTransform(-PetscSqr(kd * r));
}

static PetscReal ShellInside(const Split *split, PetscReal kd, PetscReal r)
{
  return 4 * PETSC_PI * r * Density(split, r) * cos(kd * r);
}

void SplitSmoothPart(const Split *split, PetscReal kd, PetscReal r, PetscScalar *a, PetscScalar *b)
{
  *a = PetscCMPLX(0, 2 * kd * kd * kd / 3), *b = 0;
  if (r > 0) Interactions[0].radial(kd, r, a, b);
  if (r >= split->radius) return;
  const PetscReal total = 4 * PETSC_PI / 3 * pow(split->radius, 3) * BallSpectrum(split, kd);
  const PetscReal enclosed = Integrate(ShellOutside, split, kd, 0, r) / total;
  const PetscReal standing = kd > 0 ? Integrate(ShellInside, split, kd, r, split->radius) / total / kd : 0;
  const PetscReal local = -4 * PETSC_PI * Density(split, r) / total;
  *a = PetscCMPLX(enclosed * creal(*a) + standing * cimag(*a) + (r > 0 ? 0 : local / 3), cimag(*a));
  *b = PetscCMPLX(enclosed * creal(*b) + standing * cimag(*b) + (r > 0 ? local / (r * r) : 0), cimag(*b));
}

static PetscReal FadeSlope(const Split *split, PetscReal kd PETSC_UNUSED, PetscReal t)
{
  return Kaiser(FADE_SHAPE * SplitFadeNodes(split), t);
}

PetscReal SplitFade(const Split *split, PetscReal distance)
{
  const PetscReal t = PetscClipInterval(2 * distance / SplitFadeNodes(split) - 1, -1, 1);
  return (1 - Integrate(FadeSlope, split, 0, 0, t) / Integrate(FadeSlope, split, 0, 0, 1)) / 2;
}
