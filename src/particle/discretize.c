/* From a particle and a resolution to a lattice and the size of its voxels. */
#include "particle/source.h"

#include "base/error.h"
#include "particle/fit.h"
#include "particle/mesh.h"
#include "particle/solid.h"
#include "particle/spheres.h"
#include "particle/transform.h"

/* The default resolution, in voxels. */
#define PER_WAVELENGTH 10
#define PER_DIAMETER 16 /* of the sphere of equal volume */
#define PER_THICKNESS 4
/* The last two refine a particle only as long as it stays this cheap. */
#define CHEAP_SITES 5e4
#define CHEAP_CELLS 2e6

#define FEW_VOXELS 3.5     /* a mean thickness below this gets a warning */
#define POOR_VOLUME 0.15   /* and so does a lattice whose volume is off by this fraction */
#define LEAST_VOLUME 0.01  /* of a fitted particle, in voxels */
#define NEARLY_WHOLE 1e-12 /* the relative error that rounding may leave in a ratio of lengths */
/* A fitted body that is at most this many voxels thick is centred on a voxel, so that its results do not jump as it
   grows. Nor are the voxels made to fit it. */
#define THIN_FIT 5

static const Voxelizer Voxelizers[] = {
    [SOURCE_SHAPE] = SolidVoxelize, [SOURCE_SPHERES] = SpheresVoxelize, [SOURCE_MESH] = MeshVoxelize};

