/* ADDA's geometry files, and the shape files of DDSCAT 6 and 7. */
#include "particle/readers/reader.h"

#include "base/error.h"
#include "particle/readers/sitelist.h"

#include <strings.h>

enum { MAX_INDEX = 1000000000, MAX_FIELDS = 10, MAX_TITLE_LINES = 8 };

typedef struct {
  int count; /* 0 after the last line */
  char *text[MAX_FIELDS];
  PetscReal value[MAX_FIELDS];
  PetscBool is_number[MAX_FIELDS];
} Fields;

typedef struct {
  Text text;
  Warnings *warnings;
  Fields fields; /* of the line at hand */
  SiteList list;
  int domains, triples[MAX_DOMAINS][3]; /* DDSCAT's sets of materials, as they turn up */
} Reader;

#define HERE(reader) TextName((reader)->text), TextLineNumber((reader)->text)

/* Goes to the next line that is neither blank nor a comment. */
static PetscErrorCode Advance(Reader *reader)
{
  Fields *fields = &reader->fields;
  char *line;

  PetscFunctionBegin;
  do {
    PetscCall(TextNextLine(reader->text, &line));
    fields->count = line ? TextSplit(line, " \t,;=\"", MAX_FIELDS, fields->text) : 0;
  } while (line && (!fields->count || *fields->text[0] == '#'));
  fields->count = PetscMin(fields->count, MAX_FIELDS);
  for (int i = 0; i < fields->count; i++) fields->is_number[i] = TextToReal(fields->text[i], &fields->value[i]);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* How many numbers follow each other from a field on. */
static int Numbers(const Fields *fields, int first)
{
  int end = first;
  while (end < fields->count && fields->is_number[end]) end++;
  return end - first;
}

static PetscErrorCode ReadWhole(const Reader *reader, int field, const char *what, int least, int most, int *whole)
{
  const Fields *fields = &reader->fields;

  PetscFunctionBegin;
  Require(field < fields->count, AT_LINE "the %s is missing", HERE(reader), what);
  const PetscReal value = fields->is_number[field] ? fields->value[field] : NAN;
  Require(value >= least && value <= most && fabs(value - round(value)) < 1e-3,
          AT_LINE "the %s '%.40s' is not a whole number from %d to %d", HERE(reader), what, fields->text[field], least,
          most);
  *whole = (int)round(value);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadIndices(const Reader *reader, int first, ListedSite *site)
{
  PetscFunctionBegin;
  *site = (ListedSite){.line = (uint32_t)TextLineNumber(reader->text)};
  for (int axis = 0; axis < 3; axis++) {
    static const char *const names[] = {"x index", "y index", "z index"};
    PetscCall(ReadWhole(reader, first + axis, names[axis], -MAX_INDEX, MAX_INDEX, &site->index[axis]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ---- ADDA */

/* Steps over any title, and reads the line Nmat=N; *declared is 0 without one. */
static PetscErrorCode ReadAddaHeader(Reader *reader, int *declared)
{
  const Fields *fields = &reader->fields;

  PetscFunctionBegin;
  *declared = 0;
  PetscCall(Advance(reader));
  for (int titles = 0; fields->count && !fields->is_number[0] && titles < MAX_TITLE_LINES; titles++) {
    if (!strcasecmp(fields->text[0], "Nmat")) PetscCall(ReadWhole(reader, 1, "Nmat", 1, MAX_DOMAINS, declared));
    else if (Numbers(fields, 1) >= 2) PetscFunctionReturn(PETSC_SUCCESS); /* a row with a slip in it */
    else
      PetscCall(
          WarningsAdd(reader->warnings, AT_LINE "skipped as a title; the columns are read as x, y, z", HERE(reader)));
    PetscCall(Advance(reader));
  }
  Require(fields->count && fields->is_number[0],
          "%s holds no voxels: it is not an ADDA or DDSCAT shape file, nor an OBJ or STL mesh", TextName(reader->text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadAdda(Reader *reader, Particle particle)
{
  const char *name = TextName(reader->text);
  int declared;

  PetscFunctionBegin;
  PetscCall(ReadAddaHeader(reader, &declared));
  while (reader->fields.count) {
    const int numbers = Numbers(&reader->fields, 0);
    int material = 1;
    ListedSite site;
    Require(declared || numbers <= 3,
            AT_LINE "%d numbers, but a voxel has 3; a column of materials needs a line Nmat=N above the rows, and a "
                    "list of spheres needs -shape cluster -shape_spheres FILE",
            HERE(reader), numbers);
    Require(numbers <= 4, AT_LINE "%d numbers, but a voxel has 4: x, y, z and the material", HERE(reader), numbers);
    PetscCall(ReadIndices(reader, 0, &site));
    if (declared) PetscCall(ReadWhole(reader, 3, "material", 1, MAX_DOMAINS, &material));
    site.domain = material - 1;
    PetscCall(SiteListAdd(&reader->list, site));
    PetscCall(Advance(reader));
  }
  PetscCall(SiteListToLattice(&reader->list, name, &particle->voxels));
  if (declared && declared != particle->voxels->domains)
    PetscCall(WarningsAdd(reader->warnings, "%s says Nmat=%d, but its largest material is %d, and that counts", name,
                          declared, particle->voxels->domains));
  (void)snprintf(particle->summary, sizeof particle->summary, "%.300s, an ADDA voxel list", name);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ---- DDSCAT */

typedef struct {
  PetscReal sites;
  PetscReal a1[3], a2[3], spacing[3], offset[3];
  int version; /* 0 if the file is not DDSCAT's */
} Header;

/* The label before the indices may be anything, such as the stars of a Fortran overflow. */
static PetscBool IsDdscatRow(const Fields *fields) { return Numbers(fields, 1) >= 6; }

/* Labels vary, so the header is known by its form: a line of one number, then three lines of three. Stops at the first
   row. */
static PetscErrorCode ReadDdscatHeader(Reader *reader, Header *header)
{
  const Fields *fields = &reader->fields;
  PetscReal *vectors[] = {header->a1, header->a2, header->spacing, header->offset};
  int found = -1; /* vectors since the count */

  PetscFunctionBegin;
  *header = (Header){0};
  for (int line = 0; line < MAX_TITLE_LINES + 5; line++) {
    PetscCall(Advance(reader));
    const int numbers = Numbers(fields, 0);
    if (found >= 0 && found < 4 && numbers >= 3 && !IsDdscatRow(fields))
      memcpy(vectors[found++], fields->value, sizeof header->a1);
    else if (found >= 3) break;
    else found = numbers == 1 ? 0 : -1;
    if (numbers == 1) header->sites = fields->value[0];
  }
  if (found < 3) PetscFunctionReturn(PETSC_SUCCESS);
  header->version = found + 3;
  if (fields->count && !fields->is_number[0] && !IsDdscatRow(fields)) PetscCall(Advance(reader)); /* the caption */
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsIsotropic(const int triple[3]) { return triple[0] == triple[1] && triple[1] == triple[2]; }

/* The number of the row's three materials among the triples seen. */
static PetscErrorCode ReadTriple(Reader *reader, int *domain)
{
  const Fields *fields = &reader->fields;
  int triple[3];

  PetscFunctionBegin;
  for (int axis = 0; axis < 3; axis++) {
    PetscCall(ReadWhole(reader, 4 + axis, "material", 1, MAX_DOMAINS, &triple[axis]));
    triple[axis]--;
  }
  for (int i = 7; !IsIsotropic(triple) && i < 7 + Numbers(fields, 7); i++)
    Require(fields->value[i] == 0,
            AT_LINE "the row has angles that turn its anisotropic material; only materials diagonal along x, y and z "
                    "are supported",
            HERE(reader));
  for (*domain = 0; *domain < reader->domains; ++*domain)
    if (!memcmp(reader->triples[*domain], triple, sizeof triple)) PetscFunctionReturn(PETSC_SUCCESS);
  Require(reader->domains < MAX_DOMAINS, AT_LINE "more than the limit of %d sets of materials", HERE(reader),
          MAX_DOMAINS);
  memcpy(reader->triples[reader->domains++], triple, sizeof triple);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Reads to the end, or to the words that follow as many rows as the header promised. */
static PetscErrorCode ReadDdscatRows(Reader *reader, const Header *header)
{
  const Fields *fields = &reader->fields;

  PetscFunctionBegin;
  while (fields->count && ((PetscReal)reader->list.count < header->sites || IsDdscatRow(fields))) {
    ListedSite site;
    PetscCall(ReadIndices(reader, 1, &site));
    PetscCall(ReadTriple(reader, &site.domain));
    PetscCall(SiteListAdd(&reader->list, site));
    PetscCall(Advance(reader));
  }
  Require((PetscReal)reader->list.count == header->sites,
          "%s: the DDSCAT header gives NAT = %.15g sites, but the file has %" PetscInt64_FMT, TextName(reader->text),
          header->sites, reader->list.count);
  Require(reader->list.count, "%s holds no voxels", TextName(reader->text));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int TripleRank(const int triple[3]) { return (triple[0] * MAX_DOMAINS + triple[1]) * MAX_DOMAINS + triple[2]; }

/* An isotropic material keeps its number as a domain. Anisotropic triples follow the last of those, in rising order. */
static PetscErrorCode NumberDomains(Reader *reader, int number[MAX_DOMAINS])
{
  int(*triples)[3] = reader->triples, first_free = 0;

  PetscFunctionBegin;
  for (int a = 0; a < reader->domains; a++)
    if (IsIsotropic(triples[a])) first_free = PetscMax(first_free, triples[a][0] + 1);
  for (int a = 0; a < reader->domains; a++) {
    number[a] = IsIsotropic(triples[a]) ? triples[a][0] : first_free;
    for (int b = 0; b < reader->domains && !IsIsotropic(triples[a]); b++)
      number[a] += !IsIsotropic(triples[b]) && TripleRank(triples[b]) < TripleRank(triples[a]);
    Require(number[a] < MAX_DOMAINS, "%s has more than the limit of %d sets of materials", TextName(reader->text),
            MAX_DOMAINS);
  }
  for (GlobalIndex n = 0; n < reader->list.count; n++)
    reader->list.sites[n].domain = number[reader->list.sites[n].domain];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool PointsAlong(const PetscReal v[3], int axis)
{
  return fabs(v[(axis + 1) % 3]) + fabs(v[(axis + 2) % 3]) < 1e-6 * v[axis];
}

/* Tells what the header holds that the lattice does not. */
static PetscErrorCode NoteFrame(const Reader *reader, const Header *header)
{
  const char *name = TextName(reader->text);
  const PetscReal *a1 = header->a1, *a2 = header->a2;
  PetscReal center[3], distance = 0;

  PetscFunctionBegin;
  if (!PointsAlong(a1, 0) || !PointsAlong(a2, 1))
    PetscCall(
        WarningsAdd(reader->warnings,
                    "%s: the target axes a1 = (%g,%g,%g) and a2 = (%g,%g,%g) are not applied; directions refer to "
                    "the axes of the indices, so light along a1 is -direction %g,%g,%g",
                    name, a1[0], a1[1], a1[2], a2[0], a2[1], a2[2], a1[0], a1[1], a1[2]));
  if (header->spacing[0] != 1)
    PetscCall(WarningsAdd(reader->warnings, "%s: the lattice spacings, all %g, do not scale the particle", name,
                          header->spacing[0]));
  for (int axis = 0; axis < 3; axis++) {
    center[axis] = header->offset[axis] + 0.5 * reader->list.low[axis] + 0.5 * reader->list.high[axis];
    distance += fabs(center[axis]);
  }
  if (header->version == 7 && distance > 1e-3)
    PetscCall(
        WarningsAdd(reader->warnings,
                    "%s: the lattice offset is not applied; the origin of phases and positions is the centre of the "
                    "box, which the file puts at (%g,%g,%g) voxels",
                    name, center[0], center[1], center[2]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadDdscat(Reader *reader, const Header *header, Particle particle)
{
  const char *name = TextName(reader->text);
  const PetscReal *spacing = header->spacing;
  PetscBool isotropic = PETSC_TRUE;
  int number[MAX_DOMAINS] = {0};

  PetscFunctionBegin;
  Require(fabs(spacing[1] - spacing[0]) + fabs(spacing[2] - spacing[0]) < 1e-6 * spacing[0],
          "%s: the DDSCAT header's lattice spacings are %g, %g and %g, but only cubic voxels are supported", name,
          spacing[0], spacing[1], spacing[2]);
  PetscCall(ReadDdscatRows(reader, header));
  PetscCall(NumberDomains(reader, number));
  PetscCall(SiteListToLattice(&reader->list, name, &particle->voxels));
  for (int a = 0; a < reader->domains; a++) {
    memcpy(particle->voxels->domain_material[number[a]], reader->triples[a], sizeof reader->triples[a]);
    isotropic = isotropic && IsIsotropic(reader->triples[a]);
  }
  PetscCall(NoteFrame(reader, header));
  (void)snprintf(particle->summary, sizeof particle->summary, "%.300s, a DDSCAT %d voxel list%s", name, header->version,
                 isotropic ? "" : " with anisotropic rows");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadEither(Reader *reader, Particle particle)
{
  Header header;

  PetscFunctionBegin;
  TextRewind(reader->text);
  PetscCall(ReadDdscatHeader(reader, &header));
  if (header.version) PetscFunctionReturn(ReadDdscat(reader, &header, particle));
  TextRewind(reader->text);
  PetscFunctionReturn(ReadAdda(reader, particle));
}

PetscErrorCode ReadVoxelList(Text text, Warnings *warnings, Particle particle)
{
  Reader reader = {.text = text, .warnings = warnings};

  PetscFunctionBegin;
  particle->source = SOURCE_VOXELS;
  const PetscErrorCode code = ReadEither(&reader, particle);
  PetscCall(PetscFree(reader.list.sites));
  PetscFunctionReturn(code);
}
