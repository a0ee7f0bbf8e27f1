#include "problem/ddscat.h"

#include "base/broadcast.h"
#include "base/error.h"
#include "format/text.h"
#include "particle/readers/load.h"
#include "particle/voxels.h"
#include "problem/options.h"

#include <strings.h>
#include <unistd.h>

/* Those that the file speaks of, besides all that start with -shape. */
#define FILE_OPTIONS                                                                                                   \
  "-eq_radius -voxel_size -grid -voxels_per_wavelength -boundary -wavelength -frequency -wavenumber -direction "       \
  "-orientation -polarization -average -material -material_interpolation -medium -polarizability -interaction -phi "   \
  "-ntheta -period -ksp_rtol"

typedef struct {
  Ddscat *ddscat;
  Warnings *warnings;
} Call;

Phrase DdscatOrigin(const Ddscat *ddscat, int line) { return PhraseOf(" (%.256s, line %d)", ddscat->path, line); }

PetscBool DdscatUserGives(const Ddscat *ddscat, const char *options)
{
  const Arguments *arguments = &ddscat->arguments;

  for (const Argument *given = arguments->items; given < arguments->items + arguments->count; given++)
    if (given->from != FROM_DDSCAT && TextIsOneOf(given->name, strlen(given->name), options)) return PETSC_TRUE;
  return PETSC_FALSE;
}

Frame DdscatFrame(const Ddscat *ddscat, int direction)
{
  const Frame laboratory = RotationLaboratory(&ddscat->par.rotations, &ddscat->target, direction);
  return FrameTurnedAboutBeam(&laboratory, ddscat->tilt);
}

