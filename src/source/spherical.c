/* With x = k r, F_l = j_l(|x|) / |x|^l and the solid harmonic S = |x|^l Y, neither of which is singular at the origin:
     M = -i F_l x cross grad S / sqrt(l (l + 1)),
     N = i [((l + 1) F_l - x.x F_(l+1)) grad S + l F_(l+1) S x] / sqrt(l (l + 1)). */
#include "source/spherical.h"

#include "particle/voxels.h"

enum { SHELLS = 128, SPARE_DEGREES = 30, MOST_DEGREES = LARGEST_DEGREE + 2 * SPARE_DEGREES };

Mode ModeAt(int number)
{
  const int place = number / 2 + 1, degree = (int)sqrt(place);
  return (Mode){degree, place - degree * (degree + 1), number % 2};
}

/* F_l up to a degree, by Miller's recurrence downwards. */
static void ScaledBessels(int degree, PetscReal x, PetscReal f[])
{
  PetscReal now = 1e-290, above = 0; /* it grows by less than 1e400 */

  for (int l = PetscMax(degree, (int)x) + SPARE_DEGREES; l > 0; l--) {
    const PetscReal below = (2 * l + 1) * now - x * x * above;
    if (l <= degree) f[l] = now;
    above = now, now = below;
  }
  f[0] = now;
  const PetscReal j0 = x > 0 ? sin(x) / x : 1;
  const PetscReal scale = x < 1 || fabs(sin(x)) > 0.5 ? j0 / f[0] : (j0 - cos(x)) / (x * x) / f[1];
  for (int l = 0; l <= degree; l++) f[l] *= scale;
}

/* S = Q(z, x.x) times a part of (x + iy)^m. From the degree m on, Q_l = up z Q_(l-1) - down x.x Q_(l-2). */
typedef struct {
  int m, steps;
  PetscReal first, up[LARGEST_DEGREE], down[LARGEST_DEGREE];
} Harmonic;

static Harmonic HarmonicOf(Mode mode)
{
  const int m = abs(mode.order);
  Harmonic harmonic = {m, mode.degree - m,
                       .first = sqrt((m ? 2 : 1) / (4 * PETSC_PI * mode.degree * (mode.degree + 1)))};

  for (int i = 1; i <= m; i++) harmonic.first *= -sqrt(1 + 0.5 / i);
  for (int step = 0; step < harmonic.steps; step++) {
    const PetscReal l = m + step + 1;
    harmonic.up[step] = sqrt((4 * l * l - 1) / (l * l - m * m));
    harmonic.down[step] = step ? harmonic.up[step] / harmonic.up[step - 1] : 0;
  }
  return harmonic;
}

enum { CHUNK = 16 };

/* Of some sites, a lane each. */
typedef struct {
  PetscReal x[3][CHUNK], square[CHUNK], f[2][CHUNK];
  PetscReal value[CHUNK], gradient[3][CHUNK]; /* of S */
} Chunk;

static void EvaluateHarmonic(const Harmonic *harmonic, PetscBool sine, Chunk *c)
{
  PetscReal q[3][CHUNK] = {{0}}, before[3][CHUNK] = {{0}}; /* Q, and its derivatives by z and by x.x */
  PetscReal re[CHUNK], im[CHUNK];                          /* of (x + iy)^(m - 1), over i for a sine */

  for (int n = 0; n < CHUNK; n++) q[0][n] = harmonic->first, re[n] = !sine, im[n] = -(int)sine;
  for (int step = 0; step < harmonic->steps; step++)
    for (int n = 0; n < CHUNK; n++) {
      const PetscReal up = harmonic->up[step], down = harmonic->down[step];
      const PetscReal rise = up * c->x[2][n], fall = down * c->square[n];
      const PetscReal next[] = {rise * q[0][n] - fall * before[0][n],
                                rise * q[1][n] - fall * before[1][n] + up * q[0][n],
                                rise * q[2][n] - fall * before[2][n] - down * before[0][n]};
      for (int i = 0; i < 3; i++) before[i][n] = q[i][n], q[i][n] = next[i];
    }
  for (int power = 1; power < harmonic->m; power++)
    for (int n = 0; n < CHUNK; n++) {
      const PetscReal next = re[n] * c->x[0][n] - im[n] * c->x[1][n];
      im[n] = re[n] * c->x[1][n] + im[n] * c->x[0][n], re[n] = next;
    }
  for (int n = 0; n < CHUNK; n++) {
    const PetscReal part = harmonic->m ? re[n] * c->x[0][n] - im[n] * c->x[1][n] : 1, outwards = 2 * q[2][n] * part;
    c->value[n] = q[0][n] * part;
    c->gradient[0][n] = outwards * c->x[0][n] + q[0][n] * harmonic->m * re[n];
    c->gradient[1][n] = outwards * c->x[1][n] - q[0][n] * harmonic->m * im[n];
    c->gradient[2][n] = outwards * c->x[2][n] + q[1][n] * part;
  }
}