static PetscErrorCode CheckResolution(const Resolution *wanted)
{
  PetscFunctionBegin;
  Require(wanted->eq_radius == 0 || IsUsableLength(wanted->eq_radius),
          "-eq_radius must be a positive length, not %g um", wanted->eq_radius);
  Require(wanted->voxel_size == 0 || IsUsableLength(wanted->voxel_size),
          "-voxel_size must be a positive length, not %g um", wanted->voxel_size);
  Require(wanted->grid >= 0, "-grid must be positive, not %d", wanted->grid);
  Require(wanted->per_wavelength >= 0, "-voxels_per_wavelength must be positive, not %g", wanted->per_wavelength);
  Require((wanted->voxel_size > 0) + (wanted->grid > 0) + (wanted->per_wavelength > 0) <= 1,
          "give only one of -voxel_size, -grid and -voxels_per_wavelength");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckVoxelListSize(Particle particle, const Resolution *wanted)
{
  Lattice voxels = particle->voxels;

  PetscFunctionBegin;
  Require(!wanted->grid || wanted->grid == voxels->size[0],
          "-grid %d contradicts the voxel list, which is %d voxels along x", wanted->grid, voxels->size[0]);
  Require(wanted->per_wavelength == 0,
          "-voxels_per_wavelength does not apply to a voxel list: give its size with -voxel_size or -eq_radius");
  Require(wanted->voxel_size > 0 || wanted->eq_radius > 0 || particle->spacing * particle->unit > 0,
          "a voxel list has no size: give %s-voxel_size or -eq_radius", particle->spacing > 0 ? "-shape_unit, " : "");
  Require(wanted->voxel_size == 0 || wanted->eq_radius == 0,
          "-voxel_size and -eq_radius both set the size of a voxel list: give one");
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Leaves the void domains out, and subdivides. */
static PetscErrorCode KeepMatter(Lattice all, int factor, const Resolution *wanted, Warnings *warnings,
                                 Lattice *lattice)
{
  PetscBool dropped[MAX_DOMAINS] = {PETSC_FALSE};
  GlobalIndex kept = 0;

  PetscFunctionBegin;
  for (int domain = 0; domain < all->domains; domain++) {
    const int *material = all->domain_material[domain];
    dropped[domain] =
        wanted->void_material[material[0]] && wanted->void_material[material[1]] && wanted->void_material[material[2]];
    if (dropped[domain]) continue;
    kept += all->domain_sites[domain];
    if (!all->domain_sites[domain] && all->sites)
      PetscCall(WarningsAdd(warnings, "material %d has no voxels", domain + 1));
  }
  Require(kept, "the particle has no voxels%s", all->sites ? " but those with the index of the host" : "");
  PetscCall(LatticeRefine(all, factor, dropped, lattice));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DiscretizeVoxelList(Particle particle, const Resolution *wanted, Warnings *warnings,
                                          Lattice *lattice, PetscReal *voxel_size)
{
  const int factor = PetscMax(wanted->subdivision, 1);
  const PetscReal side = wanted->voxel_size > 0 ? wanted->voxel_size : particle->spacing * particle->unit;

  PetscFunctionBegin;
  PetscCall(CheckVoxelListSize(particle, wanted));
  PetscCall(KeepMatter(particle->voxels, factor, wanted, warnings, lattice));
  if (wanted->eq_radius > 0) *voxel_size = cbrt(BallVolume(wanted->eq_radius) / (PetscReal)(*lattice)->sites);
  else *voxel_size = side / factor;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* In the body's unit, as the wavelength and the volume are. */
static PetscReal DefaultSpacing(const Body *body, PetscReal volume, PetscReal wavelength)
{
  const PetscReal *extent = body->extent, diameter = 2 * cbrt(volume / BallVolume(1));
  const PetscReal for_shape = PetscMin(diameter / PER_DIAMETER, body->thickness / PER_THICKNESS);
  PetscReal cheap = cbrt(PetscMax(volume / CHEAP_SITES, extent[0] * extent[1] * extent[2] / CHEAP_CELLS));

  for (int axis = 0; axis < 3; axis++) { /* a sheet or a thread thinner than a voxel takes a whole one */
    const PetscReal area = extent[(axis + 1) % 3] * extent[(axis + 2) % 3];
    if (extent[axis] < cheap) cheap = PetscMax(cheap, sqrt(area / CHEAP_SITES));
  }
  return PetscMin(wavelength / PER_WAVELENGTH, PetscMax(for_shape, cheap));
}

static PetscReal WholeVoxels(PetscReal length) { return PetscMax(1, ceil(length * (1 - NEARLY_WHOLE))); }

/* A whole number of voxels spans the body along x, unless it is fitted and that would change them too much. */
static PetscReal AdjustSpacing(const Body *body, const Resolution *wanted, PetscReal spacing)
{
  const PetscReal across = body->extent[0] / spacing;

  if (wanted->fitted && (wanted->voxel_size > 0 || across < THIN_FIT)) return spacing;
  return body->extent[0] / WholeVoxels(across);
}

static PetscReal StaircaseVoxels(PetscReal length) { return PetscMax(1, round(length * (1 + NEARLY_WHOLE))); }

static PetscReal FittedVoxels(PetscReal length)
{
  const PetscReal whole = WholeVoxels(length);
  return whole < THIN_FIT && fmod(whole, 2) == 0 ? whole + 1 : whole;
}

/* `scale` is the body's unit in um. */
static PetscErrorCode ChooseGrid(const Body *body, PetscReal volume, PetscReal scale, const Resolution *wanted,
                                 Grid *grid)
{
  PetscReal size[3], spacing = wanted->voxel_size / scale;

  PetscFunctionBegin;
  if (!wanted->grid && wanted->voxel_size == 0) {
    const PetscReal wavelength = wanted->wavelength_inside / scale;
    Require(wavelength > 0, "without a wavelength, the resolution must be given by -voxel_size or -grid");
    spacing =
        wanted->per_wavelength > 0 ? wavelength / wanted->per_wavelength : DefaultSpacing(body, volume, wavelength);
  }
  grid->spacing = wanted->grid ? body->extent[0] / wanted->grid : AdjustSpacing(body, wanted, spacing);
  for (int axis = 0; axis < 3; axis++)
    size[axis] = (wanted->fitted ? FittedVoxels : StaircaseVoxels)(body->extent[axis] / grid->spacing);
  char what[160];
  (void)snprintf(what, sizeof what, "check the sizes and their units: a particle of %g x %g x %g um would take",
                 body->extent[0] * scale, body->extent[1] * scale, body->extent[2] * scale);
  PetscCall(LatticeCheckSize(what, size));
  for (int axis = 0; axis < 3; axis++) grid->size[axis] = (int)size[axis];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Voxelize(Particle particle, const Grid *grid, const Resolution *wanted, Warnings *warnings,
                               Lattice *lattice)
{
  Lattice all;

  PetscFunctionBegin;
  PetscCall(Voxelizers[particle->source](&particle->body, grid, &all));
  if (!all->sites) {
    PetscCall(LatticeDestroy(&all));
    Refuse("no voxel of the %d x %d x %d grid has its centre inside the particle: choose a finer resolution",
           grid->size[0], grid->size[1], grid->size[2]);
  }
  all->domains = particle->body.domains;
  for (int domain = 0; domain < all->domains; domain++)
    for (int axis = 0; axis < 3; axis++) all->domain_material[domain][axis] = BodyMaterial(particle, domain, axis);
  const PetscErrorCode code = KeepMatter(all, 1, wanted, warnings, lattice);
  PetscCall(LatticeDestroy(&all));
  PetscFunctionReturn(code);
}

static PetscErrorCode WarnOfPoorFit(PetscReal excess, PetscBool corrected, Warnings *warnings)
{
  char effect[80] = "";

  if (corrected)
    (void)snprintf(effect, sizeof effect, ", so the volume correction scales its lengths by %.2f", 1 / cbrt(excess));
  return WarningsAdd(warnings,
                     "the voxels fit the shape poorly: they have %.3g times its volume%s; choose a finer resolution",
                     excess, effect);
}

static PetscBool IsVoid(Particle particle, int domain, const Resolution *wanted)
{
  for (int axis = 0; axis < 3; axis++)
    if (!wanted->void_material[BodyMaterial(particle, domain, axis)]) return PETSC_FALSE;
  return PETSC_TRUE;
}

/* Finds the volume of the body's matter in its own unit, that unit in um, and the grid. */
static PetscErrorCode PlaceBody(Particle particle, const Resolution *wanted, PetscReal *volume, PetscReal *scale,
                                Grid *grid)
{
  const Body *body = &particle->body;

  PetscFunctionBegin;
  Require(particle->source != SOURCE_SHAPE || particle->unit > 0 || wanted->eq_radius > 0,
          "the shape has no size: give -shape_radius or -eq_radius");
  *volume = 0;
  for (int domain = 0; domain < body->domains; domain++)
    *volume += IsVoid(particle, domain, wanted) ? 0 : body->volume[domain];
  Require(*volume > 0, "the whole particle has the index of the host, and scatters nothing");
  *scale = particle->unit > 0 ? particle->unit : 1;
  if (wanted->eq_radius > 0) *scale = wanted->eq_radius * cbrt(BallVolume(1) / *volume);
  PetscCall(ChooseGrid(body, *volume, *scale, wanted, grid));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ParticleEstimate(Particle particle, const Resolution *wanted, int size[3], PetscReal *sites)
{
  PetscReal volume, scale;
  Grid grid;

  PetscFunctionBegin;
  PetscCall(CheckResolution(wanted));
  PetscCall(PlaceBody(particle, wanted, &volume, &scale, &grid));
  for (int axis = 0; axis < 3; axis++) size[axis] = grid.size[axis] + 2 * FitMargin(wanted);
  *sites = volume / pow(grid.spacing, 3);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DiscretizeBody(Particle particle, const Resolution *wanted, Warnings *warnings, Lattice *lattice,
                                     PetscReal *voxel_size)
{
  PetscReal volume, scale;
  Grid grid;

  PetscFunctionBegin;
  PetscCall(PlaceBody(particle, wanted, &volume, &scale, &grid));
  PetscCall(Voxelize(particle, &grid, wanted, warnings, lattice));

  const PetscReal excess = (PetscReal)(*lattice)->sites * pow(grid.spacing, 3) / volume;
  *voxel_size = scale * grid.spacing / (wanted->volume_correction ? cbrt(excess) : 1);
  if (fabs(excess - 1) > POOR_VOLUME) PetscCall(WarnOfPoorFit(excess, wanted->volume_correction, warnings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DiscretizeFitted(Particle particle, const Resolution *wanted, Warnings *warnings,
                                       Lattice *lattice, PetscReal *voxel_size)
{
  PetscReal volume, scale;
  Grid grid;

  PetscFunctionBegin;
  Require(!ParticleIsVoxelList(particle), "a voxel list has no surface to fit: use -boundary staircase");
  PetscCall(PlaceBody(particle, wanted, &volume, &scale, &grid));
  *voxel_size = scale * grid.spacing;
  Require(volume > LEAST_VOLUME * pow(grid.spacing, 3),
          "the particle is a speck in a voxel of %g um: choose a finer resolution", *voxel_size);
  PetscCall(FitVoxelize(particle, &grid, wanted, volume, lattice));
  if (!(*lattice)->sites) {
    PetscCall(LatticeDestroy(lattice));
    Refuse("the particle is too thin for voxels of %g um: choose a finer resolution", *voxel_size);
  }
  for (int domain = 0; domain < particle->body.domains; domain++)
    if (!wanted->void_material[domain] && particle->body.volume[domain] == 0)
      PetscCall(WarningsAdd(warnings, "material %d has no voxels", domain + 1));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WarnIfThin(Lattice lattice, Warnings *warnings)
{
  PetscReal least = FEW_VOXELS;
  int thinnest = -1;

  PetscFunctionBegin;
  for (int axis = 0; axis < 3 && warnings; axis++) {
    const PetscReal chord = LatticeMeanChord(lattice, axis);
    if (chord < least) thinnest = axis;
    least = PetscMin(least, chord);
  }
  if (thinnest >= 0)
    PetscCall(WarningsAdd(warnings,
                          "the particle is only a few voxels thick (%.2g along %c on average), so results are rough; "
                          "-extrapolate shows how rough",
                          least, "xyz"[thinnest]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ParticleDiscretize(Particle particle, const Resolution *wanted, Warnings *warnings, Lattice *lattice,
                                  PetscReal *voxel_size)
{
  PetscFunctionBegin;
  *lattice = NULL;
  PetscCall(CheckResolution(wanted));
  if (wanted->fitted) PetscCall(DiscretizeFitted(particle, wanted, warnings, lattice, voxel_size));
  else if (ParticleIsVoxelList(particle))
    PetscCall(DiscretizeVoxelList(particle, wanted, warnings, lattice, voxel_size));
  else PetscCall(DiscretizeBody(particle, wanted, warnings, lattice, voxel_size));
  ParticleDescribe(particle, wanted->eq_radius > 0);
  if (!wanted->fitted) PetscCall(WarnIfThin(*lattice, warnings));
  PetscFunctionReturn(PETSC_SUCCESS);
}
