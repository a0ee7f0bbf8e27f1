#include "operator/operator.h"
#include "operator/radiate.h"
#include "support/harness.h"
#include "support/systems.h"

static PetscErrorCode Multiply(void *matrix, int sector, Vec x, Vec y)
{
  assert_ok(OperatorSetSector(matrix, sector));
  return MatMult(matrix, x, y);
}

static void CheckProduct(uint64_t *seed, const int size[3], int mirrors)
{
  Lattice lattice = RandomLattice(seed, size, mirrors);
  const Dipoles dipoles = RandomDipoles(seed);
  const Wave wave = RandomWave(seed);
  Sites sites;
  Sectors sectors;
  Mat matrix;

  assert_ok(SitesCreate(PETSC_COMM_WORLD, lattice, &sites));
  assert_ok(SectorsCreate(sites, FindMirrors(lattice, &dipoles), &sectors));
  assert_true(sectors->count >= 1 << CountBits(mirrors));
  assert_ok(OperatorCreate(sectors, &dipoles, &wave, &(OperatorForm){0}, &matrix));
  Phasor *x = RandomField(*seed, sites), *fast = MapSectors(sectors, Multiply, matrix, x);
  Phasor *dense = DenseProduct(sites, &dipoles, &wave, *seed);
  assert_near(RelativeDifference(sites, fast, dense), 0, 1e-12);
  assert_ok(PetscFree(x) || PetscFree(fast) || PetscFree(dense));
  assert_ok(MatDestroy(&matrix) || SectorsDestroy(&sectors) || SitesDestroy(&sites) || LatticeDestroy(&lattice));
}

static void ProductEqualsDenseOnSmallBoxes(void **state PETSC_UNUSED)
{
  uint64_t seed = 1;
  for (int trial = 0; trial < 48; trial++) {
    int size[3];
    for (int a = 0; a < 3; a++) size[a] = RandomInteger(&seed, 1, 8);
    CheckProduct(&seed, size, trial % 8);
  }
  CheckProduct(&seed, (const int[]){1, 1, 1}, 0);
}

static void ProductEqualsDenseOnLongAxes(void **state PETSC_UNUSED)
{
  const int sizes[][3] = {{53, 2, 3}, {1, 64, 4},  {3, 1, 101}, {200, 1, 1},
                          {2, 2, 75}, {24, 1, 27}, {1, 31, 25}, {47, 5, 2}};
  uint64_t seed = 2;
  for (int i = 0; i < LENGTH_OF(sizes); i++) CheckProduct(&seed, sizes[i], 3 * i % 8);
}

/* A few voxels in a box whose three axes all take FFTs. */
static PetscErrorCode FillSparsely(void *seed, int j PETSC_UNUSED, int k PETSC_UNUSED, unsigned char cells[])
{
  if (RandomReal(seed, 0, 1) < 0.05) cells[RandomInteger(seed, 0, 40)] = 1;
  return PETSC_SUCCESS;
}

static void RadiatedFieldEqualsDirectSum(void **state PETSC_UNUSED)
{
  uint64_t seed = 3;
  Dipoles dipoles = RandomDipoles(&seed);
  Lattice lattice;
  Sites sites;

  dipoles.interaction = Interactions;
  assert_ok(LatticeCreate((const int[]){41, 48, 45}, FillSparsely, &seed, &lattice));
  assert_ok(SitesCreate(PETSC_COMM_WORLD, lattice, &sites));
  Phasor *x = RandomField(seed, sites), *fast = RandomField(0, sites),
         *dense = DenseProduct(sites, &dipoles, NULL, seed);
  assert_ok(Radiate(sites, dipoles.interaction, dipoles.kd, x, fast));
  assert_near(RelativeDifference(sites, fast, dense), 0, 1e-12);
  assert_ok(PetscFree(x) || PetscFree(fast) || PetscFree(dense));
  assert_ok(SitesDestroy(&sites) || LatticeDestroy(&lattice));
}

static void ThinPlateUsesEveryRank(void **state PETSC_UNUSED)
{
  uint64_t seed = 4;
  Lattice lattice = RandomLattice(&seed, (const int[]){40, 5, 46}, 7);
  Sites sites;

  assert_ok(SitesCreate(PETSC_COMM_WORLD, lattice, &sites));
  assert_true((GlobalIndex)2 * sites->count * sites->ranks > lattice->sites);
  for (PetscInt i = 0; i < sites->count; i++) {
    assert_int_equal(SitesFind(sites, sites->index[i]), i);
    assert_int_equal(SitesOwner(sites, sites->index[i]), sites->rank);
  }
  assert_ok(SitesDestroy(&sites) || LatticeDestroy(&lattice));
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(ProductEqualsDenseOnSmallBoxes), cmocka_unit_test(ProductEqualsDenseOnLongAxes),
      cmocka_unit_test(RadiatedFieldEqualsDirectSum), cmocka_unit_test(ThinPlateUsesEveryRank)};
  return RUN_TESTS(argc, argv, tests);
}