PetscErrorCode DdscatFindFile(const Ddscat *ddscat, const ParFile *file, Path path)
{
  Path folder;

  PetscFunctionBegin;
  PetscCall(PetscStrncpy(folder, *file->name == '/' ? "" : ddscat->path, sizeof folder));
  char *slash = strrchr(folder, '/');
  *(slash ? slash + 1 : folder) = '\0';
  PetscCall(PathJoin(folder, file->name, path));
  if (access(path, F_OK)) PetscCall(PathJoin("", file->name, path));
  Require(!access(path, F_OK), "%.256s, line %d: there is no file %s, neither beside it nor in the working directory",
          ddscat->path, file->line, file->name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadPar(void *context)
{
  Ddscat *ddscat = context;
  char *bytes;
  size_t size;

  PetscFunctionBegin;
  PetscCall(FileReadUpTo(ddscat->path, MAX_PAR_MEBIBYTES, &bytes, &size));
  const PetscErrorCode code = ParParse(ddscat->path, bytes, size, &ddscat->par);
  PetscCall(PetscFree(bytes));
  PetscFunctionReturn(code);
}

static PetscBool IsShapeOption(const char *name) { return !strncmp(name, "-shape", strlen("-shape")); }

/* The file wins over the options before it, as an options file would. */
static PetscErrorCode KeepLaterOptions(const Arguments *given, Warnings *warnings, Ddscat *ddscat)
{
  const Argument *own = ArgumentFind(given, DDSCAT_OPTION);

  PetscFunctionBegin;
  for (const Argument *option = given->items; option < given->items + given->count; option++) {
    if (option < own &&
        (IsShapeOption(option->name) || TextIsOneOf(option->name, strlen(option->name), FILE_OPTIONS))) {
      PetscCall(WarningsAdd(warnings, "%s%s gives way to the file of -ddscat: put it after that option", option->name,
                            option->origin));
      continue;
    }
    PetscCall(ArgumentsSet(&ddscat->arguments, option));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void ChooseWhatToKeep(Ddscat *ddscat)
{
  const PetscBool is_periodic = TargetPeriods(&ddscat->par.target) > 0;
  const PetscBool has_angles = ddscat->preset.angles || DdscatUserGives(ddscat, "-phi -ntheta");
  const PetscBool loses_frame = ddscat->par.in_target_frame && DdscatUserGives(ddscat, "-average");

  ddscat->keeps_target = !ddscat->preset.particle && !DdscatUserGives(ddscat, "-shape -shape_file");
  ddscat->keeps_rotations = !DdscatUserGives(ddscat, "-orientation -direction -average");
  ddscat->keeps_polarization = !DdscatUserGives(ddscat, "-polarization -average");
  ddscat->keeps_planes = is_periodic || !(has_angles || loses_frame);
  ddscat->keeps_periods = is_periodic && !DdscatUserGives(ddscat, "-period");
}

static PetscErrorCode CheckLaterOptions(const Ddscat *ddscat)
{
  static const char *const foreign[] = {"-beam", "-tmatrix_file", "-substrate"};
  const Par *par = &ddscat->par;
  const int periods = TargetPeriods(&par->target);
  const char *period = ArgumentValue(&ddscat->arguments, "-period");

  PetscFunctionBegin;
  for (int i = 0; i < LENGTH_OF(foreign); i++)
    Require(!DdscatUserGives(ddscat, foreign[i]),
            "%s does not go with -ddscat, whose tables have no place for it: use the options that -ddscat reports",
            foreign[i]);
  Require(!period || periods == (strchr(period, ',') ? 2 : 1),
          "-period must give as many periods as the target has: %d%s", periods,
          DdscatOrigin(ddscat, par->line[PAR_SHAPE]).text);
  Require(!periods || ddscat->keeps_target,
          "another shape does not go with a periodic target%s, whose periods are in its own voxels",
          DdscatOrigin(ddscat, par->line[PAR_SHAPE]).text);
  Require(!periods || !DdscatHasGrid(ddscat), "several orientations of a periodic target are not supported%s",
          DdscatOrigin(ddscat, par->line[PAR_ROTATIONS]).text);
  Require(ddscat->keeps_polarization || !DdscatHasGrid(ddscat) || par->rotations.range[ROTATION_PHI].count == 1,
          "-polarization does not go with several values of Phi%s",
          DdscatOrigin(ddscat, par->line[PAR_ROTATIONS]).text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Options that ask for other voxels than DDSCAT's. */
static PetscBool WantsTrueShape(const Ddscat *ddscat)
{
  const Arguments *arguments = &ddscat->arguments;
  const char *boundary = ArgumentValue(arguments, "-boundary");

  for (int i = 0; i < arguments->count; i++)
    if (IsShapeOption(arguments->items[i].name)) return PETSC_TRUE;
  return (boundary && strcasecmp(boundary, "staircase") != 0) || OptionIsOn(arguments, "-extrapolate") ||
         DdscatUserGives(ddscat, "-grid -voxel_size -voxels_per_wavelength -accuracy -volume_correction");
}

static PetscErrorCode FindShapeFile(void *context)
{
  Ddscat *ddscat = context;
  return DdscatFindFile(ddscat, &ddscat->par.shape_file, ddscat->shape_path);
}

static PetscErrorCode LoadTarget(MPI_Comm comm, Warnings *warnings, Ddscat *ddscat)
{
  const Target *target = &ddscat->par.target;
  const Phrase order = TargetAxesOrder(target);
  const ShapeFileOptions options = {.materials = FormOf(target) == FORM_SPHERES ? 1 : ddscat->par.materials,
                                    .axes = TargetPeriods(target) ? order.text : NULL,
                                    .is_target = PETSC_TRUE,
                                    .ignores_angles = !TargetKinds[target->kind].has_angles};

  PetscFunctionBegin;
  PetscCall(CallOnRoot(comm, FindShapeFile, ddscat));
  PetscCall(Broadcast(comm, sizeof ddscat->shape_path, ddscat->shape_path));
  if (FormOf(target) == FORM_SPHERES)
    PetscFunctionReturn(ParticleCreateShapeWith(comm, "cluster", 1,
                                                &(ShapeArgument){"-shape_spheres", ddscat->shape_path}, options,
                                                warnings, &ddscat->particle));
  PetscCall(ParticleCreateFromFileWith(comm, ddscat->shape_path, options, warnings, &ddscat->particle));
  Require(ParticleIsVoxelList(ddscat->particle), "%.256s%s is not a list of voxels: give it to -shape_file",
          ddscat->shape_path, DdscatOrigin(ddscat, ddscat->par.shape_file.line).text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CreateTrueParticle(const TrueShape *shape, Particle *particle)
{
  ShapeArgument arguments[LENGTH_OF(shape->parameter)];
  Phrase values[LENGTH_OF(shape->parameter)];

  for (int i = 0; i < shape->count; i++) {
    values[i] = TrueParameterText(&shape->parameter[i]);
    arguments[i] = (ShapeArgument){shape->parameter[i].option, values[i].text};
  }
  return ParticleCreateShape(PETSC_COMM_SELF, shape->name, shape->count, arguments, NULL, particle);
}

static PetscErrorCode MakeTarget(MPI_Comm comm, Warnings *warnings, Ddscat *ddscat)
{
  const Par *par = &ddscat->par;
  const Phrase origin = DdscatOrigin(ddscat, par->line[PAR_PARAMETERS]);

  PetscFunctionBegin;
  Require(
      FormOf(&par->target) != FORM_SPHERES || par->target.number[1] != SPHERES_PRINCIPAL || !ddscat->keeps_rotations,
      "the principal axes of SPHERES_N are not supported%s, since their signs are open: write 2 for the axes in its "
      "file, or add -average random",
      origin.text);
  if (TargetIsFromFile(&par->target)) PetscCall(LoadTarget(comm, warnings, ddscat));
  else PetscCall(TargetCreateParticle(&par->target, origin.text, &ddscat->particle));
  const TrueShape shape = TargetTrueShape(&par->target);
  ddscat->gives_particle = !shape.name || !WantsTrueShape(ddscat);
  if (shape.name && ddscat->gives_particle) PetscCall(CreateTrueParticle(&shape, &ddscat->true_particle));
  Require(!ParticleIsVoxelList(ddscat->particle) || TargetSites(ddscat->particle), "the target has no voxels%s",
          origin.text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Another shape has a1 along its x, and a2 along its y. */
static PetscErrorCode FindFrames(Ddscat *ddscat)
{
  PetscReal axes[2][3] = {{1, 0, 0}, {0, 1, 0}}, turn[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};

  PetscFunctionBegin;
  if (ddscat->keeps_target) {
    Require(TargetAxes(&ddscat->par.target, ddscat->particle, axes),
            "%.256s%s does not give the axes a1 and a2, at right angles, as DDSCAT's files do", ddscat->shape_path,
            DdscatOrigin(ddscat, ddscat->par.shape_file.line).text);
    TargetTurn(&ddscat->par.target, turn);
  }
  RealCross(axes[0], axes[1], ddscat->target.y);
  for (int a = 0; a < 3; a++) {
    ddscat->target.z[a] = axes[0][a];
    ddscat->target.x[a] = axes[1][a];
    ddscat->target_frame.x[a] = turn[a][0];
    ddscat->target_frame.y[a] = turn[a][1];
    ddscat->target_frame.z[a] = turn[a][2];
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* With X along a linear e01, the waves that are solved for are DDSCAT's. Its LATTDR depends on them. */
static void FindPolarization(Ddscat *ddscat)
{
  const PetscScalar y = ddscat->keeps_polarization ? ddscat->par.e01[0] : 1;
  const PetscScalar z = ddscat->keeps_polarization ? ddscat->par.e01[1] : 0;
  const PetscReal straight = AbsSquared(y) - AbsSquared(z), diagonal = 2 * creal(conj(y) * z);

  ddscat->tilt = hypot(straight, diagonal) > PETSC_SMALL ? atan2(diagonal, straight) * 90 / PETSC_PI : 0;
  const PetscScalar turn = UnitPhasor(ddscat->tilt);
  ddscat->e01[0] = creal(turn) * y + cimag(turn) * z;
  ddscat->e01[1] = creal(turn) * z - cimag(turn) * y;
  if (cabs(ddscat->e01[1]) < PETSC_SMALL) ddscat->e01[0] = 1, ddscat->e01[1] = 0;
}

static PetscErrorCode Translate(void *context)
{
  const Call *call = context;
  return DdscatTranslate(call->ddscat, call->warnings);
}

static PetscErrorCode ShareOptions(MPI_Comm comm, Warnings *warnings, Ddscat *ddscat)
{
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCall(CallOnRoot(comm, Translate, &(Call){ddscat, warnings}));
  if (rank) ArgumentsClear(&ddscat->arguments);
  PetscCall(ArgumentsBroadcast(comm, &ddscat->arguments));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* What PETSc acted on as it started, it has had. */
static void KeepMarks(const Arguments *given, Ddscat *ddscat)
{
  for (Argument *own = ddscat->arguments.items; own < ddscat->arguments.items + ddscat->arguments.count; own++)
    own->at_start = own->from != FROM_DDSCAT && ArgumentFind(given, own->name)->at_start;
}

static PetscErrorCode WriteEquivalent(Ddscat *ddscat)
{
  Arguments shown = {0}; /* which borrows its strings */

  for (int of_user = 0; of_user < 2; of_user++)
    for (const Argument *own = ddscat->arguments.items; own < ddscat->arguments.items + ddscat->arguments.count; own++)
      if ((own->from != FROM_DDSCAT) == of_user &&
          !TextIsOneOf(own->name, strlen(own->name), DDSCAT_OPTION " -output -dry_run"))
        shown.items[shown.count++] = (Argument){.name = own->name, .value = own->value};
  return ArgumentsLine(&shown, &ddscat->equivalent);
}

PetscErrorCode DdscatCreate(MPI_Comm comm, const Arguments *given, Overrides preset, Warnings *warnings,
                            Ddscat **created)
{
  const char *path = ArgumentValue(given, DDSCAT_OPTION);

  PetscFunctionBegin;
  *created = NULL;
  if (!path) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PetscNew(created));
  Ddscat *ddscat = *created;
  ddscat->preset = preset;
  PetscCall(PathJoin("", path, ddscat->path));
  PetscCall(CallOnRoot(comm, ReadPar, ddscat));
  PetscCall(Broadcast(comm, sizeof ddscat->par, &ddscat->par));
  PetscCall(KeepLaterOptions(given, warnings, ddscat));
  ChooseWhatToKeep(ddscat);
  PetscCall(CheckLaterOptions(ddscat));
  if (ddscat->keeps_target) PetscCall(MakeTarget(comm, warnings, ddscat));
  PetscCall(FindFrames(ddscat));
  FindPolarization(ddscat);
  PetscCall(ShareOptions(comm, warnings, ddscat));
  KeepMarks(given, ddscat);
  PetscCall(WriteEquivalent(ddscat));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DdscatDestroy(Ddscat **ddscat)
{
  PetscFunctionBegin;
  if (!*ddscat) PetscFunctionReturn(PETSC_SUCCESS);
  ArgumentsClear(&(*ddscat)->arguments);
  PetscCall(ParticleDestroy(&(*ddscat)->particle));
  PetscCall(ParticleDestroy(&(*ddscat)->true_particle));
  PetscCall(PetscFree((*ddscat)->equivalent));
  PetscCall(PetscFree(*ddscat));
  PetscFunctionReturn(PETSC_SUCCESS);
}
