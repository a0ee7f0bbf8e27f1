/* Rank 0 reads a particle's file, and sends the particle to the others. */
#include "particle/readers/load.h"

#include "base/broadcast.h"
#include "base/error.h"
#include "particle/readers/reader.h"
#include "particle/shapes.h"
#include "particle/transform.h"

static PetscErrorCode ReadParticle(ParticleFile kind, ParticleInput *input, Particle particle)
{
  PetscFunctionBegin;
  PetscCall(ReadKnownFormat(kind, input, particle));
  if (input->options.unit != 0) PetscCall(ParticleSetUnit(particle, input->options.unit));
  if (particle->spacing * particle->unit > 0)
    SummaryAppend(particle, PhraseOf(", with voxels of %s", PhraseOfLength(particle->spacing * particle->unit).text));
  ParticleDescribe(particle, PETSC_FALSE);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ParticleParseWith(ParticleFile kind, const char *name, const char *bytes, size_t size,
                                 ShapeFileOptions options, Warnings *warnings, Particle *particle)
{
  ParticleInput input = {.name = name, .bytes = bytes, .size = size, .options = options, .warnings = warnings};

  PetscFunctionBegin;
  PetscCall(PetscNew(particle));
  const PetscErrorCode code = ReadParticle(kind, &input, *particle);
  if (code) PetscCall(ParticleDestroy(particle));
  PetscFunctionReturn(code);
}

PetscErrorCode ParticleParse(ParticleFile kind, const char *name, const char *bytes, size_t size, Warnings *warnings,
                             Particle *particle)
{
  return ParticleParseWith(kind, name, bytes, size, (ShapeFileOptions){0}, warnings, particle);
}

typedef struct {
  ParticleFile kind;
  const char *path;
  ShapeFileOptions options;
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
  const PetscErrorCode code =
      ParticleParseWith(load->kind, load->path, bytes, size, load->options, load->warnings, load->particle);
  PetscCall(PetscFree(bytes));
  PetscCall(code);
  Particle particle = *load->particle;
  particle->file.kind = load->kind;
  particle->file.unit = load->options.unit;
  particle->file.radius = load->options.radius;
  (void)snprintf(particle->file.path, sizeof particle->file.path, "%s", load->path);
  PetscFunctionReturn(PETSC_SUCCESS);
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
  if (particle->site_angles) {
    size_t size = particle->voxels->sites * sizeof *particle->site_angles;
    PetscCall(BroadcastCopy(comm, &size, &particle->site_angles));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ParticleCreateFromFileWith(MPI_Comm comm, const char *path, ShapeFileOptions options, Warnings *warnings,
                                          Particle *particle)
{
  return LoadEverywhere(comm, (Load){FILE_OF_SHAPE, path, options, warnings, particle});
}

PetscErrorCode ParticleCreateFromFile(MPI_Comm comm, const char *path, Warnings *warnings, Particle *particle)
{
  return ParticleCreateFromFileWith(comm, path, (ShapeFileOptions){0}, warnings, particle);
}

PetscErrorCode ParticleCreateShapeWith(MPI_Comm comm, const char *name, int count, const ShapeArgument arguments[],
                                       ShapeFileOptions options, Warnings *warnings, Particle *particle)
{
  BuiltShape built;

  PetscFunctionBegin;
  *particle = NULL;
  PetscCall(ShapeBuild(name, count, arguments, &built));
  options.radius = built.radius;
  if (built.spheres)
    PetscFunctionReturn(LoadEverywhere(comm, (Load){FILE_OF_SPHERES, built.spheres, options, warnings, particle}));
  PetscCall(PetscNew(particle));
  **particle = (struct Particle_){.source = SOURCE_SHAPE, .body = built.body, .unit = built.sized ? 1 : 0};
  memcpy((*particle)->summary, built.summary, sizeof built.summary);
  ParticleDescribe(*particle, PETSC_FALSE);
  PetscErrorCode code = RefuseOptionsNotTaken("a built-in shape", &options, TAKES_RADIUS);
  if (!code && options.unit != 0) code = ParticleSetUnit(*particle, options.unit);
  if (code) PetscCall(ParticleDestroy(particle));
  PetscFunctionReturn(code);
}

PetscErrorCode ParticleCreateShape(MPI_Comm comm, const char *name, int count, const ShapeArgument arguments[],
                                   Warnings *warnings, Particle *particle)
{
  return ParticleCreateShapeWith(comm, name, count, arguments, (ShapeFileOptions){0}, warnings, particle);
}

PetscBool ParticleMayAdapt(Particle particle, int materials)
{
  const int now = ParticleMaterials(particle);

  if (!*particle->file.path || !materials || materials == now) return PETSC_FALSE;
  return particle->own_indices || (now == 1 && !ParticleIsVoxelList(particle));
}

PetscErrorCode ParticleReadAgain(MPI_Comm comm, Particle particle, int materials, Warnings *warnings, Particle *again)
{
  const ShapeFileOptions options = {
      .materials = materials, .unit = particle->file.unit, .radius = particle->file.radius};
  return LoadEverywhere(comm, (Load){particle->file.kind, particle->file.path, options, warnings, again});
}

PetscBool ParticleOwnIndex(Particle particle, int material, PetscScalar *index)
{
  if (material >= particle->own_indices) return PETSC_FALSE;
  *index = particle->own_index[material];
  return PETSC_TRUE;
}
