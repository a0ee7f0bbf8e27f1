/* Identities that the far field of a true solution obeys. */
#include "support/scatterer.h"

static const int Box[3] = {3, 4, 2};

static void FramesFollowAddasAngles(void **state PETSC_UNUSED)
{
  const Frame upright = FrameAlong((PetscReal[]){0, 0, 2}), sideways = FrameAlong((PetscReal[]){3, 0, 0});
  const Frame down = FrameAlong((PetscReal[]){0, 0, -1}),
              turned = FrameAfterTurning(&upright, (PetscReal[]){10, 20, 30});
  const Frame square = FrameAfterTurning(&upright, (PetscReal[]){-270, 90, 720});
  const PetscReal beam[3] = {-0.296198, 0.171010, 0.939693};
  for (int a = 0; a < 3; a++) {
    assert_near(sideways.x[a], -(a == 2), 0);
    assert_near(sideways.y[a], a == 1, 0);
    assert_near(down.x[a], -(a == 0), 0);
    assert_near(down.y[a], a == 1, 0);
    assert_near(turned.z[a], beam[a], 1e-6);
    assert_near(square.z[a], -(a == 0), 0);
  }
}

/* A residual of 1 puts the balance of energy in place of the optical theorem. */
static void EnergyBalancesTheForwardAmplitude(void **state PETSC_UNUSED)
{
  static const char *const methods[][2] = {
      {"rrc", "point"}, {"cm", "point"}, {"ldr_mean", "point"}, {"fcd", "fcd"}, {"igt_so", "igt_so"}};
  uint64_t seed = 1;
  for (int method = 0; method < LENGTH_OF(methods); method++) {
    Dipoles dipoles = TwoMaterials(0.6, 1.4, PetscCMPLX(1.8, 0.3));
    dipoles.index[0][1] = PetscCMPLX(1.2, 0.05);
    assert_ok(PolarizabilityFind(methods[method][0], &dipoles.polarizability));
    assert_ok(InteractionFind(methods[method][1], &dipoles.interaction));
    Scatterer scatterer = ScattererCreate(SymmetricLattice(&seed, Box, 0), &dipoles, FAR_FIELD_EXACT);
    const Frame frame = RandomFrame(&seed);
    for (int residual = 0; residual < 2; residual++) {
      FarField far[2];
      CrossSections sections[2];
      Amplitude forward;
      ScattererSolve(&scatterer, &frame, residual, far, sections);
      assert_ok(FarFieldAmplitudes(far[0], far[1], &(Angles){1, 1, (PetscReal[]){0}, (PetscReal[]){90}}, &forward));
      for (int i = 0; i < 2; i++) {
        const PetscReal extinction = 4 * PETSC_PI * creal(forward[i]) / PetscSqr(dipoles.kd);
        assert_near(sections[i].extinction, extinction, 1e-11 * extinction);
        if (dipoles.interaction->radiation_loss == 0 && residual == 0)
          assert_near(sections[i].absorption + sections[i].scattering, extinction, 1e-11 * extinction);
      }
      DestroyFarFields(far);
    }
    ScattererDestroy(&scatterer);
  }
}

/* For the polarization X, from some direction. */
static CrossSections SectionsOf(uint64_t *seed, const int size[3], const Dipoles *dipoles)
{
  Scatterer scatterer = ScattererCreate(SymmetricLattice(seed, size, 0), dipoles, FAR_FIELD_EXACT);
  const Frame frame = RandomFrame(seed);
  FarField far[2];
  CrossSections sections[2];
  ScattererSolve(&scatterer, &frame, 0, far, sections);
  DestroyFarFields(far);
  ScattererDestroy(&scatterer);
  return sections[0];
}

/* One voxel is a sphere of Clausius and Mossotti. */
static void TinyParticlesFollowRayleigh(void **state PETSC_UNUSED)
{
  const PetscScalar indices[] = {1.5, PetscCMPLX(1.5, 1e-19), PetscCMPLX(1.5, 0.1)};
  uint64_t seed = 2;
  for (int i = 0; i < LENGTH_OF(indices); i++) {
    const PetscReal kd = 1e-6;
    const PetscScalar m = indices[i], alpha = 3 / (4 * PETSC_PI) * (m * m - 1) / (m * m + 2);
    const PetscReal scattering = 8 * PETSC_PI / 3 * pow(kd, 4) * AbsSquared(alpha);
    const PetscReal absorption = 4 * PETSC_PI * kd * cimag(alpha);
    const Dipoles dipoles = TwoMaterials(kd, m, m);
    const CrossSections sections = SectionsOf(&seed, (int[]){1, 1, 1}, &dipoles);
    assert_near(sections.scattering, scattering, 1e-12 * scattering);
    assert_near(sections.absorption, absorption, 1e-12 * absorption);
    assert_near(sections.extinction, scattering + absorption, 1e-12 * (scattering + absorption));
    assert_near(sections.backscatter, 1.5 * scattering, 1e-12 * scattering);
    assert_near(CrossSectionsAsymmetry(&sections), 0, 1e-14);
  }
}

/* Cext by the forward amplitude, for X. */
static PetscReal OpticalTheorem(const Scatterer *scatterer, const Frame *frame, CrossSections *reported)
{
  FarField far[2];
  CrossSections sections[2];
  Amplitude forward;
  ScattererSolve(scatterer, frame, 0, far, sections);
  assert_ok(FarFieldAmplitudes(far[0], far[1], &(Angles){1, 1, (PetscReal[]){0}, (PetscReal[]){90}}, &forward));
  DestroyFarFields(far);
  *reported = sections[0];
  return 4 * PETSC_PI * creal(forward[0]) / PetscSqr(scatterer->dipoles.kd);
}

