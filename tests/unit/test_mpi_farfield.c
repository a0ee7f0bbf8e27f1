/* The expansion of arbitrary moments, against sums over the dipoles. */
#include "base/gauss.h"
#include "support/scatterer.h"

typedef struct {
  Lattice lattice;
  Sites sites;
  PetscReal kd;
  Frame frame;
  Phasor *moments[2];
  FarField far[2];
  PetscReal scale; /* about the largest F */
} Source;

static Source SourceCreate(uint64_t *seed, const int size[3], PetscReal kd, Frame frame)
{
  Source source = {.lattice = SymmetricLattice(seed, size, 0), .kd = kd, .frame = frame};
  FarFieldPlan plan;
  source.scale = kd * kd * kd * sqrt((double)source.lattice->sites);
  assert_ok(SitesCreate(PETSC_COMM_WORLD, source.lattice, &source.sites));
  assert_ok(FarFieldPlanCreate(source.sites, kd, FAR_FIELD_EXACT, &plan));
  for (int field = 0; field < 2; field++) {
    uint64_t own = RandomInteger(seed, 1, 1000000) + 7919 * source.sites->rank;
    assert_ok(PetscMalloc1(source.sites->count, &source.moments[field]));
    for (PetscInt i = 0; i < 3 * source.sites->count; i++)
      source.moments[field][i / 3][i % 3] = RandomReal(&own, 0, 1) * UnitPhasor(RandomReal(&own, 0, 360));
    assert_ok(FarFieldCreate(plan, &frame, source.moments[field], &source.far[field]));
  }
  assert_ok(FarFieldPlanDestroy(&plan));
  return source;
}

static void SourceDestroy(Source *source)
{
  DestroyFarFields(source->far);
  for (int field = 0; field < 2; field++) assert_ok(PetscFree(source->moments[field]));
  assert_ok(SitesDestroy(&source->sites));
  assert_ok(LatticeDestroy(&source->lattice));
}

/* e_theta, e_phi and n, in the particle's axes. */
static Frame ScatteringFrame(const Frame *beam, PetscReal theta, PetscReal phi)
{
  const PetscReal ct = cos(theta * PETSC_PI / 180), st = sin(theta * PETSC_PI / 180);
  const PetscReal cp = cos(phi * PETSC_PI / 180), sp = sin(phi * PETSC_PI / 180);
  Frame out;
  for (int a = 0; a < 3; a++) {
    const PetscReal radial = cp * beam->x[a] + sp * beam->y[a];
    out.x[a] = ct * radial - st * beam->z[a];
    out.y[a] = cp * beam->y[a] - sp * beam->x[a];
    out.z[a] = st * radial + ct * beam->z[a];
  }
  return out;
}

/* F along e_theta and -e_phi, then the part along n that F leaves out. With `lever`, each dipole is weighted by its
   offset along that. */
static void SumDipoles(const Source *source, int field, const Frame *out, const PetscReal lever[3], Phasor sum)
{
  memset(sum, 0, sizeof(Phasor));
  for (PetscInt site = 0; site < source->sites->count; site++) {
    PetscReal depth = 0, arm = lever ? 0 : 1;
    for (int a = 0; a < 3; a++) {
      const PetscReal offset = source->sites->index[site][a] - (source->lattice->size[a] - 1) / 2.;
      depth += out->z[a] * offset;
      if (lever) arm += lever[a] * offset;
    }
    const PetscScalar factor = -I * pow(source->kd, 3) * arm * cexp(-I * source->kd * depth);
    for (int a = 0; a < 3; a++) {
      sum[0] += factor * out->x[a] * source->moments[field][site][a];
      sum[1] -= factor * out->y[a] * source->moments[field][site][a];
      sum[2] += factor * out->z[a] * source->moments[field][site][a];
    }
  }
  assert_ok(MPI_Allreduce(MPI_IN_PLACE, sum, 6, MPI_DOUBLE, MPI_SUM, PETSC_COMM_WORLD));
}

static void DirectSum(const Source *source, int field, PetscReal theta, PetscReal phi, Phasor sum)
{
  const Frame out = ScatteringFrame(&source->frame, theta, phi);
  SumDipoles(source, field, &out, NULL, sum);
}

static void CheckComponents(uint64_t *seed, const int size[3], PetscReal kd, Frame frame, PetscReal tolerance)
{
  enum { THETAS = 18, PHIS = 2 };
  Source source = SourceCreate(seed, size, kd, frame);
  PetscReal theta[THETAS] = {0, 180, 1e-3, 250}, phi[PHIS] = {90, RandomReal(seed, -360, 360)};
  PetscScalar components[PHIS * THETAS][2];
  Phasor expected;
  for (int t = 4; t < THETAS; t++) theta[t] = RandomReal(seed, 0, 180);
  ScatteredComponents(source.far[0], &(Angles){THETAS, PHIS, theta, phi}, components);
  for (int i = 0; i < PHIS * THETAS; i++) {
    DirectSum(&source, 0, theta[i % THETAS], phi[i / THETAS], expected);
    for (int part = 0; part < 2; part++) assert_near(components[i][part], expected[part], tolerance * source.scale);
  }
  SourceDestroy(&source);
}

