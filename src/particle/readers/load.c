/* Particles from files: rank 0 reads them, and sends them to the others. */
#include "particle/readers/reader.h"

#include "base/broadcast.h"
#include "base/error.h"
#include "particle/shapes.h"
#include "particle/transform.h"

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
  Require(built.radius == 0, "-shape cluster takes its radii from %s, and no -shape_radius", built.spheres);
  if (built.spheres)
    PetscFunctionReturn(LoadEverywhere(comm, (Load){FILE_OF_SPHERES, built.spheres, warnings, particle}));
  PetscCall(PetscNew(particle));
  **particle = (struct Particle_){.source = SOURCE_SHAPE, .body = built.body, .unit = built.sized ? 1 : 0};
  memcpy((*particle)->summary, built.summary, sizeof built.summary);
  ParticleDescribe(*particle, PETSC_FALSE);
  PetscFunctionReturn(PETSC_SUCCESS);
}
