/* Near fields and forces of random moments, against sums over all pairs of dipoles. */
#include "observe/force.h"
#include "observe/moments.h"
#include "particle/voxels.h"
#include "support/harness.h"

enum { MOST_VOXELS = 7 * 7 * 7 };

static const BeamOptions Beams[] = {
    {.kind = "plane"},
    {.kind = "gaussian", .waist = "0.9", .center = "0.2,-0.1,0.3"},
    {.kind = "dipole", .center = "0.13,0.52,-0.21", .moment = "1,2i,-0.5"},
};

/* Every rank knows all the dipoles. */
typedef struct {
  Lattice lattice;
  Dipoles dipoles;
  Solution solution;
  int count;
  PetscReal point[MOST_VOXELS][3];
  int domain[MOST_VOXELS];
  Phasor moment[MOST_VOXELS], local[MOST_VOXELS];
} Case;

static Lattice RandomLattice(uint64_t *seed)
{
  unsigned char cells[MOST_VOXELS];
  int size[3];
  Lattice lattice;

  for (int axis = 0; axis < 3; axis++) size[axis] = RandomInteger(seed, 1, 7);
  for (int n = 0; n < MOST_VOXELS; n++) cells[n] = RandomInteger(seed, n == 0, 2);
  assert_ok(LatticeCreateFromCells(size, cells, &lattice));
  return lattice;
}

static void CaseCreate(int number, Case *c)
{
  const Wave wave = {{0.48, 0.6, 0.64}, {0.64 - 0.216 * I, 0.48 * I, -0.48 - 0.288 * I}};
  uint64_t seed = 100 + number;
  Solution *solution = &c->solution;

  *c = (Case){.lattice = RandomLattice(&seed)};
  c->dipoles = (Dipoles){.kd = RandomReal(&seed, 0.1, 0.9), .index = {{1.5, 1.5, 1.5}, {2 + I, 1, 1.2}}};
  *solution = (Solution){NULL, &c->dipoles, {NULL, wave, c->dipoles.kd, .voxel_size = 0.1}, c->local};
  assert_ok(BeamCreate(PETSC_COMM_WORLD, &Beams[number % LENGTH_OF(Beams)], &solution->incident.beam));
  assert_ok(SitesCreate(PETSC_COMM_WORLD, c->lattice, &solution->sites));
  for (VoxelWalk walk = VoxelWalkBegin(c->lattice); VoxelWalkNext(&walk); c->count++) {
    const int domain = c->domain[c->count] = LatticeDomainAt(c->lattice, walk.index);
    const PetscInt site = SitesFind(solution->sites, walk.index);
    for (int axis = 0; axis < 3; axis++) {
      const PetscReal real = RandomReal(&seed, -0.1, 0.1), imaginary = RandomReal(&seed, -0.1, 0.1);
      c->point[c->count][axis] = walk.index[axis] + 0.5 - c->lattice->size[axis] / 2.0;
      c->moment[c->count][axis] = c->dipoles.index[domain][axis] == 1 ? 0 : real + I * imaginary;
    }
    if (site >= 0) memcpy(c->local[site], c->moment[c->count], sizeof(Phasor));
  }
  assert_int_equal(c->count, c->lattice->sites);
}

static void CaseDestroy(Case *c)
{
  assert_ok(BeamDestroy(&c->solution.incident.beam));
  assert_ok(SitesDestroy(&c->solution.sites));
  assert_ok(LatticeDestroy(&c->lattice));
}

/* The incident field plus that of all dipoles but one, from the textbook's formula. */
static void ExcitingField(const Case *c, const PetscReal point[3], int left_out, Phasor field)
{
  const PetscReal k = c->dipoles.kd;

  IncidentAt(&c->solution.incident, point, field);
  for (int n = 0; n < c->count; n++) {
    if (n == left_out) continue;
    const PetscReal d[3] = {point[0] - c->point[n][0], point[1] - c->point[n][1], point[2] - c->point[n][2]};
    const PetscReal r = sqrt(RealDot(d, d));
    const PetscScalar *p = c->moment[n], along = (d[0] * p[0] + d[1] * p[1] + d[2] * p[2]) / (r * r);
    const PetscScalar wave = cexp(I * k * r) / r, far = wave * k * k, near = wave * (1 - I * k * r) / (r * r);
    for (int a = 0; a < 3; a++) field[a] += far * (p[a] - along * d[a]) + near * (3 * along * d[a] - p[a]);
  }
}

static void AssertTotalField(const Case *c, const PetscReal point[3], const Phasor found)
{
  int voxel = -1;
  Phasor field;

  for (int n = 0; n < c->count; n++)
    if (fabs(point[0] - c->point[n][0]) < 0.5 && fabs(point[1] - c->point[n][1]) < 0.5 &&
        fabs(point[2] - c->point[n][2]) < 0.5)
      voxel = n;
  ExcitingField(c, voxel < 0 ? point : c->point[voxel], voxel, field);
  for (int a = 0; a < 3; a++) {
    const PetscScalar m = voxel < 0 ? 1 : c->dipoles.index[c->domain[voxel]][a];
    const PetscScalar expected = m == 1 ? field[a] : 4 * PETSC_PI * c->moment[voxel][a] / (m * m - 1);
    assert_near(found[a], expected, 1e-11 * (1 + cabs(expected)));
  }
}

