/* Green's tensors against their defining integrals, and polarizabilities against their limits. */
#include "support/harness.h"

#include "physics/interaction.h"
#include "physics/polarizability.h"

#include <petscdt.h>

static void Evaluate(const char *name, PetscReal kd, const int offset[3], Tensor g)
{
  const Interaction *interaction;
  assert_ok(InteractionFind(name, &interaction));
  InteractionEvaluate(interaction, kd, offset, g);
}

static PetscReal Norm(const Tensor g)
{
  PetscReal sum = 0;
  for (int slot = 0; slot < 6; slot++) sum += AbsSquared(g[slot]);
  return sqrt(sum);
}

static void AssertTensorNear(const Tensor g, const Tensor expected, PetscReal relative)
{
  for (int slot = 0; slot < 6; slot++) assert_near(g[slot], expected[slot], relative * Norm(expected));
}

static void PointTensorHasItsClosedForm(void **state PETSC_UNUSED)
{
  static const PetscReal wavenumbers[] = {0.01, 0.14, 0.15, 2}; /* kd r on both sides of 1 */
  const PetscReal x[3] = {2, -3, 6}, r = 7;
  Tensor g, expected;

  for (int i = 0; i < LENGTH_OF(wavenumbers); i++) {
    const PetscReal kd = wavenumbers[i];
    for (int a = 0; a < 3; a++)
      for (int b = 0; b < 3; b++) {
        const PetscReal dyad = x[a] * x[b] / (r * r), identity = a == b;
        expected[TensorSlot(a, b)] =
            cexp(PETSC_i * kd * r) / r *
            (kd * kd * (identity - dyad) + (PETSC_i * kd * r - 1) / (r * r) * (identity - 3 * dyad));
      }
    GreenTensor(kd, x, g);
    AssertTensorNear(g, expected, 1e-14);
  }
}

static void AverageOverVoxel(PetscReal kd, const int offset[3], Tensor mean)
{
  enum { ORDER = 18 };
  PetscReal nodes[ORDER], weights[ORDER];

  assert_ok(PetscDTGaussQuadrature(ORDER, -0.5, 0.5, nodes, weights));
  memset(mean, 0, sizeof(Tensor));
  for (int point = 0; point < ORDER * ORDER * ORDER; point++) {
    const int i = point % ORDER, j = point / ORDER % ORDER, k = point / (ORDER * ORDER);
    Tensor g;
    GreenTensor(kd, (const PetscReal[3]){offset[0] + nodes[i], offset[1] + nodes[j], offset[2] + nodes[k]}, g);
    for (int slot = 0; slot < 6; slot++) mean[slot] += weights[i] * weights[j] * weights[k] * g[slot];
  }
}

static void IntegratedTensorIsTheVoxelAverageToFourthOrder(void **state PETSC_UNUSED)
{
  static const int offsets[][3] = {{1, 0, 0},  {1, -1, 0}, {1, 1, 1},    {-2, 3, 1},
                                   {0, 19, 6}, {0, 0, 20}, {12, -15, 7}, {3000, 2000, -10}};
  static const PetscReal wavenumbers[] = {1e-5, 0.05, 0.6};

  for (int i = 0; i < LENGTH_OF(offsets); i++)
    for (int j = 0; j < LENGTH_OF(wavenumbers); j++) {
      Tensor g, mean;
      Evaluate("igt_so", wavenumbers[j], offsets[i], g);
      AverageOverVoxel(wavenumbers[j], offsets[i], mean);
      AssertTensorNear(g, mean, 1e-8 + 1e-3 * pow(wavenumbers[j], 4));
    }
}

/* Times 2 / pi, the share of the spatial frequency q in G along x, but for its pole 1 / (q^2 - kd^2). */
static PetscReal Spectrum(PetscReal kd, PetscReal r, PetscBool along, PetscReal q)
{
  const PetscReal x = q * r, j0 = x > 0 ? sin(x) / x : 1, j1_over_x = x > 0 ? (j0 - cos(x)) / (x * x) : 1.0 / 3;
  const PetscReal dyad = along ? j0 - 2 * j1_over_x : j1_over_x;
  return q * q * (kd * kd * j0 - q * q * dyad + (q * q - kd * kd) * j0 / 3);
}

/* The integral over frequencies up to pi, with the pole taken out and integrated by hand. */
static PetscScalar FilteredByQuadrature(PetscReal kd, PetscReal r, PetscBool along)
{
  enum { ORDER = 120 };
  const PetscReal residue = Spectrum(kd, r, along, kd);
  PetscReal nodes[ORDER], weights[ORDER];
  PetscScalar sum = residue / (2 * kd) * PetscCMPLX(log((PETSC_PI - kd) / (PETSC_PI + kd)), PETSC_PI);

  assert_ok(PetscDTGaussQuadrature(ORDER, 0, PETSC_PI, nodes, weights));
  for (int i = 0; i < ORDER; i++)
    sum += weights[i] * (Spectrum(kd, r, along, nodes[i]) - residue) / (PetscSqr(nodes[i]) - kd * kd);
  return 2 * sum / PETSC_PI;
}

