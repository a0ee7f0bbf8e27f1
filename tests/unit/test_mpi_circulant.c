#include "precond/circulant.h"
#include "support/harness.h"
#include "support/systems.h"

#include <petscblaslapack.h>

/* A circulant system written out in full, in the particle's axes. */
typedef struct {
  Lattice lattice;
  const Dipoles *dipoles;
  const Wave *wave;
  int ring[3];         /* the circle, or the box along an axis that has none */
  PetscBool folded[3]; /* whether it has one */
  int shadow_axis;     /* along which the shape's window is cast, or -1 */
} Dense;

static void IndexOf(const int size[3], int number, int index[3])
{
  index[0] = number % size[0], index[1] = number / size[0] % size[1], index[2] = number / size[0] / size[1];
}

static PetscBool InShadow(const Dense *dense, const int place[3])
{
  int site[] = {place[0], place[1], place[2]};
  for (site[dense->shadow_axis] = 0; site[dense->shadow_axis] < dense->lattice->size[dense->shadow_axis];
       site[dense->shadow_axis]++)
    if (LatticeDomainAt(dense->lattice, site) >= 0) return PETSC_TRUE;
  return PETSC_FALSE;
}

static double Window(const Dense *dense, const int offset[3])
{
  const int *size = dense->lattice->size;
  double weight = 1, overlap = 0, area = 0;

  for (int a = 0; a < 3; a++)
    if (dense->folded[a] && (dense->shadow_axis < 0 || a == dense->shadow_axis))
      weight *= 1 - fabs((double)offset[a]) / size[a];
  if (dense->shadow_axis < 0) return weight;
  for (int n = 0; n < size[0] * size[1] * size[2]; n++) {
    int place[3];
    IndexOf(size, n, place);
    if (place[dense->shadow_axis] || !InShadow(dense, place)) continue;
    for (int signs = 0; signs < 8; signs++) {
      int other[3];
      for (int a = 0; a < 3; a++) other[a] = place[a] + (signs >> a & 1 ? -offset[a] : offset[a]);
      overlap += InShadow(dense, other), area++;
    }
  }
  return weight * overlap / area;
}

static PetscScalar InversePolarizability(const Dense *dense, int domain, int c)
{
  const Dipoles *dipoles = dense->dipoles;
  return PolarizabilityInverse(dipoles->polarizability, dipoles->index[domain][c], dipoles->kd, dense->wave, c);
}

static double Scale(const Dense *dense, int domain, int c)
{
  return sqrt(
      cabs(InversePolarizability(dense, CommonestDomain(dense->lattice), c) / InversePolarizability(dense, domain, c)));
}

static void AddOffset(const Dense *dense, const int offset[3], size_t order, PetscScalar matrix[])
{
  const int *ring = dense->ring;
  const double weight = Window(dense, offset);
  Tensor g;

  InteractionEvaluate(dense->dipoles->interaction, dense->dipoles->kd, offset, g);
  for (size_t source = 0; source < order / 3; source++) {
    int at[3], inside = 1;
    IndexOf(ring, (int)source, at);
    for (int a = 0; a < 3; a++) {
      at[a] = dense->folded[a] ? (at[a] + offset[a] + ring[a]) % ring[a] : at[a] + offset[a];
      inside &= at[a] >= 0 && at[a] < ring[a];
    }
    const size_t target = at[0] + ring[0] * (at[1] + ring[1] * at[2]);
    for (int i = 0; inside && i < 9; i++)
      matrix[3 * target + i / 3 + order * (3 * source + i % 3)] -= weight * g[TensorSlot(i / 3, i % 3)];
  }
}

static Phasor *DenseInverse(const Dense *dense, Sites sites, uint64_t field_seed)
{
  const int *size = dense->lattice->size, *ring = dense->ring,
            span[] = {2 * size[0] - 1, 2 * size[1] - 1, 2 * size[2] - 1};
  PetscBLASInt order = 3 * ring[0] * ring[1] * ring[2], one = 1, info, *pivots;
  PetscScalar *matrix;
  Phasor *x, *result = RandomField(0, sites);
  int at[3];

  assert_ok(PetscCalloc3((size_t)order * order, &matrix, order / 3, &x, order, &pivots));
  for (int n = 0; n < span[0] * span[1] * span[2]; n++) {
    IndexOf(span, n, at);
    if (2 * n + 1 != span[0] * span[1] * span[2])
      AddOffset(dense, (const int[]){at[0] + 1 - size[0], at[1] + 1 - size[1], at[2] + 1 - size[2]}, order, matrix);
  }
  for (int i = 0; i < order; i++)
    matrix[(size_t)i * (order + 1)] += InversePolarizability(dense, CommonestDomain(dense->lattice), i % 3);
  for (int n = 0; n < order / 3; n++) {
    IndexOf(ring, n, at);
    const int domain = LatticeDomainAt(dense->lattice, at);
    if (domain < 0) continue;
    RandomFieldAt(field_seed, at, x[n]);
    for (int c = 0; c < 3; c++) x[n][c] *= Scale(dense, domain, c);
  }
  LAPACKgesv_(&order, &one, matrix, &order, pivots, x[0], &order, &info);
  assert_int_equal(info, 0);
  for (PetscInt i = 0; i < sites->count; i++)
    for (int c = 0; c < 3; c++)
      result[i][c] = Scale(dense, sites->domain[i], c) *
                     x[sites->index[i][0] + ring[0] * (sites->index[i][1] + ring[1] * sites->index[i][2])][c];
  assert_ok(PetscFree3(matrix, x, pivots));
  return result;
}

