#include "particle/source.h"

#include "base/error.h"

static PetscBool HasCoordinates(Particle particle)
{
  return particle->source == SOURCE_MESH || particle->source == SOURCE_SPHERES;
}

void ParticleDescribe(Particle particle, PetscBool by_eq_radius)
{
  char size[64] = "";

  if (by_eq_radius) (void)snprintf(size, sizeof size, ", scaled by -eq_radius");
  else if (HasCoordinates(particle) && particle->unit > 0)
    (void)snprintf(size, sizeof size, ", coordinates in units of %g um", particle->unit);
  else if (HasCoordinates(particle)) (void)snprintf(size, sizeof size, ", coordinates taken as um");
  (void)snprintf(particle->description, sizeof particle->description, "%s%s", particle->summary, size);
}

PetscErrorCode ParticleCreateFromLattice(Lattice lattice, Particle *particle)
{
  PetscFunctionBegin;
  PetscCall(PetscNew(particle));
  **particle = (struct Particle_){.source = SOURCE_VOXELS, .voxels = lattice, .summary = "voxel array"};
  ParticleDescribe(*particle, PETSC_FALSE);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ParticleDestroy(Particle *particle)
{
  PetscFunctionBegin;
  if (!*particle) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(LatticeDestroy(&(*particle)->voxels));
  PetscCall(PetscFree((*particle)->body.parts));
  PetscCall(PetscFree((*particle)->body.cache));
  PetscCall(PetscFree((*particle)->site_angles));
  PetscCall(PetscFree(*particle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ParticleSetUnit(Particle particle, PetscReal unit)
{
  PetscFunctionBegin;
  Require(!ParticleIsVoxelList(particle) || particle->spacing > 0,
          "-shape_unit is for meshes and sphere lists: a voxel list takes -voxel_size or -eq_radius");
  Require(particle->source != SOURCE_SHAPE,
          "-shape_unit is for meshes and sphere lists: give each length its unit, as in 5mm");
  Require(IsUsableLength(unit), "-shape_unit must be a positive length, not %g um", unit);
  Require(particle->unit == 0 || particle->unit == unit, "-shape_unit is %g um, but the file's header says %g um", unit,
          particle->unit);
  particle->unit = unit;
  ParticleDescribe(particle, PETSC_FALSE);
  PetscFunctionReturn(PETSC_SUCCESS);
}

const char *ParticleDescription(Particle particle) { return particle->description; }

PetscBool ParticleIsVoxelList(Particle particle) { return particle->source == SOURCE_VOXELS; }

const PetscReal *ParticleExtent(Particle particle)
{
  return ParticleIsVoxelList(particle) ? NULL : particle->body.extent;
}

int ParticleMaterials(Particle particle)
{
  int materials = 0;

  for (int domain = 0; domain < particle->body.domains; domain++)
    for (int axis = 0; axis < 3; axis++) materials = PetscMax(materials, BodyMaterial(particle, domain, axis) + 1);
  for (int domain = 0; particle->voxels && domain < particle->voxels->domains; domain++)
    for (int axis = 0; axis < 3; axis++)
      materials = PetscMax(materials, particle->voxels->domain_material[domain][axis] + 1);
  return materials;
}