static void FilteredTensorIsItsFourierIntegral(void **state PETSC_UNUSED)
{
  static const PetscReal wavenumbers[] = {0.05, 0.7, 0.9, 3.1};
  const Polarizability *polarizability;

  assert_ok(PolarizabilityFind("fcd", &polarizability));
  for (int i = 0; i < LENGTH_OF(wavenumbers); i++) {
    const PetscReal kd = wavenumbers[i];
    for (int step = 1; step < 30; step *= 3) {
      const PetscReal r = step * sqrt(2);
      const PetscScalar along = FilteredByQuadrature(kd, r, PETSC_TRUE),
                        across = FilteredByQuadrature(kd, r, PETSC_FALSE);
      const PetscScalar mean = (along + across) / 2;
      Tensor g;
      Evaluate("fcd", kd, (const int[3]){step, step, 0}, g);
      AssertTensorNear(g, (const Tensor){mean, mean - across, 0, mean, 0, across}, 1e-9);
    }
    assert_near(polarizability->correction(1.5, kd, NULL, 0), FilteredByQuadrature(kd, 0, PETSC_TRUE), 1e-11);
  }
}

static void MirrorsChangeOnlySigns(void **state PETSC_UNUSED)
{
  uint64_t seed = 2;

  for (const Interaction *interaction = Interactions; interaction->name; interaction++)
    for (int trial = 0; trial < 60; trial++) {
      const int axis = trial % 3;
      int offset[3] = {RandomInteger(&seed, -2, 2), RandomInteger(&seed, -2, 2), RandomInteger(&seed, -30, 30)};
      Tensor g, mirrored;
      InteractionEvaluate(interaction, 0.5, offset, g);
      offset[axis] *= -1;
      InteractionEvaluate(interaction, 0.5, offset, mirrored);
      for (int a = 0; a < 3; a++)
        for (int b = a; b < 3; b++)
          assert_near(mirrored[TensorSlot(a, b)], ((a == axis) != (b == axis) ? -1 : 1) * g[TensorSlot(a, b)], 0);
    }
}

static void RadiationIsExactAtAnySize(void **state PETSC_UNUSED)
{
  const int offset[3] = {1, 2, 2};
  const PetscReal tiny = 1e-5, large = 0.8;
  Tensor g, point;

  Evaluate("point", large, offset, point);
  for (const Interaction *interaction = Interactions; interaction->name; interaction++) {
    InteractionEvaluate(interaction, tiny, offset, g);
    assert_near(cimag(g[TensorSlot(0, 0)]) / pow(tiny, 3), 2.0 / 3, 1e-9);
    assert_near(cimag(g[TensorSlot(1, 2)]) / pow(tiny, 5), 4.0 / 15, 1e-9);
    InteractionEvaluate(interaction, large, offset, g);
    for (int slot = 0; slot < 6; slot++)
      assert_near(cimag(g[slot]), (1 - interaction->radiation_loss * large * large) * cimag(point[slot]), 1e-15);
  }
}

static PetscScalar Inverse(const char *name, PetscScalar m, PetscReal kd, const Wave *wave)
{
  const Polarizability *polarizability;
  assert_ok(PolarizabilityFind(name, &polarizability));
  return PolarizabilityInverse(polarizability, m, kd, wave, 0);
}

static void PolarizabilitiesKeepTheirPromises(void **state PETSC_UNUSED)
{
  const PetscReal half = sqrt(0.5), kd = 0.3;
  const Wave axial = {{0, 0, 1}, {1, 0, 0}}, slanted = {{half, half, 0}, {half, -half, 0}};
  const Wave circular = {{half, half, 0}, {0.5 * PETSC_i, -0.5 * PETSC_i, half}};
  const Polarizability *found;

  for (const Polarizability *p = Polarizabilities; p->name; p++) {
    const PetscScalar inverse = Inverse(p->name, 2, kd, &axial);
    assert_near(Inverse(p->name, 2, 0, &axial), 8 * PETSC_PI / 3, 1e-14);
    assert_near(cimag(inverse), strcmp(p->name, "cm") ? -2 * kd * kd * kd / 3 : 0, 1e-16);
    assert_int_equal(inverse != Inverse(p->name, 2, kd, &slanted), p->follows_wave);
  }
  const PetscScalar s_zero = Inverse("ldr", 2, kd, &axial), per_s = 2 * (Inverse("ldr", 2, kd, &slanted) - s_zero);
  assert_near(Inverse("ldr", 2, kd, &circular), s_zero + per_s / 4, 1e-14);
  assert_near(Inverse("ldr_mean", 2, kd, &axial), s_zero + per_s / 5, 1e-14);
  assert_refused(PolarizabilityFind("lak", &found), "unknown polarizability 'lak': choose from ldr, ldr_mean");
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(PointTensorHasItsClosedForm),
      cmocka_unit_test(IntegratedTensorIsTheVoxelAverageToFourthOrder),
      cmocka_unit_test(FilteredTensorIsItsFourierIntegral),
      cmocka_unit_test(MirrorsChangeOnlySigns),
      cmocka_unit_test(RadiationIsExactAtAnySize),
      cmocka_unit_test(PolarizabilitiesKeepTheirPromises),
  };
  return RUN_TESTS(argc, argv, tests);
}