static void FieldEqualsTheDirectSum(void **state PETSC_UNUSED)
{
  uint64_t seed = 1;
  for (int trial = 0; trial < 16; trial++) {
    int size[3];
    for (int a = 0; a < 3; a++) size[a] = RandomInteger(&seed, 1, trial % 2 ? 13 : 3);
    const PetscReal kd = trial < 3 ? 1e-5 : RandomReal(&seed, 0.1, 3);
    CheckComponents(&seed, size, kd, RandomFrame(&seed), 1e-12);
  }
}

/* There the Euler angles of the rotation are singular. */
static void BeamsOnAndNearTheAxes(void **state PETSC_UNUSED)
{
  uint64_t seed = 2;
  for (int trial = 0; trial < 12; trial++) {
    PetscReal direction[3] = {0};
    direction[trial % 3] = trial % 2 ? -1 : 1;
    direction[(trial + 1) % 3] = trial < 6 ? 0 : 1e-9;
    CheckComponents(&seed, (int[]){3, 6, 4}, 0.7, FrameAlong(direction), 1e-12);
  }
}

static void ManyWavelengthsAcross(void **state PETSC_UNUSED)
{
  uint64_t seed = 3;
  CheckComponents(&seed, (int[]){41, 2, 60}, 3, RandomFrame(&seed), 1e-11);
}

static void TooLargeAParticleIsRefused(void **state PETSC_UNUSED)
{
  uint64_t seed = 4;
  Lattice lattice = SymmetricLattice(&seed, (int[]){1001, 1, 1}, 1);
  assert_ok(FarFieldCheckSize(lattice, 3));
  assert_true(FarFieldOrder(3 * FarthestSite(lattice, FROM_CENTRE), 0) <= MULTIPOLES_LARGEST_ORDER);
  assert_refused(FarFieldCheckSize(lattice, 3.01), "kr = 1505");
  assert_ok(LatticeDestroy(&lattice));
}

/* In one direction: conj(F) (r x k + spin) applied to the sum over the dipoles, before it is projected across n. */
static void AddFlux(const Source *source, const Frame *out, PetscReal weight, Radiated *flux)
{
  Phasor plain, levered[2];
  PetscReal moment[2];
  SumDipoles(source, 0, out, NULL, plain);
  for (int lever = 0; lever < 2; lever++) {
    SumDipoles(source, 0, out, lever ? out->y : out->x, levered[lever]);
    moment[lever] = source->kd * creal(conj(plain[0]) * levered[lever][0] + conj(plain[1]) * levered[lever][1]);
  }
  const PetscScalar f_theta = plain[0], f_phi = -plain[1];
  const PetscReal intensity = AbsSquared(f_theta) + AbsSquared(f_phi), about_n = 2 * cimag(conj(f_theta) * f_phi);
  const PetscReal about_theta = moment[1] + cimag(conj(f_phi) * plain[2]);
  const PetscReal about_phi = -moment[0] - cimag(conj(f_theta) * plain[2]);
  flux->power += weight * intensity;
  for (int a = 0; a < 3; a++) {
    flux->momentum[a] += weight * intensity * out->z[a];
    flux->angular_momentum[a] += weight * (about_n * out->z[a] + about_theta * out->x[a] + about_phi * out->y[a]);
  }
}

static void IntegralsEqualThoseByQuadrature(void **state PETSC_UNUSED)
{
  enum { ORDER = 11 };
  uint64_t seed = 5;
  Source source = SourceCreate(&seed, (int[]){3, 5, 4}, 0.6, RandomFrame(&seed));
  const PetscReal area = 1 / (source.kd * source.kd);
  Radiated expected = {0};
  for (int t = 0; t < ORDER; t++)
    for (int p = 0; p < 2 * ORDER; p++) {
      const PolarNode node = GaussNode(ORDER, t);
      const Frame out = ScatteringFrame(&source.frame, node.theta, 180. * p / ORDER);
      AddFlux(&source, &out, area * node.weight * PETSC_PI / ORDER, &expected);
    }
  const Radiated radiated = FarFieldRadiated(source.far[0]);
  const PetscReal tolerance = 1e-10 * expected.power;
  Phasor back;
  DirectSum(&source, 0, 180, 0, back);
  assert_near(radiated.power, expected.power, tolerance);
  assert_near(radiated.backscatter, 4 * PETSC_PI * area * (AbsSquared(back[0]) + AbsSquared(back[1])), tolerance);
  for (int a = 0; a < 3; a++) {
    assert_near(radiated.momentum[a], expected.momentum[a], tolerance);
    assert_near(radiated.angular_momentum[a], expected.angular_momentum[a], tolerance);
    expected.forward_momentum += expected.momentum[a] * source.frame.z[a];
  }
  assert_near(radiated.forward_momentum, expected.forward_momentum, tolerance);
  SourceDestroy(&source);
}

