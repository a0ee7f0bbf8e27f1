#include "problem/material_axes.h"

#include "base/error.h"
#include "base/hash.h"

/* A domain of a DDSCAT file may take its three indices from different materials. */
static PetscBool IsComposed(const int material[3]) { return material[0] != material[1] || material[0] != material[2]; }

/* At any point of the run. */
static PetscBool IsAnisotropic(const Plan *plan, const int material[3])
{
  for (const PointPlan *point = plan->point; point < plan->point + plan->points; point++)
    for (int i = 1; i < 3; i++)
      if (point->index[material[i]][i] != point->index[material[0]][0]) return PETSC_TRUE;
  return PETSC_FALSE;
}

/* Marks the materials that anisotropic domains are made of. */
static PetscErrorCode FindAnisotropic(const Plan *plan, int triples, PetscBool marked[MAX_DOMAINS])
{
  int material[3];

  PetscFunctionBegin;
  for (int domain = 0; ParticleDomainMaterials(plan->description->particle, domain, material); domain++) {
    if (!IsAnisotropic(plan, material)) continue;
    Require(triples == 1 || !IsComposed(material),
            "-material_axes takes one triple here, since the particle's file puts materials %d, %d and %d along the "
            "axes of one domain",
            material[0] + 1, material[1] + 1, material[2] + 1);
    for (int i = 0; i < 3; i++) marked[material[i]] = PETSC_TRUE;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The triples are one for all, one for each material, or one for each anisotropic material. */
static PetscErrorCode DealAngles(Plan *plan)
{
  const Description *description = plan->description;
  const int triples = description->material_axes.count / 3, materials = description->materials;
  PetscBool marked[MAX_DOMAINS] = {PETSC_FALSE};
  int anisotropic = 0;

  PetscFunctionBegin;
  PetscCall(FindAnisotropic(plan, triples, marked));
  for (int material = 0; material < materials; material++) anisotropic += marked[material];
  Require(anisotropic, "-material_axes has no effect, since no material is anisotropic: give one as X:Y:Z");
  Require(triples == 1 || triples == anisotropic || triples == materials,
          "-material_axes has %d triples, but the anisotropic materials are %d of %d: give one for all, or one each",
          triples, anisotropic, materials);
  PetscCall(PetscCalloc1(materials, &plan->material_axes));
  for (int material = 0, earlier = 0; material < materials; material++) {
    if (!marked[material]) continue;
    const size_t triple = triples == 1 ? 0 : triples == materials ? material : earlier++;
    PetscCall(PetscArraycpy(plan->material_axes[material], description->material_axes.values + 3 * triple, 3));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The axes lie in the particle's frame as -orientation lays the particle's in the beam's. */
static PrincipalAxes AxesOfEuler(const PetscReal euler[3])
{
  const Frame upright = FrameAlong((PetscReal[]){0, 0, 1}), seen = FrameAfterTurning(&upright, euler);
  PrincipalAxes axes;

  for (int i = 0; i < 3; i++) memcpy(axes.along[i], (PetscReal[]){seen.x[i], seen.y[i], seen.z[i]}, sizeof *axes.along);
  return axes;
}

PetscErrorCode PlanAxes(Plan *plan)
{
  Particle particle = plan->description->particle;
  const PetscBool by_option = plan->description->material_axes.count > 0;
  int material[3];

  PetscFunctionBegin;
  if (by_option || ParticleHasAngles(particle)) PetscCall(AxesMapCreate(particle, &plan->axes));
  if (!by_option) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(DealAngles(plan));
  for (int domain = 0; ParticleDomainMaterials(particle, domain, material); domain++) {
    const PetscReal *euler = plan->material_axes[material[0]];
    plan->axes->kind[domain] = AXES_BY_DOMAIN;
    plan->axes->domain[domain] = AxesOfEuler(euler);
    plan->axes->hash = HashReals(plan->axes->hash, 3, euler);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckTurnedAxes(const Dipoles *dipoles, PetscReal wavelength)
{
  PetscFunctionBegin;
  for (int domain = 0; domain < MAX_DOMAINS; domain++) {
    const PetscScalar *m = dipoles->index[domain];
    if (!dipoles->turned[domain]) continue;
    Require(strcmp(dipoles->polarizability->name, "cldr") != 0,
            "-polarizability cldr corrects along the lattice's axes, so it does not go with turned ones: use ldr");
    Require(m[0] != 1 && m[1] != 1 && m[2] != 1,
            "at %g um a material has exactly the host's index along a turned axis, which makes 1/alpha infinite: "
            "change that index by 1e-4 or so",
            wavelength);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
