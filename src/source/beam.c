#include "source/beam.h"

#include "base/error.h"
#include "base/hash.h"
#include "format/units.h"

#define FARTHEST_CENTER 1e7 /* voxels */

PetscBool BeamKindAt(int number, const char **name, const char **help)
{
  for (const BeamKind *kind = BeamKinds; kind->name; kind++)
    if (kind - BeamKinds == number) {
      *name = kind->name;
      *help = kind->help;
      return PETSC_TRUE;
    }
  return PETSC_FALSE;
}

static PetscErrorCode ReadWaist(MPI_Comm comm PETSC_UNUSED, const char *option, const char *text, Beam beam)
{
  PetscFunctionBegin;
  PetscCall(ParseLength(option, text, &beam->waist));
  Require(beam->waist > 0, "%s must be positive, not %s", option, text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadCenter(MPI_Comm comm PETSC_UNUSED, const char *option, const char *text, Beam beam)
{
  return ParseTuple(option, text, ParseLength, 3, beam->center);
}

static PetscErrorCode ReadMoment(MPI_Comm comm PETSC_UNUSED, const char *option, const char *text, Beam beam)
{
  PetscReal length = 0;

  PetscFunctionBegin;
  PetscCall(ParsePhasor(option, text, beam->moment));
  for (int axis = 0; axis < 3; axis++) length = hypot(length, cabs(beam->moment[axis]));
  Require(length > 0 && isfinite(length), "%s %s has no direction", option, text);
  for (int axis = 0; axis < 3; axis++) beam->moment[axis] /= length;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadFile(MPI_Comm comm, const char *option PETSC_UNUSED, const char *text, Beam beam)
{
  PetscFunctionBegin;
  PetscCall(PathJoin("", text, beam->path));
  PetscCall(BeamFileRead(comm, beam));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode BeamSetUp(MPI_Comm comm, const BeamOptions *options, Beam beam)
{
  const struct {
    int flag;
    const char *name, *label, *text;
    PetscErrorCode (*read)(MPI_Comm, const char *option, const char *text, Beam);
  } table[] = {{BEAM_WAIST, "-beam_waist", "waist", options->waist, ReadWaist},
               {BEAM_CENTER, "-beam_center", "centre", options->center, ReadCenter},
               {BEAM_MOMENT, "-beam_moment", "moment", options->moment, ReadMoment},
               {BEAM_FILE, "-beam_file", "from", options->file, ReadFile}};
  int row = 0;

  PetscFunctionBegin;
  if (options->kind) PetscCall(ParseName("-beam", options->kind, BeamKinds, sizeof(BeamKind), &row));
  const BeamKind *kind = beam->kind = &BeamKinds[row];
  for (int n = 0; n < LENGTH_OF(table); n++) {
    Require(!table[n].text || (kind->needs | kind->allows) & table[n].flag, "%s does not apply to -beam %s",
            table[n].name, kind->name);
    Require(table[n].text || !(kind->needs & table[n].flag), "-beam %s needs %s", kind->name, table[n].name);
  }
  PetscCall(PetscStrncpy(beam->description, kind->title, sizeof beam->description));
  for (int n = 0; n < LENGTH_OF(table); n++) {
    if (!table[n].text) continue;
    PetscCall(table[n].read(comm, table[n].name, table[n].text, beam));
    const size_t used = strlen(beam->description);
    (void)snprintf(beam->description + used, sizeof beam->description - used, ", %s %s", table[n].label, table[n].text);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode BeamCreate(MPI_Comm comm, const BeamOptions *options, Beam *beam)
{
  PetscFunctionBegin;
  PetscCall(PetscNew(beam));
  const PetscErrorCode code = BeamSetUp(comm, options, *beam);
  if (code) PetscCall(BeamDestroy(beam));
  PetscFunctionReturn(code);
}

PetscErrorCode BeamDestroy(Beam *beam)
{
  PetscFunctionBegin;
  if (*beam) PetscCall(RowsClear(&(*beam)->samples));
  PetscCall(PetscFree(*beam));
  PetscFunctionReturn(PETSC_SUCCESS);
}

const char *BeamName(Beam beam) { return BeamKindOf(beam)->name; }
const char *BeamDescription(Beam beam) { return beam ? beam->description : BeamKinds[0].title; }
PetscBool BeamIsPlane(Beam beam) { return BeamKindOf(beam) == BeamKinds; }
PetscBool BeamFollowsWave(Beam beam) { return !(BeamKindOf(beam)->needs & (BEAM_MOMENT | BEAM_FILE)); }
PetscBool BeamIsKnownEverywhere(Beam beam) { return BeamKindOf(beam)->field != NULL; }
PetscBool BeamIsEmitter(Beam beam) { return (BeamKindOf(beam)->needs & BEAM_MOMENT) != 0; }

uint64_t BeamHash(Beam beam)
{
  uint64_t hash = HashText(HASH_START, BeamName(beam));

  if (BeamIsPlane(beam)) return hash;
  hash = HashReals(hash, 1, &beam->waist);
  hash = HashReals(hash, 3, beam->center);
  hash = HashReals(hash, 6, (const PetscReal *)beam->moment);
  return HashReals(hash, beam->samples.count * beam->samples.columns, beam->samples.values);
}

PetscErrorCode BeamCheck(Beam beam, Lattice lattice, PetscReal voxel_size)
{
  const BeamKind *kind = BeamKindOf(beam);

  PetscFunctionBegin;
  for (int axis = 0; beam && axis < 3; axis++)
    Require(fabs(beam->center[axis]) <= FARTHEST_CENTER * voxel_size,
            "-beam_center is over %.0e voxels from the particle, too far for phases to keep their digits",
            FARTHEST_CENTER);
  if (kind->check) PetscCall(kind->check(beam, lattice, voxel_size));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode IncidentAdvise(const Incident *incident, Lattice lattice, Warnings *warnings)
{
  const BeamKind *kind = BeamKindOf(incident->beam);
  return kind->advise ? kind->advise(incident, lattice, warnings) : PETSC_SUCCESS;
}
