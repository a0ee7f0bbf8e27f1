#include "problem/description.h"

#include "base/error.h"
#include "format/point_table.h"
#include "problem/options.h"
#include "problem/rules.h"
#include "problem/values.h"

#define ACROSS_TOLERANCE 1e-4 /* of the cosine between beam and polarization, for vectors typed with a few digits */

enum { MOST_ANGLES = 1600000000 }; /* so that an int counts them; the check on memory refuses far fewer */
enum { MOST_POSES = 100000 };

static PetscErrorCode ReadOption(const Option *option, Description *description)
{
  if (!option->read) return PETSC_SUCCESS;
  const Argument *given = ArgumentFind(description->arguments, option->name);
  if (!given && !option->fallback) return PETSC_SUCCESS;
  return option->read(option->name, given ? given->value : option->fallback, (char *)description + option->member);
}

static PetscErrorCode MakeAngles(Description *description)
{
  const Presets *presets = description->presets;
  const int intervals = description->theta_intervals;
  const PetscReal thetas = presets->has_angles ? presets->theta.count : intervals + 1.0;
  const Series *theta = presets->has_angles ? &presets->theta : &description->theta;
  const Series *phi = presets->has_angles ? &presets->phi : &description->phi;

  PetscFunctionBegin;
  if (IsArray(description)) PetscFunctionReturn(PETSC_SUCCESS); /* it has orders instead */
  if (description->surroundings.substrate && !OptionIsOn(description->arguments, "-phi")) {
    PetscCall(PetscFree(description->phi.values));
    PetscCall(ReadNumbers("-phi", "0,90,180,270", &description->phi));
  }
  Require(thetas * phi->count <= MOST_ANGLES, "%.0f x %d angles are more than the limit of %d", thetas, phi->count,
          MOST_ANGLES);
  if (!presets->has_angles) {
    description->theta.count = intervals + 1;
    PetscCall(PetscMalloc1(intervals + 1, &description->theta.values));
    for (int i = 0; i <= intervals; i++) description->theta.values[i] = 180.0 * i / intervals;
  }
  description->angles = (Angles){theta->count, phi->count, theta->values, phi->values};
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Takes out what rounding left along the beam, and normalises. */
static PetscErrorCode Polarize(const Phasor given, Wave *wave)
{
  const PetscReal length = hypot(cabs(given[0]), hypot(cabs(given[1]), cabs(given[2]))), *beam = wave->direction;
  PetscScalar along = 0;

  PetscFunctionBegin;
  Require(length > 0 && isfinite(length), "-polarization must be a vector of finite length, and not 0");
  for (int a = 0; a < 3; a++) along += given[a] / length * beam[a];
  Require(cabs(along) <= ACROSS_TOLERANCE,
          "-polarization is not across the beam, which travels along %g,%g,%g: it is %.3g degrees off", beam[0] + 0.0,
          beam[1] + 0.0, beam[2] + 0.0, InDegrees(asin(fmin(cabs(along), 1))));
  for (int a = 0; a < 3; a++)
    wave->polarization[a] = (given[a] / length - along * beam[a]) / sqrt(1 - AbsSquared(along));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Makes the direction and the first elevation agree. */
static PetscErrorCode MakeElevations(Description *description)
{
  Series *elevation = &description->elevation;
  PetscReal *direction = description->direction;

  PetscFunctionBegin;
  Require((PetscReal)elevation->count * description->canting_width.count <= MOST_POSES &&
              elevation->count <= MOST_POSES && description->canting_width.count <= MOST_POSES,
          "there are more elevations and canting widths than the limit of %d pairs", MOST_POSES);
  if (elevation->count) {
    const PetscScalar rising = UnitPhasor(elevation->values[0]);
    direction[0] = creal(rising), direction[1] = 0, direction[2] = cimag(rising);
  } else if (description->average > AVERAGE_RANDOM) {
    elevation->count = 1;
    PetscCall(PetscMalloc1(1, &elevation->values));
    elevation->values[0] = InDegrees(atan2(direction[2], hypot(direction[0], direction[1])));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With -orientation the beam stays along the laboratory's z. */
static Frame FrameOfBeam(const Description *description)
{
  const Frame frame = FrameAlong(description->direction);
  return OptionIsOn(description->arguments, "-orientation") ? FrameAfterTurning(&frame, description->orientation)
                                                            : frame;
}

PetscErrorCode ArgumentsAreSkew(const Arguments *arguments, PetscBool *skew)
{
  static const char *const names[] = {"-period", "-direction", "-orientation"};
  Description description = {.arguments = arguments};

  PetscFunctionBegin;
  *skew = PETSC_FALSE;
  if (!OptionIsOn(arguments, "-period")) PetscFunctionReturn(PETSC_SUCCESS);
  for (int i = 0; i < LENGTH_OF(names); i++) PetscCall(ReadOption(OptionFind(names[i]), &description));
  const Frame frame = FrameOfBeam(&description);
  *skew = frame.z[0] != 0 || (!IsChain(&description) && frame.z[1] != 0);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With -orientation, the polarization is given in the laboratory's frame. */
static PetscErrorCode MakeWave(Description *description)
{
  const PetscBool turned = OptionIsOn(description->arguments, "-orientation");
  const PetscScalar *given = description->polarization;
  Frame *frame = &description->frame;
  Phasor polarization;

  PetscFunctionBegin;
  *frame = FrameOfBeam(description);
  description->wave = FrameWave(frame, 0);
  description->unpolarized = !OptionIsOn(description->arguments, "-polarization");
  if (description->unpolarized) PetscFunctionReturn(PETSC_SUCCESS);
  for (int a = 0; a < 3; a++)
    polarization[a] = turned ? given[0] * frame->x[a] + given[1] * frame->y[a] + given[2] * frame->z[a] : given[a];
  PetscCall(Polarize(polarization, &description->wave));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int CountGivenMaterials(const Description *description)
{
  int count = 0;

  if (!description->material_list) {
    while (count < MAX_DOMAINS && description->presets->material[count]) count++;
    return count;
  }
  for (const char *at = description->material_list; *at; at++) count += *at == ',';
  return count + 1;
}

static PetscErrorCode MakeParticle(MPI_Comm comm, Warnings *warnings, Description *description)
{
  Particle preset = description->presets->particle;
  ShapeFileOptions options = description->shape_options;
  ShapeArgument given[MAX_ARGUMENTS];
  int count = 0;

  PetscFunctionBegin;
  Require(description->shape || description->shape_file || preset,
          "no particle: give -shape or -shape_file (-help lists the options)");
  for (int i = 0; ShapeParameterAt(i); i++) {
    const char *option = ShapeParameterAt(i)->option, *value = ArgumentValue(description->arguments, option);
    Require(description->shape || !value,
            "%s has no effect without -shape: size a file by -eq_radius, -voxel_size or -shape_unit", option);
    if (value) given[count++] = (ShapeArgument){option, value};
  }
  options.materials = CountGivenMaterials(description);
  description->owns_particle = !preset || ParticleMayAdapt(preset, options.materials);
  Particle *particle = &description->particle;
  if (!description->owns_particle) *particle = preset;
  else if (preset) PetscCall(ParticleReadAgain(comm, preset, options.materials, warnings, particle));
  else if (description->shape)
    PetscCall(ParticleCreateShapeWith(comm, description->shape, count, given, options, warnings, particle));
  else PetscCall(ParticleCreateFromFileWith(comm, description->shape_file, options, warnings, particle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadMaterialList(MPI_Comm comm, Warnings *warnings, Description *description)
{
  const char *list = description->material_list;
  int *count = &description->materials;

  PetscFunctionBegin;
  for (const char *at = list;; at++) {
    char text[3 * PETSC_MAX_PATH_LEN];
    at += strspn(at, " ");
    const int length = (int)strcspn(at, ",");
    Require(length, "-material: a value is missing in '%s'", list);
    Require(length < (int)sizeof text, "-material: '%.40s...' is too long", at);
    Require(*count < MAX_DOMAINS, "-material takes at most %d materials", MAX_DOMAINS);
    (void)snprintf(text, sizeof text, "%.*s", length, at);
    PetscCall(MaterialCreate(comm, text, &description->tables, warnings, &description->material[*count]));
    ++*count;
    at += length;
    if (!*at) PetscFunctionReturn(PETSC_SUCCESS);
  }
}

static PetscErrorCode TakeOwnIndices(Description *description)
{
  PetscScalar index;

  PetscFunctionBegin;
  for (int *count = &description->materials; ParticleOwnIndex(description->particle, *count, &index); ++*count)
    PetscCall(MaterialCreateConstant((PetscScalar[]){index, index, index}, &description->material[*count]));
  Require(description->materials, "no material: give -material, as a refractive index or the path of a table");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MakeMaterials(MPI_Comm comm, Warnings *warnings, Description *description)
{
  const Material *preset = description->presets->material;
  const int needed = ParticleMaterials(description->particle);

  PetscFunctionBegin;
  description->owns_materials = description->material_list || !preset[0];
  if (description->material_list) PetscCall(ReadMaterialList(comm, warnings, description));
  else if (!preset[0]) PetscCall(TakeOwnIndices(description));
  else
    for (int i = 0; i < needed; i++) {
      Require(i < MAX_DOMAINS && preset[i], "no material %d: call SundogSetRefractiveIndex() or SundogSetMaterial()",
              i + 1);
      PetscCall(MaterialSetTemperature(preset[i], description->tables.temperature));
      description->material[description->materials++] = preset[i];
    }
  Require(description->materials == needed, "the particle has %d material%s, but -material gives %d", needed,
          needed == 1 ? "" : "s", description->materials);
  PetscCall(MaterialCreate(comm, description->medium_text, &description->tables, warnings, &description->medium));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MakeScatterer(MPI_Comm comm, Warnings *warnings, Description *description)
{
  PetscFunctionBegin;
  PetscCall(MakeParticle(comm, warnings, description));
  Require(description->wavelength.count, "no wavelength: give -wavelength, -frequency or -wavenumber");
  PetscCall(MakeMaterials(comm, warnings, description));
  PetscCall(SurroundingsReadLayers(comm, &description->tables, warnings, &description->surroundings));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadStored(MPI_Comm comm, Description *description)
{
  Series *wavelength = &description->wavelength;

  PetscFunctionBegin;
  PetscCall(CheckStoredStandsAlone(description));
  PetscCall(StoredRead(comm, description->tmatrix_file, &description->stored));
  wavelength->count = description->stored.count;
  PetscCall(PetscMalloc1(wavelength->count, &wavelength->values));
  PetscCall(PetscArraycpy(wavelength->values, description->stored.wavelength, wavelength->count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DescriptionCreate(MPI_Comm comm, const Arguments *arguments, const Presets *presets, Warnings *warnings,
                                 Description *description)
{
  PetscFunctionBegin;
  *description =
      (Description){.average = AVERAGE_NONE, .fields_margin = -1, .arguments = arguments, .presets = presets};
  description->ddscat = presets->ddscat;
  /* What needs no file comes first, so that a slip is not found only after a long read. */
  PetscCall(CheckRelations(arguments, warnings));
  for (const Option *option = Options; option->help; option++) PetscCall(ReadOption(option, description));
  if (description->accuracy > 0 && !OptionIsOn(arguments, "-average_rtol"))
    description->average_tolerance = fmin(description->average_tolerance, description->accuracy / 4);
  PetscCall(MakeAngles(description));
  PetscCall(MakeElevations(description));
  PetscCall(MakeWave(description));
  if (description->size_distribution)
    PetscCall(DistributionCreate(comm, description->size_distribution, warnings, &description->distribution));
  PetscCall(IsStored(description) ? ReadStored(comm, description) : MakeScatterer(comm, warnings, description));
  PetscCall(BeamCreate(comm, &description->beam_options, &description->beam));
  if (!BeamFollowsWave(description->beam)) description->unpolarized = PETSC_FALSE;
  Series *temperature = &description->temperature;
  if (description->tables.temperature)
    PetscCall(ParseSeries("-temperature", description->tables.temperature, ParseTemperature, &temperature->count,
                          &temperature->values));
  PetscCall(CheckRules(description));
  if (description->fields_points)
    PetscCall(PointTableLoad(comm, description->fields_points, 3, 3, warnings, &description->field_points,
                             &description->field_points_unit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DescriptionDestroy(Description *description)
{
  Series *series[] = {&description->wavelength, &description->eq_radius,     &description->voxel_size,
                      &description->theta,      &description->phi,           &description->material_axes,
                      &description->elevation,  &description->canting_width, &description->temperature};

  PetscFunctionBegin;
  if (description->owns_particle) PetscCall(ParticleDestroy(&description->particle));
  for (int i = 0; i < description->materials && description->owns_materials; i++)
    PetscCall(MaterialDestroy(&description->material[i]));
  PetscCall(MaterialDestroy(&description->medium));
  PetscCall(SurroundingsClear(&description->surroundings));
  PetscCall(BeamDestroy(&description->beam));
  PetscCall(RowsClear(&description->field_points));
  PetscCall(StoredClear(&description->stored));
  PetscCall(DistributionClear(&description->distribution));
  for (int i = 0; i < LENGTH_OF(series); i++) PetscCall(PetscFree(series[i]->values));
  *description = (Description){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}
