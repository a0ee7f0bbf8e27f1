/* The setters with PETSc's types. Each sets options, or makes a preset in their place. One that refuses its arguments
   leaves the handle as it was. */
#include "api/handle.h"

#include "format/text.h"

#include <stdarg.h>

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

/* Sets an option if it is `given`, and removes it otherwise. */
static PETSC_ATTRIBUTE_FORMAT(4, 5) PetscErrorCode
    SetOption(Sundog sundog, const char *name, PetscBool given, const char *format, ...)
{
  Phrase value;
  va_list values;

  PetscFunctionBegin;
  PetscCall(DiscardSolutions(sundog));
  ArgumentsRemove(&sundog->request.arguments, name);
  if (!given) PetscFunctionReturn(PETSC_SUCCESS);
  va_start(values, format);
  (void)vsnprintf(value.text, sizeof value.text, format, values);
  va_end(values);
  PetscCall(
      ArgumentsSet(&sundog->request.arguments, &(Argument){.name = (char *)name, .value = value.text, .origin = ""}));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The list has names between spaces. */
static PetscErrorCode RemoveOptions(Sundog sundog, const char *list)
{
  PetscFunctionBegin;
  PetscCall(DiscardSolutions(sundog));
  Arguments *arguments = &sundog->request.arguments;
  for (int i = arguments->count - 1; i >= 0; i--)
    if (TextIsOneOf(arguments->items[i].name, strlen(arguments->items[i].name), list))
      ArgumentsRemove(arguments, arguments->items[i].name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SundogSetOptionsPrefix(Sundog sundog, const char *prefix)
{
  PetscFunctionBegin;
  Require(!prefix || *prefix != '-', "an options prefix starts without a hyphen, unlike \"%s\"", prefix);
  PetscCall(DiscardSolutions(sundog));
  PetscCall(PetscFree(sundog->request.prefix));
  PetscCall(PetscStrallocpy(prefix, &sundog->request.prefix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode TakeParticle(Sundog sundog, Particle particle)
{
  PetscFunctionBegin;
  PetscCall(RemoveOptions(sundog, "-shape -shape_file -shape_unit -shape_columns -shape_axes -shape_dataset"));
  for (int i = 0; ShapeParameterAt(i); i++) PetscCall(RemoveOptions(sundog, ShapeParameterAt(i)->option));
  PetscCall(DiscardPreset(sundog, "-shape"));
  sundog->request.presets.particle = particle;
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
  PetscCall(ParticleCreateShape(sundog->request.comm, name, count, arguments, &sundog->preset_warnings, &particle));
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
  const ShapeFileOptions options = {.unit = unit};
  PetscCall(ParticleCreateFromFileWith(sundog->request.comm, path, options, &sundog->preset_warnings, &particle));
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
  PetscCall(SetOption(sundog, "-eq_radius", radius != 0, "%.17gum", radius));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode SetResolution(Sundog sundog, PetscReal voxel_size, PetscInt grid, PetscReal per_wavelength)
{
  PetscFunctionBegin;
  PetscCall(CheckOptional("the voxel size", voxel_size));
  PetscCall(CheckCount("the grid", grid, 0, INT_MAX));
  PetscCall(CheckOptional("the number of voxels to a wavelength", per_wavelength));
  PetscCall(SetOption(sundog, "-voxel_size", voxel_size != 0, "%.17gum", voxel_size));
  PetscCall(SetOption(sundog, "-grid", grid != 0, "%d", (int)grid));
  PetscCall(SetOption(sundog, "-voxels_per_wavelength", per_wavelength != 0, "%.17g", per_wavelength));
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
  return SetOption(sundog, "-volume_correction", PETSC_TRUE, "%s", correct ? "true" : "false");
}

/* From the text, or from the index if the text is null. */
static PetscErrorCode SetMaterial(Sundog sundog, PetscInt number, const char *text, PetscScalar index)
{
  Material material;

  PetscFunctionBegin;
  RequireGiven(sundog);
  PetscCall(CheckCount("the number of a material", number, 1, MAX_DOMAINS));
  if (text) PetscCall(MaterialCreate(sundog->request.comm, text, NULL, &sundog->preset_warnings, &material));
  else PetscCall(MaterialCreateConstant((const PetscScalar[]){index, index, index}, &material));
  PetscCall(RemoveOptions(sundog, "-material"));
  PetscCall(MaterialDestroy(&sundog->request.presets.material[number - 1]));
  sundog->request.presets.material[number - 1] = material;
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
  PetscCall(SetOption(sundog, "-medium", PETSC_TRUE, "%.17g", index));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SundogSetWavelength(Sundog sundog, PetscReal wavelength)
{
  PetscFunctionBegin;
  PetscCall(CheckPositive("the wavelength", wavelength));
  PetscCall(RemoveOptions(sundog, "-frequency -wavenumber"));
  PetscCall(SetOption(sundog, "-wavelength", PETSC_TRUE, "%.17gum", wavelength));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SundogSetDirection(Sundog sundog, const PetscReal direction[3])
{
  PetscFunctionBegin;
  RequireGiven(direction);
  PetscCall(CheckPositive("the length of the direction", hypot(hypot(direction[0], direction[1]), direction[2])));
  PetscCall(RemoveOptions(sundog, "-orientation"));
  PetscCall(SetOption(sundog, "-direction", PETSC_TRUE, "%.17g,%.17g,%.17g", direction[0], direction[1], direction[2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SundogSetPolarization(Sundog sundog, const PetscScalar polarization[3])
{
  Phrase text = {""};

  for (int a = 0; polarization && a < 3; a++)
    PhraseAppend(&text, "%s%.17g%+.17gi", a ? "," : "", creal(polarization[a]), cimag(polarization[a]));
  return SetOption(sundog, "-polarization", polarization != NULL, "%s", text.text);
}

PetscErrorCode SundogSetPolarizability(Sundog sundog, const char *name)
{
  const Polarizability *polarizability = NULL;

  PetscFunctionBegin;
  if (name) PetscCall(PolarizabilityFind(name, &polarizability));
  PetscCall(SetOption(sundog, "-polarizability", name != NULL, "%s", name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SundogSetInteraction(Sundog sundog, const char *name)
{
  const Interaction *interaction = NULL;

  PetscFunctionBegin;
  if (name) PetscCall(InteractionFind(name, &interaction));
  PetscCall(SetOption(sundog, "-interaction", name != NULL, "%s", name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckAngles(const char *what, PetscInt count, const PetscReal angles[])
{
  PetscFunctionBegin;
  PetscCall(CheckCount("the number of angles", count, 0, INT_MAX));
  Require(angles || !count, "SundogSetAngles(): %s is null", what);
  for (PetscInt i = 0; i < count; i++) Require(isfinite(angles[i]), "%s[%" PetscInt_FMT "] is %g", what, i, angles[i]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CopySeries(PetscInt count, const PetscReal values[], Series *series)
{
  PetscFunctionBegin;
  series->count = (int)count;
  PetscCall(PetscMalloc1(count, &series->values));
  PetscCall(PetscArraycpy(series->values, values, count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SundogSetAngles(Sundog sundog, PetscInt thetas, const PetscReal theta[], PetscInt phis,
                               const PetscReal phi[])
{
  PetscFunctionBegin;
  PetscCall(CheckAngles("theta", thetas, theta));
  PetscCall(CheckAngles("phi", phis, phi));
  PetscCall(RemoveOptions(sundog, "-ntheta -phi"));
  PetscCall(DiscardPreset(sundog, "-phi"));
  sundog->request.presets.has_angles = PETSC_TRUE;
  if (!thetas || !phis) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(CopySeries(thetas, theta, &sundog->request.presets.theta));
  PetscCall(CopySeries(phis, phi, &sundog->request.presets.phi));
  PetscFunctionReturn(PETSC_SUCCESS);
}
