/* IFDDA's arbitrary objects: the size of a box, the side of its voxels, the centres of them all, and then in the same
   order their permittivities, each as (re,im), or as nine of those for a tensor. */
#include "particle/readers/sitelist.h"

#define LEAST_NANOMETRES 0.01 /* IFDDA reads nm, but files in metres are about, and have a side below this */

PetscBool IsIfdda(const ParticleInput *input)
{
  const LineForm *lines = input->lines;

  while (!lines->numbers && lines < input->lines + MAX_TITLE_LINES) lines++;
  return lines[0].numbers == 3 && lines[0].is_whole && lines[1].numbers == 1 && lines[2].numbers == 3;
}

typedef struct {
  ListLine line;
  PetscReal side;
  SiteList box, matter;
  PetscScalar *values;
  GlobalIndex value_count, value_room;
  int domains, triples[MAX_DOMAINS][3];
} Reader;

static PetscErrorCode ReadHeader(Reader *reader, GlobalIndex *cells)
{
  ListLine *line = &reader->line;

  PetscFunctionBegin;
  while (!ListLineNumbers(line, 0)) PetscCall(ListLineNext(line));
  *cells = 1;
  for (int axis = 0; axis < 3; axis++) {
    int size;
    PetscCall(ListLineWhole(line, axis, "size of the box", 1, MAX_SITES, &size));
    *cells *= size;
    Require(*cells <= MAX_SITES, "%s has more than the limit of %d voxels", line->input->name, MAX_SITES);
  }
  PetscCall(ListLineNext(line));
  reader->side = line->value[0];
  Require(IsUsableLength(reader->side), AT_LINE "the side of a voxel is %g, not a positive length", HERE(line->input),
          reader->side);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadCenters(Reader *reader, GlobalIndex cells)
{
  ListLine *line = &reader->line;
  PetscReal first[3];

  PetscFunctionBegin;
  for (GlobalIndex n = 0; n < cells; n++) {
    PetscCall(ListLineNext(line));
    Require(ListLineNumbers(line, 0) == 3,
            AT_LINE "expected centre %" PetscInt64_FMT " of the %" PetscInt64_FMT " in IFDDA's box", HERE(line->input),
            n + 1, cells);
    if (!n) memcpy(first, line->value, sizeof first);
    ListedSite site = {.line = (uint32_t)TextLineNumber(line->input->text)};
    for (int axis = 0; axis < 3; axis++) {
      const PetscReal steps = (line->value[axis] - first[axis]) / reader->side;
      Require(fabs(steps - round(steps)) < 0.1 && fabs(steps) <= MAX_INDEX,
              AT_LINE "the centre is off the lattice of voxels of side %g", HERE(line->input), reader->side);
      site.index[axis] = (int)round(steps);
    }
    PetscCall(SiteListAdd(&reader->box, line->input->name, site));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadPermittivities(Reader *reader)
{
  ListLine *line = &reader->line;
  const GlobalIndex cells = reader->box.count;

  PetscFunctionBegin;
  for (;;) {
    PetscCall(ListLineNext(line));
    if (!line->count) break;
    Require(ListLineNumbers(line, 0) == 2, AT_LINE "expected a permittivity, as (2.25,0.1)", HERE(line->input));
    PetscCall(MakeRoom(reader->value_count, sizeof *reader->values, &reader->value_room, &reader->values));
    reader->values[reader->value_count++] =
        PetscCMPLX(line->value[0], line->value[1] + 0.0); /* never a negative zero */
  }
  Require(reader->value_count == cells || reader->value_count == 9 * cells,
          "%s has %" PetscInt64_FMT " permittivities, but its %" PetscInt64_FMT " voxels need one each, or nine",
          line->input->name, reader->value_count, cells);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindDiagonal(const Reader *reader, GlobalIndex cell, PetscScalar diagonal[3])
{
  const PetscBool is_tensor = reader->value_count > reader->box.count;
  const PetscScalar *values = reader->values + (is_tensor ? 9 * cell : cell);

  PetscFunctionBegin;
  for (int axis = 0; axis < 3; axis++) diagonal[axis] = values[is_tensor ? 4 * axis : 0];
  for (int i = 0; i < 9 && is_tensor; i++)
    Require(i % 4 == 0 || values[i] == 0,
            "%s: the permittivity of voxel %" PetscInt64_FMT " is not diagonal along x, y and z",
            reader->line.input->name, cell + 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode FindDomain(Reader *reader, const PetscScalar diagonal[3], Particle particle, int *domain)
{
  const ParticleInput *input = reader->line.input;
  int triple[3];

  PetscFunctionBegin;
  for (int axis = 0; axis < 3; axis++)
    PetscCall(OwnIndexToMaterial(input, csqrt(diagonal[axis]), particle, &triple[axis]));
  for (*domain = 0; *domain < reader->domains; ++*domain)
    if (!memcmp(reader->triples[*domain], triple, sizeof triple)) PetscFunctionReturn(PETSC_SUCCESS);
  Require(reader->domains < MAX_DOMAINS, "%s has more than the limit of %d different permittivities", input->name,
          MAX_DOMAINS);
  memcpy(reader->triples[reader->domains++], triple, sizeof triple);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Lists either the voxels of vacuum or the others. */
static PetscErrorCode ListVoxels(Reader *reader, PetscBool of_vacuum, Particle particle)
{
  PetscFunctionBegin;
  for (GlobalIndex n = 0; n < reader->box.count; n++) {
    ListedSite site = reader->box.sites[n];
    PetscScalar diagonal[3];
    PetscCall(FindDiagonal(reader, n, diagonal));
    if ((diagonal[0] == 1 && diagonal[1] == 1 && diagonal[2] == 1) != of_vacuum) continue;
    PetscCall(FindDomain(reader, diagonal, particle, &site.domain));
    PetscCall(SiteListAdd(&reader->matter, reader->line.input->name, site));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Where the file's own permittivities are used, vacuum is a material too, since the host may be another. */
static PetscErrorCode ReadObject(Reader *reader, Particle particle)
{
  const ParticleInput *input = reader->line.input;
  GlobalIndex cells = 0;

  PetscFunctionBegin;
  PetscCall(ReadHeader(reader, &cells));
  PetscCall(ReadCenters(reader, cells));
  PetscCall(ReadPermittivities(reader));
  PetscCall(ListVoxels(reader, PETSC_FALSE, particle));
  if (!input->options.materials) PetscCall(ListVoxels(reader, PETSC_TRUE, particle));
  Require(reader->matter.count, "%s holds no voxels but those of vacuum", input->name);
  SummaryBegin(input, SOURCE_VOXELS, PhraseOf("an IFDDA object"), particle);
  PetscCall(SiteListToLattice(&reader->matter, input->name, &particle->voxels));
  memcpy(particle->voxels->domain_material, reader->triples, reader->domains * sizeof *reader->triples);
  particle->spacing = reader->side;
  if (input->options.unit == 0) particle->unit = reader->side < LEAST_NANOMETRES ? 1e6 : 1e-3;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadIfdda(const ParticleInput *input, Particle particle)
{
  Reader reader = {.line.input = input};

  PetscFunctionBegin;
  const PetscErrorCode code = ReadObject(&reader, particle);
  PetscCall(PetscFree(reader.box.sites));
  PetscCall(PetscFree(reader.matter.sites));
  PetscCall(PetscFree(reader.values));
  PetscFunctionReturn(code);
}