static PetscErrorCode Precondition(void *pc, int sector, Vec x, Vec y)
{
  assert_ok(CirculantSetSector(pc, sector));
  return PCApply(pc, x, y);
}

/* The form's circles are given as what they have beyond the box. */
static void CheckInverse(uint64_t *seed, const int size[3], int mirrors, CirculantForm form)
{
  Lattice lattice = RandomLattice(seed, size, mirrors);
  const Dipoles dipoles = RandomDipoles(seed);
  const Wave wave = RandomWave(seed);
  Embedding *embedding = &form.convolution.embedding;
  Sites sites;
  Sectors sectors;
  Mat shape;
  PC pc;

  assert_ok(SitesCreate(PETSC_COMM_WORLD, lattice, &sites));
  assert_ok(SectorsCreate(sites, FindMirrors(lattice, &dipoles), &sectors));
  Dense dense = {lattice, &dipoles, &wave, .shadow_axis = form.shape_window ? sites->axis[2] : -1};
  for (int a = 0; a < 3; a++) {
    embedding->circle[a] += sites->size[a];
    dense.folded[sites->axis[a]] = a < embedding->levels;
    dense.ring[sites->axis[a]] = a < embedding->levels ? embedding->circle[a] : sites->size[a];
  }
  assert_ok(MatCreateShell(PETSC_COMM_WORLD, 3 * sectors->cells, 3 * sectors->cells, PETSC_DETERMINE, PETSC_DETERMINE,
                           NULL, &shape));
  assert_ok(PCCreate(PETSC_COMM_WORLD, &pc) || PCSetOperators(pc, shape, shape));
  assert_ok(CirculantInstall(pc, sectors, &dipoles, &wave, &form));
  Phasor *x = RandomField(*seed, sites), *fast = MapSectors(sectors, Precondition, pc, x),
         *slow = DenseInverse(&dense, sites, *seed);
  assert_near(RelativeDifference(sites, fast, slow), 0, form.convolution.single ? 5e-6 : 1e-12);
  assert_ok(PetscFree(x) || PetscFree(fast) || PetscFree(slow));
  assert_ok(PCDestroy(&pc) || MatDestroy(&shape) || SectorsDestroy(&sectors) || SitesDestroy(&sites) ||
            LatticeDestroy(&lattice));
}

static void CheckRandomForms(uint64_t seed, int most_padding)
{
  for (int trial = 0; trial < 24; trial++) {
    CirculantForm form = {.convolution = {.embedding.levels = 1 + trial % 3, .single = most_padding && trial % 5 == 0}};
    int size[3];
    for (int a = 0; a < 3; a++) {
      size[a] = RandomInteger(&seed, 1, most_padding ? 4 : 5);
      form.convolution.embedding.circle[a] = RandomInteger(&seed, 0, most_padding);
    }
    form.shape_window = most_padding && trial % 3 && RandomInteger(&seed, 0, 1);
    CheckInverse(&seed, size, trial % 8, form);
  }
}

static void PapersFormsInvertTheirCirculants(void **state PETSC_UNUSED) { CheckRandomForms(1, 0); }
static void PaddedFormsInvertTheirCirculants(void **state PETSC_UNUSED) { CheckRandomForms(2, 2); }

static void LongAxesInvertTheirCirculants(void **state PETSC_UNUSED)
{
  uint64_t seed = 3;
  CheckInverse(&seed, (const int[]){75, 1, 2}, 1, (CirculantForm){.convolution.embedding.levels = 2});
  CheckInverse(&seed, (const int[]){1, 2, 60}, 0, (CirculantForm){.convolution = {{1, {12}}, .single = PETSC_TRUE}});
  CheckInverse(&seed, (const int[]){1, 97, 1}, 2, (CirculantForm){.convolution = {{3, {103}}, .single = PETSC_TRUE}});
  CheckInverse(&seed, (const int[]){1, 1, 343}, 0, (CirculantForm){.convolution.embedding.levels = 2}); /* by FFTW */
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(PapersFormsInvertTheirCirculants),
                                     cmocka_unit_test(PaddedFormsInvertTheirCirculants),
                                     cmocka_unit_test(LongAxesInvertTheirCirculants)};
  return RUN_TESTS(argc, argv, tests);
}
