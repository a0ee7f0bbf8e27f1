#include "observe/array_factor.h"

#include "source/frame.h"

enum { U, V, W };
enum { PHASOR_REALS = 6, HALF_REALS = OCTANTS / 2 * PHASOR_REALS };

/* Eight Phasors, one for each parity. A sum along an axis wants that axis's parity as the leading bit. */
typedef union {
  Phasor parity[OCTANTS];
  PetscReal half[2][HALF_REALS];
  PetscReal quarter[4][HALF_REALS / 2];
} Parts;

/* exp(i kd n x) along one axis for each direction of the octant, at the site nearest the centre and from site to site.
 */
typedef struct {
  PetscScalar *first, *step;
} Phases;

struct ArrayFactor_ {
  Sites sites;
  int thetas, phis;
  int half[3]; /* sites from the centre outwards along U, V and W */

  PetscScalar *along_u; /* [theta][u] */
  Phases along[3];      /* for V and W: [theta][phi] */

  Parts *orbit; /* [u], with the parities of U, W and V from the leading bit down */
  Parts *row;   /* [theta][orbit]: the orbits of one v, summed along U; parities as in an octant's number */
  int *row_w;   /* [orbit] */
  int row_length;
  PetscScalar *at_w; /* [orbit][phi], for the theta at hand */
  PetscScalar *at_v; /* [theta][phi] */
  Parts *sum;        /* [theta][phi] */
};

static PetscScalar Phase(PetscReal radians) { return PetscCMPLX(cos(radians), sin(radians)); }

/* From the centre of the box to the sites nearest it. */
static PetscReal FirstOffset(Sites sites, int axis) { return sites->size[axis] % 2 ? 0 : 0.5; }

static void TabulatePhases(ArrayFactor factor, PetscReal kd, const PetscReal theta[], const PetscReal phi[])
{
  for (int t = 0; t < factor->thetas; t++) {
    const PetscScalar polar = kd * UnitPhasor(theta[t]);
    for (int u = 0; u < factor->half[U]; u++)
      factor->along_u[(size_t)t * factor->half[U] + u] = Phase(creal(polar) * (u + FirstOffset(factor->sites, U)));
    for (int p = 0; p < factor->phis; p++) {
      const PetscScalar across = cimag(polar) * UnitPhasor(phi[p]);
      for (int axis = V; axis <= W; axis++) {
        const PetscReal wavenumber = axis == V ? creal(across) : cimag(across);
        factor->along[axis].first[t * factor->phis + p] = Phase(wavenumber * FirstOffset(factor->sites, axis));
        factor->along[axis].step[t * factor->phis + p] = Phase(wavenumber);
      }
    }
  }
}