static void StokesOf(PetscScalar parallel, PetscScalar perpendicular, Stokes stokes)
{
  stokes[0] = AbsSquared(parallel) + AbsSquared(perpendicular);
  stokes[1] = AbsSquared(parallel) - AbsSquared(perpendicular);
  stokes[2] = creal(parallel * conj(perpendicular) + perpendicular * conj(parallel));
  stokes[3] = creal(I * (parallel * conj(perpendicular) - perpendicular * conj(parallel)));
}

static void MatricesCarryAnyPolarization(void **state PETSC_UNUSED)
{
  uint64_t seed = 6;
  Source source = SourceCreate(&seed, (int[]){4, 3, 6}, 0.8, RandomFrame(&seed));
  const PetscReal theta = 71, phi = 205, tolerance = 1e-11 * PetscSqr(source.scale);
  const Angles angles = {1, 1, &theta, &phi};
  const PetscScalar azimuth = UnitPhasor(phi);
  Phasor x, y;
  Amplitude amplitude;
  Mueller mueller;
  Stokes in, out, given;
  DirectSum(&source, 0, theta, phi, x);
  DirectSum(&source, 1, theta, phi, y);
  assert_ok(FarFieldAmplitudes(source.far[0], source.far[1], &angles, &amplitude));
  assert_ok(FarFieldMueller(source.far[0], source.far[1], &angles, &mueller));
  for (int trial = 0; trial < 6; trial++) {
    const PetscScalar along_y = RandomReal(&seed, 0, 2) * UnitPhasor(70 * trial); /* and 1 along X */
    const PetscScalar parallel = creal(azimuth) + cimag(azimuth) * along_y;
    const PetscScalar perpendicular = cimag(azimuth) - creal(azimuth) * along_y;
    assert_near(amplitude[1] * parallel + amplitude[2] * perpendicular, x[0] + along_y * y[0], tolerance);
    assert_near(amplitude[3] * parallel + amplitude[0] * perpendicular, x[1] + along_y * y[1], tolerance);
    StokesOf(parallel, perpendicular, in);
    StokesOf(x[0] + along_y * y[0], x[1] + along_y * y[1], out);
    for (int i = 0; i < 4; i++)
      assert_near(mueller[i][0] * in[0] + mueller[i][1] * in[1] + mueller[i][2] * in[2] + mueller[i][3] * in[3], out[i],
                  tolerance);
  }
  StokesOf(x[0], x[1], out);
  assert_ok(FarFieldStokes(source.far[0], &angles, &given));
  for (int i = 0; i < 4; i++) assert_near(given[i], out[i], tolerance);
  SourceDestroy(&source);
}

static void MeanMuellerIsTheMeanOverPhi(void **state PETSC_UNUSED)
{
  enum { PLANES = 60, COUNT = 3 };
  uint64_t seed = 7;
  Source source = SourceCreate(&seed, (int[]){6, 5, 2}, 0.9, RandomFrame(&seed));
  const PetscReal theta[COUNT] = {0, 64, 180};
  PetscReal phi[PLANES];
  Mueller planes[PLANES * COUNT], mean[COUNT];
  for (int p = 0; p < PLANES; p++) phi[p] = 360. * p / PLANES;
  assert_ok(FarFieldMueller(source.far[0], source.far[1], &(Angles){COUNT, PLANES, theta, phi}, planes));
  assert_ok(FarFieldMeanMueller(source.far[0], source.far[1], COUNT, theta, mean));
  for (int i = 0; i < COUNT * 16; i++) {
    PetscReal sum = 0;
    for (int p = 0; p < PLANES; p++) sum += planes[p * COUNT + i / 16][i / 4 % 4][i % 4];
    assert_near(mean[i / 16][i / 4 % 4][i % 4], sum / PLANES, 1e-12 * mean[i / 16][0][0]);
  }
  SourceDestroy(&source);
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(FieldEqualsTheDirectSum),         cmocka_unit_test(BeamsOnAndNearTheAxes),
      cmocka_unit_test(ManyWavelengthsAcross),           cmocka_unit_test(TooLargeAParticleIsRefused),
      cmocka_unit_test(IntegralsEqualThoseByQuadrature), cmocka_unit_test(MatricesCarryAnyPolarization),
      cmocka_unit_test(MeanMuellerIsTheMeanOverPhi),
  };
  return RUN_TESTS(argc, argv, tests);
}