static void StoreWave(Mode mode, const Chunk *c, int count, Phasor field[])
{
  const int l = mode.degree;

  for (int n = 0; n < count; n++)
    for (int a = 0; a < 3; a++) {
      const int b = (a + 1) % 3, d = (a + 2) % 3;
      const PetscReal part = mode.magnetic
                                 ? c->f[0][n] * (c->x[d][n] * c->gradient[b][n] - c->x[b][n] * c->gradient[d][n])
                                 : ((l + 1) * c->f[0][n] - c->square[n] * c->f[1][n]) * c->gradient[a][n] +
                                       l * c->f[1][n] * c->value[n] * c->x[a][n];
      field[n][a] = PetscCMPLX(0, part);
    }
}

/* F_l and F_(l+1) at steps of x, between which a Taylor series in x.x gives them: dF_l / d(x.x) = -F_(l+1) / 2. */
enum { TAYLOR_TERMS = 8, STEPS_A_UNIT = 16 };
typedef PetscReal Taylor[TAYLOR_TERMS + 1];

static void ReadRadial(const Taylor table[], Chunk *c)
{
  for (int n = 0; n < CHUNK; n++) {
    const int step = (int)(STEPS_A_UNIT * sqrt(c->square[n]) + 0.5);
    const PetscReal shift = (PetscSqr((PetscReal)step / STEPS_A_UNIT) - c->square[n]) / 2, *f = table[step];
    PetscReal sum[2] = {0};
#pragma GCC unroll 8
    for (int term = TAYLOR_TERMS - 1; term >= 0; term--)
      for (int i = 0; i < 2; i++) sum[i] = f[term + i] + shift * (1.0 / (term + 1)) * sum[i];
    c->f[0][n] = sum[0], c->f[1][n] = sum[1];
  }
}

PetscErrorCode SphericalWaveFill(Mode mode, PetscReal kd, Sites sites, Phasor field[])
{
  const int *size = sites->lattice->size,
            steps = (int)(STEPS_A_UNIT * kd * hypot(size[0], hypot(size[1], size[2])) / 2) + 2;
  const Harmonic harmonic = HarmonicOf(mode);
  PetscReal f[MOST_DEGREES + 1] = {0};
  Chunk chunk = {0};
  Taylor *table;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(steps, &table));
  for (int step = 0; step < steps; step++) {
    ScaledBessels(mode.degree + TAYLOR_TERMS, (PetscReal)step / STEPS_A_UNIT, f);
    memcpy(table[step], f + mode.degree, sizeof(Taylor));
  }
  for (PetscInt first = 0; first < sites->count; first += CHUNK) {
    const int count = (int)PetscMin(CHUNK, sites->count - first);
    for (int n = 0; n < count; n++) {
      for (int a = 0; a < 3; a++) chunk.x[a][n] = kd * VoxelCoordinate(size[a], sites->index[first + n][a]);
      chunk.square[n] = PetscSqr(chunk.x[0][n]) + PetscSqr(chunk.x[1][n]) + PetscSqr(chunk.x[2][n]);
    }
    ReadRadial(table, &chunk);
    EvaluateHarmonic(&harmonic, mode.order < 0, &chunk);
    StoreWave(mode, &chunk, count, field + first);
  }
  PetscCall(PetscFree(table));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The share of the sites in each of some shells. Returns the outermost one's radius. */
static PetscReal FillShells(Lattice lattice, PetscReal share[SHELLS])
{
  const int *size = lattice->size;
  const PetscReal radius = hypot(size[0], hypot(size[1], size[2])) / 2;

  for (int k = 0; k < size[2]; k++)
    for (int j = 0; j < size[1]; j++) {
      const PetscReal across = PetscSqr(VoxelCoordinate(size[1], j)) + PetscSqr(VoxelCoordinate(size[2], k));
      for (RowRuns row = LatticeRow(lattice, j, k); row.begin < row.end; row.begin++)
        for (int i = row.begin->start; i < row.begin->start + row.begin->length; i++)
          share[(int)(SHELLS * sqrt(across + PetscSqr(VoxelCoordinate(size[0], i))) / radius)] +=
              1 / (PetscReal)lattice->sites;
    }
  return radius;
}

/* On average a plane wave has ((2l + 1) j_l^2 + (l + 1) j_(l-1)^2 + l j_(l+1)^2) / 2 of its intensity in degree l. */
int SphericalDegree(Lattice lattice, PetscReal kd, PetscReal tolerance, PetscReal *left_out)
{
  PetscReal share[SHELLS] = {0}, power[MOST_DEGREES] = {0}, j[MOST_DEGREES + 1] = {0}, beyond = 0;
  const PetscReal radius = FillShells(lattice, share);
  int degree = MOST_DEGREES - 1;

  *left_out = 1;
  for (int shell = 0; shell < SHELLS; shell++) {
    const PetscReal x = kd * radius * (shell + 1) / SHELLS;
    if (share[shell] == 0) continue;
    if (x > LARGEST_DEGREE) return LARGEST_DEGREE + 1;
    const int top = PetscMin((int)x + SPARE_DEGREES + (int)x / 2, MOST_DEGREES);
    ScaledBessels(top, x, j);
    for (int l = 0; l <= top; l++) j[l] *= pow(x, l);
    for (int l = 1; l < top; l++)
      power[l] +=
          share[shell] * ((2 * l + 1) * j[l] * j[l] + (l + 1) * PetscSqr(j[l - 1]) + l * PetscSqr(j[l + 1])) / 2;
  }
  for (; degree > 1 && beyond + power[degree] <= tolerance * tolerance; degree--) beyond += power[degree];
  *left_out = sqrt(beyond);
  return degree;
}
