#include "physics/polarizability.h"

#include "format/units.h"

/* The radiative reaction of Draine (1988), which every prescription but CM holds. */
static PetscScalar Reaction(PetscReal kd) { return PetscCMPLX(0, RadiativeReaction(kd)); }

/* The lattice dispersion relation of Draine and Goodman (1993). */
static PetscScalar LatticeDispersion(PetscScalar m, PetscReal kd, PetscReal s)
{
  const PetscReal b1 = 1.8915316, b2 = -0.1648469, b3 = 1.7700004;
  return (b1 + m * m * (b2 + b3 * s)) * kd * kd + Reaction(kd);
}

static PetscScalar CorrectionLdr(PetscScalar m, PetscReal kd, const Wave *wave, int axis PETSC_UNUSED)
{
  PetscReal s = 0;
  for (int j = 0; j < 3; j++) s += AbsSquared(wave->direction[j] * wave->polarization[j]);
  return LatticeDispersion(m, kd, s);
}

static PetscScalar CorrectionLdrMean(PetscScalar m, PetscReal kd, const Wave *wave PETSC_UNUSED, int axis PETSC_UNUSED)
{
  return LatticeDispersion(m, kd, 1.0 / 5);
}

/* Gutkowicz-Krusin and Draine (2004). */
static PetscScalar CorrectionCldr(PetscScalar m, PetscReal kd, const Wave *wave, int axis)
{
  return LatticeDispersion(m, kd, PetscSqr(wave->direction[axis]));
}

static PetscScalar CorrectionCm(PetscScalar m PETSC_UNUSED, PetscReal kd PETSC_UNUSED, const Wave *wave PETSC_UNUSED,
                                int axis PETSC_UNUSED)
{
  return 0;
}

static PetscScalar CorrectionRrc(PetscScalar m PETSC_UNUSED, PetscReal kd, const Wave *wave PETSC_UNUSED,
                                 int axis PETSC_UNUSED)
{
  return Reaction(kd);
}

/* The filtered Green's tensor at offset 0. */
static PetscScalar CorrectionFcd(PetscScalar m PETSC_UNUSED, PetscReal kd, const Wave *wave PETSC_UNUSED,
                                 int axis PETSC_UNUSED)
{
  const PetscReal t = kd / PETSC_PI;
  return 4 * (1 - t * atanh(t)) * kd * kd / 3 + Reaction(kd);
}

/* The Green's tensor integrated over its own voxel, to third order in kd. */
static PetscScalar CorrectionIgtSo(PetscScalar m PETSC_UNUSED, PetscReal kd, const Wave *wave PETSC_UNUSED,
                                   int axis PETSC_UNUSED)
{
  const PetscReal mean_inverse_distance = 3 * log(2 + sqrt(3)) - PETSC_PI / 2;
  return 2 * mean_inverse_distance * kd * kd / 3 + Reaction(kd);
}

const Polarizability Polarizabilities[] = {
    {"ldr", "lattice dispersion relation", INFINITY, PETSC_TRUE, CorrectionLdr},
    {"ldr_mean", "lattice dispersion relation, averaged over all waves", INFINITY, PETSC_FALSE, CorrectionLdrMean},
    {"cldr", "corrected lattice dispersion relation", INFINITY, PETSC_TRUE, CorrectionCldr},
    {"cm", "Clausius-Mossotti", INFINITY, PETSC_FALSE, CorrectionCm},
    {"rrc", "Clausius-Mossotti with radiative reaction", INFINITY, PETSC_FALSE, CorrectionRrc},
    {"fcd", "filtered coupled dipoles; goes with the fcd interaction", PETSC_PI, PETSC_FALSE, CorrectionFcd},
    {"igt_so", "integrated Green's tensor; goes with the igt_so interaction", INFINITY, PETSC_FALSE, CorrectionIgtSo},
    {0},
};

PetscErrorCode PolarizabilityFind(const char *name, const Polarizability **polarizability)
{
  int row;

  PetscFunctionBegin;
  PetscCall(ParseName("polarizability", name, Polarizabilities, sizeof *Polarizabilities, &row));
  *polarizability = &Polarizabilities[row];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscScalar PolarizabilityInverse(const Polarizability *polarizability, PetscScalar m, PetscReal kd, const Wave *wave,
                                  int axis)
{
  const PetscScalar clausius_mossotti = 4 * PETSC_PI * (1.0 / 3 + 1 / ((m - 1) * (m + 1)));
  return clausius_mossotti - polarizability->correction(m, kd, wave, axis);
}
