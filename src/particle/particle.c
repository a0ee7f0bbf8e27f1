#include "particle/source.h"

#include "base/broadcast.h"
#include "base/error.h"
#include "particle/shapes.h"
#include "particle/transform.h"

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

static PetscErrorCode ReadShapeFile(const char *name, const char *bytes, size_t size, Warnings *warnings,
                                    Particle particle)
{
  PetscBool is_mesh;
  Text text;

  PetscFunctionBegin;
  PetscCall(ReadBinaryMesh(name, bytes, size, warnings, particle, &is_mesh));
  if (is_mesh) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(TextCreate(name, bytes, size, &text));
  PetscErrorCode code = ReadTextMesh(text, warnings, particle, &is_mesh);
  if (!code && !is_mesh) code = ReadVoxelList(text, warnings, particle);
  PetscCall(TextDestroy(&text));
  PetscFunctionReturn(code);
}

PetscErrorCode ParticleParse(ParticleFile kind, const char *name, const char *bytes, size_t size, Warnings *warnings,
                             Particle *particle)
{
  PetscFunctionBegin;
  PetscCall(PetscNew(particle));
  const PetscErrorCode code =
      (kind == FILE_OF_SPHERES ? ReadSphereList : ReadShapeFile)(name, bytes, size, warnings, *particle);
  if (code) PetscCall(ParticleDestroy(particle));
  else ParticleDescribe(*particle, PETSC_FALSE);
  PetscFunctionReturn(code);
}

typedef struct {
  ParticleFile kind;
  const char *path;
  Warnings *warnings;
  Particle *particle;
} Load;

static PetscErrorCode LoadFile(void *context)
{
  const Load *load = context;
  char *bytes;
  size_t size;

  PetscFunctionBegin;
  PetscCall(FileRead(load->path, &bytes, &size));
  const PetscErrorCode code = ParticleParse(load->kind, load->path, bytes, size, load->warnings, load->particle);
  PetscCall(PetscFree(bytes));
  PetscFunctionReturn(code);
}

static PetscErrorCode LoadEverywhere(MPI_Comm comm, Load load)
{
  PetscFunctionBegin;
  *load.particle = NULL;
  PetscCall(CallOnRoot(comm, LoadFile, &load));
  PetscCall(BroadcastCopy(comm, &(size_t){sizeof **load.particle}, load.particle));
  Particle particle = *load.particle;
  if (ParticleIsVoxelList(particle)) PetscCall(LatticeBroadcast(comm, &particle->voxels));
  else PetscCall(BroadcastCopy(comm, &(size_t){particle->body.part_bytes}, &particle->body.parts));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ParticleCreateFromFile(MPI_Comm comm, const char *path, Warnings *warnings, Particle *particle)
{
  return LoadEverywhere(comm, (Load){FILE_OF_SHAPE, path, warnings, particle});
}

PetscErrorCode ParticleCreateShape(MPI_Comm comm, const char *name, int count, const ShapeArgument arguments[],
                                   Warnings *warnings, Particle *particle)
{
  BuiltShape built;

  PetscFunctionBegin;
  *particle = NULL;
  PetscCall(ShapeBuild(name, count, arguments, &built));
  if (built.spheres)
    PetscFunctionReturn(LoadEverywhere(comm, (Load){FILE_OF_SPHERES, built.spheres, warnings, particle}));
  PetscCall(PetscNew(particle));
  **particle = (struct Particle_){.source = SOURCE_SHAPE, .body = built.body, .unit = built.sized ? 1 : 0};
  memcpy((*particle)->summary, built.summary, sizeof built.summary);
  ParticleDescribe(*particle, PETSC_FALSE);
  PetscFunctionReturn(PETSC_SUCCESS);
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
  PetscCall(PetscFree(*particle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ParticleSetUnit(Particle particle, PetscReal unit)
{
  PetscFunctionBegin;
  Require(!ParticleIsVoxelList(particle),
          "-shape_unit is for meshes and sphere lists: a voxel list takes -voxel_size or -eq_radius");
  Require(HasCoordinates(particle), "-shape_unit is for meshes and sphere lists: give each length its unit, as in 5mm");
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
  int materials = particle->body.domains;

  for (int domain = 0; particle->voxels && domain < particle->voxels->domains; domain++)
    for (int axis = 0; axis < 3; axis++)
      materials = PetscMax(materials, particle->voxels->domain_material[domain][axis] + 1);
  return materials;
}
