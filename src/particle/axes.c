#include "particle/axes.h"

#include "base/hash.h"
#include "particle/source.h"

static PetscBool AreZero(const PetscReal angles[3]) { return angles[0] == 0 && angles[1] == 0 && angles[2] == 0; }

/* The columns of Rx(-beta) Rz(-theta) Rx(-phi), with which DDSCAT computes. Its guide describes the rows. */
static PrincipalAxes AxesOfDdscat(const PetscReal angles[3])
{
  const PetscReal theta = angles[0], phi = angles[1], beta = angles[2];
  const struct {
    int about;
    PetscReal angle;
  } turns[] = {{0, -phi}, {2, -theta}, {0, -beta}};
  PrincipalAxes axes = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

  for (int n = 0; n < LENGTH_OF(turns); n++) {
    const int first = (turns[n].about + 1) % 3, second = (turns[n].about + 2) % 3;
    const PetscScalar phasor = PetscCMPLX(cos(turns[n].angle), sin(turns[n].angle));
    for (int i = 0; i < 3; i++) {
      const PetscScalar turned = phasor * PetscCMPLX(axes.along[i][first], axes.along[i][second]);
      axes.along[i][first] = creal(turned);
      axes.along[i][second] = cimag(turned);
    }
  }
  return axes;
}

PetscBool ParticleHasAngles(Particle particle)
{
  for (int domain = 0; domain < particle->compositions; domain++)
    if (!AreZero(particle->composition[domain].angles)) return PETSC_TRUE;
  return particle->site_angles != NULL;
}

PetscBool ParticleDomainMaterials(Particle particle, int domain, int material[3])
{
  Lattice voxels = particle->voxels;

  if (domain >= (voxels ? voxels->domains : particle->body.domains)) return PETSC_FALSE;
  for (int i = 0; i < 3; i++)
    material[i] = voxels ? voxels->domain_material[domain][i] : BodyMaterial(particle, domain, i);
  return PETSC_TRUE;
}

static PetscErrorCode IndexVoxels(AxesMap map)
{
  Particle particle = map->particle;
  Lattice voxels = particle->voxels;
  const GlobalIndex runs = voxels->row_start[(GlobalIndex)voxels->size[1] * voxels->size[2]];
  GlobalIndex site = 0;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(runs, &map->run_site));
  for (GlobalIndex run = 0; run < runs; run++) {
    map->run_site[run] = site;
    for (int i = 0; i < voxels->runs[run].length; i++, site++) {
      map->hash = HashReals(map->hash, 3, particle->site_angles[site]);
      if (!AreZero(particle->site_angles[site])) map->kind[voxels->runs[run].domain] = AXES_BY_VOXEL;
    }
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AxesMapCreate(Particle particle, AxesMap *created)
{
  PetscFunctionBegin;
  PetscCall(PetscNew(created));
  AxesMap map = *created;
  map->particle = particle;
  map->hash = HASH_START;
  for (int domain = 0; domain < particle->compositions; domain++) {
    const PetscReal *angles = particle->composition[domain].angles;
    map->kind[domain] = AreZero(angles) ? AXES_UNTURNED : AXES_BY_DOMAIN;
    map->domain[domain] = AxesOfDdscat(angles);
    map->hash = HashReals(map->hash, 3, angles);
  }
  if (particle->site_angles) PetscCall(IndexVoxels(map));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode AxesMapDestroy(AxesMap *map)
{
  PetscFunctionBegin;
  if (*map) PetscCall(PetscFree((*map)->run_site));
  PetscCall(PetscFree(*map));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The number of an occupied voxel of the list. */
static GlobalIndex ListedVoxel(AxesMap map, const int index[3])
{
  Lattice voxels = map->particle->voxels;
  RowRuns row = LatticeRow(voxels, index[1], index[2]);

  while (row.end - row.begin > 1) {
    const Run *middle = row.begin + (row.end - row.begin) / 2;
    if (index[0] < middle->start) row.end = middle;
    else row.begin = middle;
  }
  return map->run_site[row.begin - voxels->runs] + index[0] - row.begin->start;
}

PrincipalAxes AxesMapAt(AxesMap map, Lattice lattice, int subdivision, int domain, const int site[3])
{
  int listed[3];

  if (map->kind[domain] != AXES_BY_VOXEL) return map->domain[domain];
  for (int a = 0; a < 3; a++) {
    /* Void domains may have been dropped, with a margin on both sides alike. */
    const int margin = (map->particle->voxels->size[a] - lattice->size[a] / subdivision) / 2;
    listed[a] = margin + site[a] / subdivision;
  }
  return AxesOfDdscat(map->particle->site_angles[ListedVoxel(map, listed)]);
}
