#include "support/particles.h"

void MadeClear(Made *made)
{
  assert_ok(LatticeDestroy(&made->lattice));
  assert_ok(WarningsClear(&made->warnings));
}

static PetscErrorCode Discretize(Particle particle, Resolution resolution, Made *made)
{
  const PetscErrorCode code =
      ParticleDiscretize(particle, &resolution, &made->warnings, &made->lattice, &made->voxel_size);
  made->materials = ParticleMaterials(particle);
  (void)snprintf(made->description, sizeof made->description, "%s", ParticleDescription(particle));
  assert_ok(ParticleDestroy(&particle));
  if (code) MadeClear(made);
  return code;
}

PetscErrorCode MakeFromParticle(Particle particle, Resolution resolution, Made *made)
{
  *made = (Made){0};
  return Discretize(particle, resolution, made);
}

PetscErrorCode MakeShape(NamedShape shape, Resolution resolution, Made *made)
{
  Particle particle;
  int count = 0;

  while (count < MAX_SHAPE_PARAMETERS && shape.arguments[count].option) count++;
  const PetscErrorCode code = ParticleCreateShape(PETSC_COMM_SELF, shape.name, count, shape.arguments, NULL, &particle);
  return code ? code : MakeFromParticle(particle, resolution, made);
}

PetscErrorCode MakeFromBytes(ParticleFile kind, const char *bytes, size_t size, Resolution resolution, Made *made)
{
  Particle particle;

  *made = (Made){0};
  const PetscErrorCode code = ParticleParse(kind, "input", bytes, size, &made->warnings, &particle);
  if (code) MadeClear(made);
  return code ? code : Discretize(particle, resolution, made);
}

double MadeVolume(const Made *made) { return (double)made->lattice->sites * pow(made->voxel_size, 3); }

PetscBool HasWarning(const Warnings *warnings, const char *words)
{
  for (int i = 0; i < warnings->count; i++)
    if (strstr(warnings->lines[i], words)) return PETSC_TRUE;
  return PETSC_FALSE;
}

void AssertBox(Lattice lattice, int nx, int ny, int nz, GlobalIndex sites)
{
  assert_int_equal(lattice->size[0], nx);
  assert_int_equal(lattice->size[1], ny);
  assert_int_equal(lattice->size[2], nz);
  assert_int_equal(lattice->sites, sites);
}

int WidestMargin(Lattice lattice)
{
  const int *size = lattice->size;
  int margins[6] = {INT_MAX, INT_MAX, INT_MAX, INT_MAX, INT_MAX, INT_MAX}, widest = 0;

  for (int row = 0; row < size[1] * size[2]; row++) {
    const int j = row % size[1], k = row / size[1];
    const RowRuns runs = LatticeRow(lattice, j, k);
    if (runs.begin == runs.end) continue;
    const int end = runs.end[-1].start + runs.end[-1].length;
    const int gaps[6] = {runs.begin->start, size[0] - end, j, size[1] - 1 - j, k, size[2] - 1 - k};
    for (int side = 0; side < 6; side++) margins[side] = PetscMin(margins[side], gaps[side]);
  }
  for (int side = 0; side < 6; side++) widest = PetscMax(widest, margins[side]);
  return widest;
}
