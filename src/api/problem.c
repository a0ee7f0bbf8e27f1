/* The setters. One that refuses its arguments leaves the handle as it was. */
#include "api/handle.h"

#include <limits.h>

enum { MOST_SHAPE_ARGUMENTS = 16 };

static PetscErrorCode CheckPositive(const char *what, PetscReal value)
{
  PetscFunctionBegin;
  Require(isfinite(value) && value > 0, "%s must be a positive number, not %g", what, value);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Zero stands for "not given". */
static PetscErrorCode CheckOptional(const char *what, PetscReal value)
{
  return value == 0 ? PETSC_SUCCESS : CheckPositive(what, value);
}

static PetscErrorCode CheckCount(const char *what, PetscInt count, int least, int most)
{
  PetscFunctionBegin;
  Require(count >= least && count <= most, "%s must be from %d to %d, not %" PetscInt_FMT, what, least, most, count);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static Series SeriesOfOne(PetscReal *kept, PetscReal value)
{
  *kept = value;
  return (Series){value != 0, kept};
}

static PetscErrorCode TakeParticle(Sundog sundog, Particle particle)
{
  PetscFunctionBegin;
  PetscCall(DiscardSolutions(sundog));
  PetscCall(ParticleDestroy(&sundog->description.particle));
  sundog->description.particle = particle;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SundogSetShape(Sundog sundog, const char *name, const char *const parameters[])
{
  ShapeArgument arguments[MOST_SHAPE_ARGUMENTS];
  Particle particle;
  int count = 0;

  PetscFunctionBegin;
  RequireGiven(sundog);
  RequireGiven(name);
  for (const char *const *pair = parameters; pair && pair[0]; pair += 2) {
    Require(pair[1], "%s needs a value", pair[0]);
    Require(count < MOST_SHAPE_ARGUMENTS, "too many parameters for the shape %s", name);
    arguments[count++] = (ShapeArgument){pair[0], pair[1]};
  }
  PetscCall(ParticleCreateShape(sundog->comm, name, count, arguments, &sundog->warnings, &particle));
  PetscCall(TakeParticle(sundog, particle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SundogSetShapeFile(Sundog sundog, const char *path, PetscReal unit)
{
  Particle particle;

  PetscFunctionBegin;
  RequireGiven(sundog);
  RequireGiven(path);
  PetscCall(CheckOptional("the unit", unit));
  PetscCall(ParticleCreateFromFile(sundog->comm, path, &sundog->warnings, &particle));
  const PetscErrorCode code = unit == 0 ? PETSC_SUCCESS : ParticleSetUnit(particle, unit);
  if (code) PetscCall(ParticleDestroy(&particle));
  PetscCall(code);
  PetscCall(TakeParticle(sundog, particle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SundogSetVoxels(Sundog sundog, const PetscInt size[3], const unsigned char voxels[])
{
  Lattice lattice;
  Particle particle;

  PetscFunctionBegin;
  RequireGiven(sundog);
  RequireGiven(size);
  RequireGiven(voxels);
  for (int a = 0; a < 3; a++) PetscCall(CheckCount("a side of the box of voxels", size[a], 1, INT_MAX));
  PetscCall(LatticeCreateFromCells((const int[]){(int)size[0], (int)size[1], (int)size[2]}, voxels, &lattice));
  if (!lattice->sites) {
    PetscCall(LatticeDestroy(&lattice));
    Refuse("all the voxels are empty");
  }
  PetscCall(ParticleCreateFromLattice(lattice, &particle));
  PetscCall(TakeParticle(sundog, particle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SundogSetEqRadius(Sundog sundog, PetscReal radius)
{
  PetscFunctionBegin;
  PetscCall(CheckOptional("the radius", radius));
  PetscCall(DiscardSolutions(sundog));
  sundog->description.eq_radius = SeriesOfOne(&sundog->eq_radius, radius);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetResolution(Sundog sundog, PetscReal voxel_size, PetscInt grid, PetscReal per_wavelength)
{
  PetscFunctionBegin;
  PetscCall(CheckOptional("the voxel size", voxel_size));
  PetscCall(CheckCount("the grid", grid, 0, INT_MAX));
  PetscCall(CheckOptional("the number of voxels to a wavelength", per_wavelength));
  PetscCall(DiscardSolutions(sundog));
  sundog->description.voxel_size = SeriesOfOne(&sundog->voxel_size, voxel_size);
  sundog->description.grid = (int)grid;
  sundog->description.per_wavelength = per_wavelength;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SundogSetVoxelSize(Sundog sundog, PetscReal side) { return SetResolution(sundog, side, 0, 0); }

PetscErrorCode SundogSetGrid(Sundog sundog, PetscInt voxels_along_x)
{
  return SetResolution(sundog, 0, voxels_along_x, 0);
}

PetscErrorCode SundogSetVoxelsPerWavelength(Sundog sundog, PetscReal voxels)
{
  return SetResolution(sundog, 0, 0, voxels);
}

PetscErrorCode SundogSetVolumeCorrection(Sundog sundog, PetscBool correct)
{
  PetscFunctionBegin;
  PetscCall(DiscardSolutions(sundog));
  sundog->description.volume_correction = correct;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* From the text, or from the index if the text is null. */
static PetscErrorCode SetMaterial(Sundog sundog, PetscInt number, const char *text, PetscScalar index)
{
  Material material;

  PetscFunctionBegin;
  RequireGiven(sundog);
  PetscCall(CheckCount("the number of a material", number, 1, MAX_DOMAINS));
  if (text) PetscCall(MaterialCreate(sundog->comm, text, &(TableOptions){0}, &sundog->warnings, &material));
  else PetscCall(MaterialCreateConstant((const PetscScalar[]){index, index, index}, &material));
  PetscCall(DiscardSolutions(sundog));
  PetscCall(MaterialDestroy(&sundog->material[number - 1]));
  sundog->material[number - 1] = material;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SundogSetMaterial(Sundog sundog, PetscInt material, const char *text)
{
  PetscFunctionBegin;
  RequireGiven(text);
  PetscCall(SetMaterial(sundog, material, text, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SundogSetRefractiveIndex(Sundog sundog, PetscInt material, PetscScalar index)
{
  return SetMaterial(sundog, material, NULL, index);
}

PetscErrorCode SundogSetMedium(Sundog sundog, PetscReal index)
{
  PetscFunctionBegin;
  PetscCall(CheckPositive("the index of the medium", index));
  PetscCall(DiscardSolutions(sundog));
  sundog->description.medium = index;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SundogSetWavelength(Sundog sundog, PetscReal wavelength)
{
  PetscFunctionBegin;
  PetscCall(CheckPositive("the wavelength", wavelength));
  PetscCall(DiscardSolutions(sundog));
  sundog->description.wavelength = SeriesOfOne(&sundog->wavelength, wavelength);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SundogSetDirection(Sundog sundog, const PetscReal direction[3])
{
  PetscFunctionBegin;
  RequireGiven(direction);
  PetscCall(CheckPositive("the length of the direction", hypot(hypot(direction[0], direction[1]), direction[2])));
  PetscCall(DiscardSolutions(sundog));
  sundog->description.frame = FrameAlong(direction);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SundogSetPolarization(Sundog sundog, const PetscScalar polarization[3])
{
  PetscFunctionBegin;
  PetscCall(DiscardSolutions(sundog));
  if (polarization) memcpy(sundog->polarization, polarization, sizeof(Phasor));
  sundog->description.polarization = polarization ? sundog->polarization : NULL;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SundogSetPolarizability(Sundog sundog, const char *name)
{
  const Polarizability *polarizability = NULL;

  PetscFunctionBegin;
  if (name) PetscCall(PolarizabilityFind(name, &polarizability));
  PetscCall(DiscardSolutions(sundog));
  sundog->description.polarizability = polarizability;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SundogSetInteraction(Sundog sundog, const char *name)
{
  const Interaction *interaction = NULL;

  PetscFunctionBegin;
  if (name) PetscCall(InteractionFind(name, &interaction));
  PetscCall(DiscardSolutions(sundog));
  sundog->description.interaction = interaction;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckAngles(const char *what, PetscInt count, const PetscReal angles[])
{
  enum { MOST_ANGLES = 40000 }; /* so that an int counts their pairs */

  PetscFunctionBegin;
  PetscCall(CheckCount("the number of angles", count, 0, MOST_ANGLES));
  Require(angles || !count, "SundogSetAngles(): %s is null", what);
  for (PetscInt i = 0; i < count; i++) Require(isfinite(angles[i]), "%s[%" PetscInt_FMT "] is %g", what, i, angles[i]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SundogSetAngles(Sundog sundog, PetscInt thetas, const PetscReal theta[], PetscInt phis,
                               const PetscReal phi[])
{
  PetscFunctionBegin;
  PetscCall(CheckAngles("theta", thetas, theta));
  PetscCall(CheckAngles("phi", phis, phi));
  PetscCall(DiscardSolutions(sundog));
  PetscCall(PetscFree(sundog->angles));
  sundog->description.angles = (Angles){0};
  if (!thetas || !phis) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscMalloc1(thetas + phis, &sundog->angles));
  PetscCall(PetscArraycpy(sundog->angles, theta, thetas));
  PetscCall(PetscArraycpy(sundog->angles + thetas, phi, phis));
  sundog->description.angles = (Angles){(int)thetas, (int)phis, sundog->angles, sundog->angles + thetas};
  PetscFunctionReturn(PETSC_SUCCESS);
}