/* Of the beams, only the plane wave has a second formula for whole lattices. */
static void PlaneWaveFillEqualsFormula(void **state PETSC_UNUSED)
{
  for (int number = 0; number < 12; number += LENGTH_OF(Beams)) {
    Case c;
    Phasor field[MOST_VOXELS], expected;
    CaseCreate(number, &c);
    assert_ok(IncidentFill(&c.solution.incident, c.solution.sites, field));
    for (PetscInt site = 0; site < c.solution.sites->count; site++) {
      PetscReal point[3];
      VoxelCenter(c.lattice, c.solution.sites->index[site], point);
      IncidentAt(&c.solution.incident, point, expected);
      for (int a = 0; a < 3; a++) assert_near(field[site][a], expected[a], 1e-13 * (1 + cabs(expected[a])));
    }
    CaseDestroy(&c);
  }
}

static void ConvolutionEqualsDirectSum(void **state PETSC_UNUSED)
{
  for (int number = 0; number < 12; number++) {
    const int margin = number / 3;
    Case c;
    NearField near;
    CaseCreate(number, &c);
    assert_ok(NearFieldCompute(&c.solution, margin, &near));
    for (GlobalIndex n = 0; n < near.rows * near.size[0]; n++) {
      const GlobalIndex row = near.first_row + n / near.size[0];
      const int index[3] = {n % near.size[0], row % near.size[1], row / near.size[1]};
      PetscReal point[3];
      for (int a = 0; a < 3; a++) point[a] = VoxelCoordinate(c.lattice->size[a], index[a] - margin);
      AssertTotalField(&c, point, near.field[n]);
    }
    MPI_Allreduce(MPI_IN_PLACE, &near.rows, 1, MPI_INT64_T, MPI_SUM, PETSC_COMM_WORLD);
    assert_int_equal(near.rows, near.size[1] * near.size[2]);
    assert_ok(NearFieldClear(&near));
    CaseDestroy(&c);
  }
}

static void PointsEqualDirectSum(void **state PETSC_UNUSED)
{
  uint64_t seed = 5;

  for (int number = 0; number < 6; number++) {
    Case c;
    PetscReal points[100][3];
    Phasor field[LENGTH_OF(points)];
    CaseCreate(number, &c);
    for (int n = 0; n < LENGTH_OF(points); n++)
      for (int a = 0; a < 3; a++) points[n][a] = RandomReal(&seed, -0.7, 0.7) * c.lattice->size[a];
    assert_ok(NearFieldAtPoints(&c.solution, LENGTH_OF(points), points, field));
    for (int n = 0; n < LENGTH_OF(points); n++) AssertTotalField(&c, points[n], field[n]);
    CaseDestroy(&c);
  }
}

/* The force on one dipole from all others and the incident field, by differences of the field. */
static PetscReal ForceOnDipole(const Case *c, int n, int along)
{
  const PetscReal step = 1e-5;
  PetscReal force = 0;

  for (int sign = -1; sign <= 1; sign += 2) {
    PetscReal point[3] = {c->point[n][0], c->point[n][1], c->point[n][2]};
    Phasor field;
    point[along] += sign * step;
    ExcitingField(c, point, n, field);
    for (int a = 0; a < 3; a++) force += 4 * PETSC_PI * sign * creal(conj(c->moment[n][a]) * field[a]) / (2 * step);
  }
  return force;
}

static Force PairSum(const Case *c)
{
  const PetscReal k = c->dipoles.kd;
  Force sum = {0};

  for (int n = 0; n < c->count; n++)
    for (int a = 0; a < 3; a++) sum.origin[a] += c->point[n][a] / c->count;
  for (int n = 0; n < c->count; n++) {
    const PetscScalar *p = c->moment[n];
    PetscReal force[3], arm[3];
    Phasor field;
    ExcitingField(c, c->point[n], n, field);
    for (int a = 0; a < 3; a++) {
      field[a] += 2.0 / 3 * I * k * k * k * p[a]; /* the reaction of its own radiation */
      sum.force[a] += force[a] = ForceOnDipole(c, n, a);
      arm[a] = c->point[n][a] - sum.origin[a];
    }
    for (int x = 0; x < 3; x++) {
      const int y = (x + 1) % 3, z = (x + 2) % 3;
      const PetscReal spin = 4 * PETSC_PI * creal(conj(p[y]) * field[z] - conj(p[z]) * field[y]);
      sum.torque[x] += k * (arm[y] * force[z] - arm[z] * force[y] + spin);
    }
  }
  return sum;
}

static void ForceEqualsPairSum(void **state PETSC_UNUSED)
{
  for (int number = 0; number < 9; number++) {
    Case c;
    Force found;
    FarField far;
    CaseCreate(number, &c);
    assert_ok(FarFieldOfMoments(c.solution.sites, c.dipoles.kd, c.local, &far));
    const Radiated radiated = FarFieldRadiated(far);
    assert_ok(FarFieldDestroy(&far));
    assert_ok(ForceOfMoments(&c.solution, &radiated, &found));
    const Force expected = PairSum(&c);
    const PetscReal scale = sqrt(RealDot(expected.force, expected.force) + RealDot(expected.torque, expected.torque));
    for (int a = 0; a < 3; a++) {
      assert_near(found.origin[a], expected.origin[a], 1e-12);
      assert_near(found.force[a], expected.force[a], 1e-7 * scale);
      assert_near(found.torque[a], expected.torque[a], 1e-7 * scale);
    }
    CaseDestroy(&c);
  }
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(PlaneWaveFillEqualsFormula),
                                     cmocka_unit_test(ConvolutionEqualsDirectSum),
                                     cmocka_unit_test(PointsEqualDirectSum), cmocka_unit_test(ForceEqualsPairSum)};
  return RUN_TESTS(argc, argv, tests);
}