/* At the smaller kd rounding spoils the optical theorem, so Rayleigh's kd^4 carries its value down from the larger. */
static void RealIndicesAbsorbNothing(void **state PETSC_UNUSED)
{
  static const char *const radiative[] = {"rrc", "ldr_mean", "fcd", "igt_so"};
  const PetscReal kd[] = {2e-3, 1e-6};
  for (int i = 0; i < LENGTH_OF(radiative); i++) {
    PetscReal expected = 0;
    for (int n = 0; n < LENGTH_OF(kd); n++) {
      uint64_t seed = 3 + i;
      Dipoles dipoles = TwoMaterials(kd[n], 1.31, 2.2);
      CrossSections sections;
      assert_ok(PolarizabilityFind(radiative[i], &dipoles.polarizability));
      Scatterer scatterer = ScattererCreate(SymmetricLattice(&seed, Box, 0), &dipoles, FAR_FIELD_EXACT);
      const Frame frame = RandomFrame(&seed);
      const PetscReal forward = OpticalTheorem(&scatterer, &frame, &sections);
      expected = n == 0 ? forward : expected * pow(kd[n] / kd[0], 4);
      assert_near(sections.absorption, 0, 0);
      assert_near(sections.extinction, expected, 1e-4 * expected);
      assert_near(sections.scattering, expected, 1e-4 * expected);
      ScattererDestroy(&scatterer);
    }
  }
}

static void AmplitudeInPlane(const Scatterer *scatterer, const Frame *frame, PetscReal theta, Amplitude *amplitude)
{
  FarField far[2];
  CrossSections sections[2];
  ScattererSolve(scatterer, frame, 0, far, sections);
  assert_ok(FarFieldAmplitudes(far[0], far[1], &(Angles){1, 1, &theta, (PetscReal[]){0}}, amplitude));
  DestroyFarFields(far);
}

/* Sending the light back the way it went out exchanges S3 and -S4. */
static void ScatteringIsReciprocal(void **state PETSC_UNUSED)
{
  uint64_t seed = 4;
  const Dipoles dipoles = TwoMaterials(0.8, 1.4, PetscCMPLX(1.8, 0.3));
  Scatterer scatterer = ScattererCreate(SymmetricLattice(&seed, Box, 0), &dipoles, FAR_FIELD_EXACT);
  const Frame out = RandomFrame(&seed);
  const PetscReal theta = 57;
  const PetscScalar turn = UnitPhasor(theta);
  Frame back;
  Amplitude there, again;
  for (int a = 0; a < 3; a++) {
    back.x[a] = creal(turn) * out.x[a] - cimag(turn) * out.z[a];
    back.y[a] = -out.y[a];
    back.z[a] = -cimag(turn) * out.x[a] - creal(turn) * out.z[a];
  }
  AmplitudeInPlane(&scatterer, &out, theta, &there);
  AmplitudeInPlane(&scatterer, &back, theta, &again);
  for (int i = 0; i < 4; i++) assert_near(again[i], i < 2 ? there[i] : -there[5 - i], 1e-12 * cabs(there[0]));
  assert_true(cabs(there[2] + there[3]) > 1e-3 * cabs(there[0]));
  ScattererDestroy(&scatterer);
}

static void QuarterTurnGivesTheOtherPolarization(void **state PETSC_UNUSED)
{
  uint64_t seed = 5;
  Dipoles dipoles = TwoMaterials(0.8, 1.4, PetscCMPLX(1.8, 0.3));
  dipoles.index[1][2] = 1.1;
  Scatterer scatterer = ScattererCreate(SymmetricLattice(&seed, (int[]){4, 4, 3}, 8), &dipoles, FAR_FIELD_EXACT);
  const Frame upright = FrameAlong((PetscReal[]){0, 0, 1}), askew = FrameAlong((PetscReal[]){0, 1e-9, 1});
  const Frame frame = FrameAfterTurning(&upright, (PetscReal[]){25, 180, 0});
  const Angles angles = {1, 1, (PetscReal[]){50}, (PetscReal[]){20}};
  FarField far[2], turned;
  CrossSections sections[2];
  PetscScalar solved[2], spared[2];
  ScattererSolve(&scatterer, &frame, 0, far, sections);
  assert_ok(FarFieldCreateQuarterTurned(far[0], &turned));
  ScatteredComponents(far[1], &angles, &solved);
  ScatteredComponents(turned, &angles, &spared);
  for (int part = 0; part < 2; part++) assert_near(spared[part], solved[part], 1e-12 * cabs(solved[part]));

  assert_true(FrameHasQuarterTurn(&frame, scatterer.lattice, &dipoles));
  assert_false(FrameHasQuarterTurn(&askew, scatterer.lattice, &dipoles));
  dipoles.index[1][0] = 1.1;
  assert_false(FrameHasQuarterTurn(&frame, scatterer.lattice, &dipoles));
  assert_ok(FarFieldDestroy(&turned));
  DestroyFarFields(far);
  ScattererDestroy(&scatterer);
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(FramesFollowAddasAngles),     cmocka_unit_test(EnergyBalancesTheForwardAmplitude),
      cmocka_unit_test(TinyParticlesFollowRayleigh), cmocka_unit_test(RealIndicesAbsorbNothing),
      cmocka_unit_test(ScatteringIsReciprocal),      cmocka_unit_test(QuarterTurnGivesTheOtherPolarization),
  };
  return RUN_TESTS(argc, argv, tests);
}
