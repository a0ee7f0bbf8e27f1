#include "cli/request.h"

#include "base/error.h"
#include "cli/values.h"
#include "io/record.h"

#include <limits.h>

#define DEFAULT_AVERAGE_TOLERANCE 1e-3
#define DEFAULT_PLANES "0,90"

enum { DEFAULT_THETA_INTERVALS = 180, MAX_ANGLES = 10000000 };

static PetscErrorCode ReadParticle(MPI_Comm comm, const Arguments *arguments, Warnings *warnings, Particle *particle)
{
  const char *shape = ArgumentValue(arguments, "-shape"), *file = ArgumentValue(arguments, "-shape_file");
  ShapeArgument given[MAX_ARGUMENTS];
  PetscReal unit = 0;
  int count = 0;

  PetscFunctionBegin;
  Require(shape || file, "no particle: give -shape or -shape_file (-help lists the options)");
  for (int i = 0; ShapeParameterAt(i); i++) {
    const char *option = ShapeParameterAt(i)->option, *value = ArgumentValue(arguments, option);
    Require(shape || !value, "%s has no effect with -shape_file: size a file by -eq_radius, -voxel_size or -shape_unit",
            option);
    if (value) given[count++] = (ShapeArgument){option, value};
  }
  PetscCall(ReadPositive(arguments, "-shape_unit", ParseLength, &unit));
  if (shape) PetscCall(ParticleCreateShape(comm, shape, count, given, warnings, particle));
  else PetscCall(ParticleCreateFromFile(comm, file, warnings, particle));
  if (unit > 0) PetscCall(ParticleSetUnit(*particle, unit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadResolution(const Arguments *arguments, Description *description)
{
  const PetscBool corrects = ArgumentIsOn(arguments, "-volume_correction");

  PetscFunctionBegin;
  PetscCall(ReadPositiveSeries(arguments, "-eq_radius", ParseLength, &description->eq_radius));
  PetscCall(ReadPositiveSeries(arguments, "-voxel_size", ParseLength, &description->voxel_size));
  PetscCall(ReadCount(arguments, "-grid", INT_MAX, &description->grid));
  PetscCall(ReadPositive(arguments, "-voxels_per_wavelength", ParseReal, &description->per_wavelength));
  Require(!corrects || !ParticleIsVoxelList(description->particle),
          "-volume_correction has no effect on a voxel list, whose volume is that of its voxels");
  description->volume_correction = corrects || !ArgumentFind(arguments, "-volume_correction");
  description->extrapolate = ArgumentIsOn(arguments, "-extrapolate");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadWavelengths(const Arguments *arguments, Series *wavelength)
{
  static const struct {
    const char *name;
    QuantityParser parse;
    PetscReal product; /* of the value and the wavelength; 0 for the wavelength itself */
  } ways[] = {{"-wavelength", ParseLength, 0},
              {"-frequency", ParseFrequency, SPEED_OF_LIGHT},
              {"-wavenumber", ParseReal, 2 * PETSC_PI}};

  PetscFunctionBegin;
  for (int way = 0; way < LENGTH_OF(ways) && !wavelength->count; way++) {
    PetscCall(ReadPositiveSeries(arguments, ways[way].name, ways[way].parse, wavelength));
    PetscReal *values = (PetscReal *)wavelength->values;
    for (int i = 0; i < wavelength->count && ways[way].product > 0; i++) values[i] = ways[way].product / values[i];
  }
  Require(wavelength->count, "no wavelength: give -wavelength, -frequency or -wavenumber");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadMedium(const Arguments *arguments, PetscReal *medium)
{
  const char *text = ArgumentValue(arguments, "-medium");
  PetscScalar index = 1;

  PetscFunctionBegin;
  if (text) PetscCall(ParseComplex("-medium", text, &index));
  Require(cimag(index) == 0, "-medium %s is an absorbing host, which is not supported: give a real index", text);
  Require(creal(index) > 0, "-medium must be positive, not '%s'", text);
  *medium = creal(index);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Whether any part of a material's text is no number. */
static PetscBool NamesTable(const char *text)
{
  for (;; text++) {
    const int length = (int)strcspn(text, ",:");
    char part[256];
    PetscScalar index;
    (void)snprintf(part, sizeof part, "%.*s", length, text);
    if (!TextToComplex(part, &index)) return PETSC_TRUE;
    text += length;
    if (!*text) return PETSC_FALSE;
  }
}

static PetscErrorCode ReadMaterials(MPI_Comm comm, const Arguments *arguments, Warnings *warnings, Request *request)
{
  const TableOptions tables = {ArgumentValue(arguments, "-material_unit"),
                               ArgumentValue(arguments, "-material_interpolation")};
  const char *list = ArgumentValue(arguments, "-material");
  int *count = &request->description.materials;

  PetscFunctionBegin;
  Require(list, "no material: give -material, as a refractive index or the path of a table");
  Require(NamesTable(list) || !(tables.unit || tables.interpolation),
          "%s has no effect, since -material names no table",
          tables.unit ? "-material_unit" : "-material_interpolation");
  request->description.material = request->material;
  for (const char *at = list;; at++) {
    char text[3 * PETSC_MAX_PATH_LEN];
    at += strspn(at, " ");
    const int length = (int)strcspn(at, ",");
    Require(length, "-material: a value is missing in '%s'", list);
    Require(length < (int)sizeof text, "-material: '%.40s...' is too long", at);
    Require(*count < MAX_DOMAINS, "-material takes at most %d materials", MAX_DOMAINS);
    (void)snprintf(text, sizeof text, "%.*s", length, at);
    PetscCall(MaterialCreate(comm, text, &tables, warnings, &request->material[*count]));
    ++*count;
    at += length;
    if (!*at) PetscFunctionReturn(PETSC_SUCCESS);
  }
}

static PetscErrorCode ReadModel(const Arguments *arguments, Description *description)
{
  const char *polarizability = ArgumentValue(arguments, "-polarizability");
  const char *interaction = ArgumentValue(arguments, "-interaction");

  PetscFunctionBegin;
  if (polarizability) PetscCall(PolarizabilityFind(polarizability, &description->polarizability));
  if (interaction) PetscCall(InteractionFind(interaction, &description->interaction));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With -orientation the beam stays along the laboratory's z, and the polarization is given in that frame. */
static PetscErrorCode ReadWave(const Arguments *arguments, Request *request)
{
  const char *along = ArgumentValue(arguments, "-direction"), *turn = ArgumentValue(arguments, "-orientation");
  PetscReal direction[3] = {0, 0, 1}, euler[3];
  const char *polarization = ArgumentValue(arguments, "-polarization");
  Frame *frame = &request->description.frame;
  Phasor given = {0};

  PetscFunctionBegin;
  if (along) PetscCall(ParseTuple("-direction", along, ParseReal, 3, direction));
  Require(direction[0] != 0 || direction[1] != 0 || direction[2] != 0, "-direction %s points nowhere", along);
  *frame = FrameAlong(direction);
  if (turn) {
    PetscCall(ParseTuple("-orientation", turn, ParseReal, 3, euler));
    *frame = FrameAfterTurning(frame, euler);
  }
  if (!polarization) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ParsePhasor("-polarization", polarization, given));
  for (int a = 0; a < 3; a++)
    request->polarization[a] =
        turn ? given[0] * frame->x[a] + given[1] * frame->y[a] + given[2] * frame->z[a] : given[a];
  request->description.polarization = request->polarization;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadBeam(MPI_Comm comm, const Arguments *arguments, Beam *beam)
{
  const BeamOptions options = {ArgumentValue(arguments, "-beam"), ArgumentValue(arguments, "-beam_waist"),
                               ArgumentValue(arguments, "-beam_center"), ArgumentValue(arguments, "-beam_moment"),
                               ArgumentValue(arguments, "-beam_file")};
  return BeamCreate(comm, &options, beam);
}

static PetscErrorCode ReadAverage(const Arguments *arguments, Description *description)
{
  const char *kind = ArgumentValue(arguments, "-average");
  int row;

  PetscFunctionBegin;
  if (!kind) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(ParseName("-average", kind, AverageNames, sizeof *AverageNames, &row));
  Require(row != AVERAGE_RANDOM || !ArgumentFind(arguments, "-direction"),
          "-direction has no effect with -average random");
  description->averaged = PETSC_TRUE;
  description->average_kind = row;
  description->average_tolerance = DEFAULT_AVERAGE_TOLERANCE;
  PetscCall(ReadPositive(arguments, "-average_rtol", ParseReal, &description->average_tolerance));
  PetscCall(ReadCount(arguments, "-average_order", AVERAGE_LARGEST_ORDER, &description->average_order));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadAngles(const Arguments *arguments, Angles *angles)
{
  const char *planes = ArgumentValue(arguments, "-phi");
  int intervals = DEFAULT_THETA_INTERVALS;
  PetscReal *theta;

  PetscFunctionBegin;
  PetscCall(ReadCount(arguments, "-ntheta", MAX_ANGLES, &intervals));
  PetscCall(
      ParseSeries("-phi", planes ? planes : DEFAULT_PLANES, ParseReal, &angles->phis, (PetscReal **)&angles->phi));
  angles->thetas = intervals + 1;
  Require((GlobalIndex)angles->thetas * angles->phis <= MAX_ANGLES,
          "-ntheta and -phi ask for %d x %d angles, more than the limit of %d", angles->thetas, angles->phis,
          MAX_ANGLES);
  PetscCall(PetscMalloc1(angles->thetas, &theta));
  for (int i = 0; i <= intervals; i++) theta[i] = 180.0 * i / intervals;
  angles->theta = theta;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadSchedule(const Arguments *arguments, Description *description)
{
  const char *groups = ArgumentValue(arguments, "-groups"),
             *interval = ArgumentValue(arguments, "-checkpoint_interval");

  PetscFunctionBegin;
  if (groups && strcmp(groups, "auto") != 0) PetscCall(ReadCount(arguments, "-groups", INT_MAX, &description->groups));
  description->output = ArgumentValue(arguments, "-output");
  description->checkpoint_interval = DEFAULT_CHECKPOINT_INTERVAL;
  if (interval) PetscCall(ParseDuration("-checkpoint_interval", interval, &description->checkpoint_interval));
  PetscCall(ReadPositive(arguments, "-time_limit", ParseDuration, &description->time_limit));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RequestRead(MPI_Comm comm, const Arguments *arguments, Warnings *warnings, Request *request)
{
  Description *description = &request->description;

  PetscFunctionBegin;
  /* What needs no file comes first, so that a slip is not found only after a long read. */
  PetscCall(ReadWave(arguments, request));
  PetscCall(ReadAverage(arguments, description));
  PetscCall(ReadAngles(arguments, &description->angles));
  PetscCall(ReadModel(arguments, description));
  PetscCall(ReadSchedule(arguments, description));
  PetscCall(ReadMedium(arguments, &description->medium));
  PetscCall(ReadParticle(comm, arguments, warnings, &description->particle));
  PetscCall(ReadResolution(arguments, description));
  PetscCall(ReadWavelengths(arguments, &description->wavelength));
  PetscCall(ReadMaterials(comm, arguments, warnings, request));
  PetscCall(ReadBeam(comm, arguments, &description->beam));
  description->amplitudes = ArgumentIsOn(arguments, "-amplitude");
  description->force = ArgumentIsOn(arguments, "-force");
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode RequestDestroy(Request *request)
{
  Description *description = &request->description;

  PetscFunctionBegin;
  PetscCall(ParticleDestroy(&description->particle));
  PetscCall(BeamDestroy(&description->beam));
  for (int i = 0; i < description->materials; i++) PetscCall(MaterialDestroy(&request->material[i]));
  PetscCall(PetscFree(description->wavelength.values));
  PetscCall(PetscFree(description->eq_radius.values));
  PetscCall(PetscFree(description->voxel_size.values));
  PetscCall(PetscFree(description->angles.theta));
  PetscCall(PetscFree(description->angles.phi));
  PetscFunctionReturn(PETSC_SUCCESS);
}