PetscErrorCode ArrayFactorCreate(Sites sites, PetscReal kd, int thetas, const PetscReal theta[], int phis,
                                 const PetscReal phi[], ArrayFactor *created)
{
  ArrayFactor factor;
  const size_t directions = (size_t)thetas * phis;
  PetscFunctionBegin;
  PetscCall(PetscNew(&factor));
  *factor = (struct ArrayFactor_){.sites = sites, .thetas = thetas, .phis = phis};
  for (int axis = U; axis <= W; axis++) factor->half[axis] = (sites->size[axis] + 1) / 2;
  const size_t half_u = factor->half[U], half_w = factor->half[W];
  PetscCall(PetscMalloc5(thetas * half_u, &factor->along_u, directions, &factor->along[V].first, directions,
                         &factor->along[V].step, directions, &factor->along[W].first, directions,
                         &factor->along[W].step));
  PetscCall(PetscMalloc6(half_u, &factor->orbit, thetas * half_w, &factor->row, half_w, &factor->row_w, half_w * phis,
                         &factor->at_w, directions, &factor->at_v, directions, &factor->sum));
  TabulatePhases(factor, kd, theta, phi);
  *created = factor;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ArrayFactorDestroy(ArrayFactor *destroyed)
{
  ArrayFactor factor = *destroyed;
  PetscFunctionBegin;
  if (!factor) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscFree5(factor->along_u, factor->along[V].first, factor->along[V].step, factor->along[W].first,
                       factor->along[W].step));
  PetscCall(PetscFree6(factor->orbit, factor->row, factor->row_w, factor->at_w, factor->at_v, factor->sum));
  PetscCall(PetscFree(*destroyed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscReal ArrayFactorBytes(const int size[3], int thetas, int phis)
{
  const PetscReal half_u = PetscMax(size[0], PetscMax(size[1], size[2])) / 2.;
  const PetscReal half_w = PetscMin(size[0], PetscMin(size[1], size[2])) / 2.;
  return sizeof(Parts) * (half_u + thetas * (half_w + phis)) +
         sizeof(PetscScalar) * (thetas * (half_u + 5 * phis) + half_w * phis);
}

/* Twice a site's coordinate along U, V or W. */
static int TwiceOffset(Sites sites, PetscInt site, int axis)
{
  return 2 * sites->index[site][sites->axis[axis]] + 1 - sites->size[axis];
}

/* The even and odd parts of values on either side of one mirror. */
static inline void Butterfly(Parts *parts, int bit)
{
  for (int even = 0; even < OCTANTS; even++)
    if (!(even & bit))
      for (int a = 0; a < 3; a++) {
        const PetscScalar ahead = parts->parity[even][a], behind = parts->parity[even | bit][a];
        parts->parity[even][a] = ahead + behind;
        parts->parity[even | bit][a] = ahead - behind;
      }
}

/* Splits the moments on an orbit's four lines by parity. Returns how far out along U they reach. */
static int FoldOrbit(ArrayFactor factor, const PetscInt line_start[5], const Phasor moments[])
{
  Sites sites = factor->sites;
  int reach = 0;
  memset(factor->orbit, 0, factor->half[U] * sizeof(Parts));
  for (int line = 0; line < 4; line++) {
    const PetscInt first = line_start[line], end = line_start[line + 1];
    if (first == end) continue;
    const int side = 2 * (TwiceOffset(sites, first, W) < 0) + (TwiceOffset(sites, first, V) < 0);
    for (PetscInt site = first; site < end; site++) {
      const int offset = TwiceOffset(sites, site, U), u = abs(offset) / 2;
      memcpy(factor->orbit[u].parity[4 * (offset < 0) + side], moments[site], sizeof(Phasor));
      reach = PetscMax(reach, u + 1);
    }
  }
  for (int u = 0; u < reach; u++) {
    Butterfly(&factor->orbit[u], 1);
    Butterfly(&factor->orbit[u], 2);
    Butterfly(&factor->orbit[u], 4);
  }
  return reach;
}

/* Nearly all the work is here: the sum of even halves times cosines, and that of odd halves times sines. */
static inline Parts SumAlong(int count, const Parts terms[], const PetscScalar phases[], size_t stride)
{
  Parts sum = {.half = {{0}}};
  for (int term = 0; term < count; term++) {
    const PetscReal wave[2] = {creal(phases[term * stride]), cimag(phases[term * stride])};
    for (int odd = 0; odd < 2; odd++)
      for (int part = 0; part < HALF_REALS; part++) sum.half[odd][part] += wave[odd] * terms[term].half[odd][part];
  }
  return sum;
}

static void AddOrbitToRow(ArrayFactor factor, int reach, int w)
{
  for (size_t t = 0; t < (size_t)factor->thetas; t++) {
    const Parts sum = SumAlong(reach, factor->orbit, factor->along_u + t * factor->half[U], 1);
    Parts *const entry = &factor->row[t * factor->half[W] + factor->row_length];
    for (int parity = 0; parity < OCTANTS; parity++)
      memcpy(entry->parity[parity % 4 * 2 + parity / 4], sum.parity[parity], sizeof(Phasor));
  }
  factor->row_w[factor->row_length++] = w;
}

static void Advance(int count, PetscScalar *restrict phases, const PetscScalar *restrict step, int steps)
{
  for (; steps > 0; steps--)
    for (int i = 0; i < count; i++) phases[i] *= step[i];
}

static void TabulateRowPhases(ArrayFactor factor, size_t t)
{
  const size_t phis = factor->phis;
  const PetscScalar *from = factor->along[W].first + t * phis;
  for (int orbit = 0, w = 0; orbit < factor->row_length; w = factor->row_w[orbit++]) {
    PetscScalar *const phases = factor->at_w + orbit * phis;
    memcpy(phases, from, phis * sizeof *phases);
    Advance(factor->phis, phases, factor->along[W].step + t * phis, factor->row_w[orbit] - w);
    from = phases;
  }
}

static void AddRowToSum(ArrayFactor factor)
{
  const size_t phis = factor->phis;
  for (size_t t = 0; t < (size_t)factor->thetas; t++) {
    TabulateRowPhases(factor, t);
    for (size_t p = 0; p < phis; p++) {
      const Parts row = SumAlong(factor->row_length, factor->row + t * factor->half[W], factor->at_w + p, phis);
      const PetscReal wave[2] = {creal(factor->at_v[t * phis + p]), cimag(factor->at_v[t * phis + p])};
      Parts *const sum = &factor->sum[t * phis + p];
      for (int quarter = 0; quarter < 4; quarter++)
        for (int part = 0; part < HALF_REALS / 2; part++)
          sum->quarter[quarter][part] += wave[quarter % 2] * row.quarter[quarter][part];
    }
  }
  factor->row_length = 0;
}

void ArrayFactorSum(ArrayFactor factor, const Phasor moments[])
{
  Sites sites = factor->sites;
  const int directions = factor->thetas * factor->phis;
  int row_v = 0;
  memset(factor->sum, 0, directions * sizeof(Parts));
  memcpy(factor->at_v, factor->along[V].first, directions * sizeof(PetscScalar));
  for (PetscInt line = 0; line < sites->lines; line += 4) {
    const PetscInt *const start = sites->line_start + line;
    if (start[0] == start[4]) continue;
    const int v = abs(TwiceOffset(sites, start[0], V)) / 2, w = abs(TwiceOffset(sites, start[0], W)) / 2;
    if (v != row_v && factor->row_length) AddRowToSum(factor);
    Advance(directions, factor->at_v, factor->along[V].step, v - row_v);
    row_v = v;
    AddOrbitToRow(factor, FoldOrbit(factor, start, moments), w);
  }
  if (factor->row_length) AddRowToSum(factor);
}

void ArrayFactorGet(ArrayFactor factor, int t, int p, Phasor sums[OCTANTS])
{
  static const PetscScalar sines[OCTANTS] = {1, -I, -I, -1, -I, -1, -1, I}; /* -i for each odd axis */
  Parts parts = factor->sum[t * factor->phis + p];
  for (int parity = 0; parity < OCTANTS; parity++)
    for (int a = 0; a < 3; a++) parts.parity[parity][a] *= sines[parity];
  Butterfly(&parts, OCTANT_U);
  Butterfly(&parts, OCTANT_V);
  Butterfly(&parts, OCTANT_W);
  memcpy(sums, parts.parity, sizeof parts);
}
