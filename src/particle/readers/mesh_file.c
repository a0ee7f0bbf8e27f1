/* Wavefront OBJ files, and STL files as text or binary. */
#include "particle/readers/reader.h"

#include "base/error.h"
#include "particle/mesh.h"

#include <strings.h>

enum { MAX_TRIANGLES = 20000000, STL_HEADER_BYTES = 84, STL_FACET_BYTES = 50, LINES_TO_RECOGNIZE = 1000 };

typedef struct {
  PetscReal (*at)[3];
  GlobalIndex count, room;
} Points;

typedef struct {
  const char *name;
  Text text;
  Warnings *warnings;
  Points vertices;    /* of an OBJ file, or of the STL facet at hand */
  Points corners;     /* of the triangles */
  char material[128]; /* the latest that an OBJ file has named */
} Reader;

#define HERE(reader) (reader)->name, TextLineNumber((reader)->text)

static PetscErrorCode PointsAdd(Points *points, const char *name, const PetscReal point[3])
{
  PetscFunctionBegin;
  Require(points->count < 3 * MAX_TRIANGLES, "%s has more than the limit of %d triangles", name, MAX_TRIANGLES);
  if (points->count == points->room) {
    points->room = 2 * points->room + 256;
    PetscCall(PetscRealloc(points->room * sizeof *points->at, &points->at));
  }
  memcpy(points->at[points->count++], point, sizeof *points->at);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Polygons are cut into fans. That is right also for concave ones, since what sticks out cancels in the winding. */
static PetscErrorCode AddTriangle(Reader *reader, GlobalIndex a, GlobalIndex b, GlobalIndex c)
{
  const GlobalIndex corners[3] = {a, b, c};

  PetscFunctionBegin;
  for (int i = 0; i < 3; i++) PetscCall(PointsAdd(&reader->corners, reader->name, reader->vertices.at[corners[i]]));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Cuts the next word off a line; it is empty at the end of the line or at a comment. */
static char *NextWord(char **rest)
{
  char *word = *rest + strspn(*rest, " \t");
  if (*word == '#') *word = 0;
  *rest = word + strcspn(word, " \t");
  if (**rest) *(*rest)++ = 0;
  return word;
}

static PetscErrorCode ReadVertex(Reader *reader, char *rest)
{
  PetscReal point[3];

  PetscFunctionBegin;
  for (int axis = 0; axis < 3; axis++) {
    const char *word = NextWord(&rest);
    Require(*word, AT_LINE "a vertex needs three coordinates", HERE(reader));
    Require(TextToReal(word, &point[axis]), AT_LINE "'%.40s' is not a finite number%s", HERE(reader), word,
            strchr(word, ',') ? "; write decimal points, and spaces between numbers" : "");
  }
  PetscCall(PointsAdd(&reader->vertices, reader->name, point));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The next word of a face, which goes on in the next line after a backslash. */
static PetscErrorCode NextCorner(Reader *reader, char **rest, char **word)
{
  PetscFunctionBegin;
  for (*word = NextWord(rest); !strcmp(*word, "\\"); *word = NextWord(rest)) {
    PetscCall(TextNextLine(reader->text, rest));
    Require(*rest, AT_LINE "the file ends inside a face", HERE(reader));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadObjFace(Reader *reader, char *rest)
{
  const GlobalIndex known = reader->vertices.count;
  GlobalIndex first = 0, previous = 0, corners = 0;

  PetscFunctionBegin;
  for (;; corners++) {
    GlobalIndex number;
    char *word;
    PetscCall(NextCorner(reader, &rest, &word));
    if (!*word) break;
    word[strcspn(word, "/")] = 0;
    Require(TextToInteger(word, &number) && number && llabs(number) <= known,
            AT_LINE "'%.40s' is not the number of one of the %" PetscInt64_FMT " vertices above", HERE(reader), word,
            known);
    const GlobalIndex vertex = number > 0 ? number - 1 : known + number;
    if (corners == 0) first = vertex;
    if (corners >= 2) PetscCall(AddTriangle(reader, first, previous, vertex));
    previous = vertex;
  }
  Require(corners >= 3, AT_LINE "a face needs at least three vertices", HERE(reader));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadObjMaterial(Reader *reader, char *rest)
{
  PetscFunctionBegin;
  if (*reader->material && strncmp(reader->material, rest, sizeof reader->material - 1) != 0)
    PetscCall(
        WarningsAdd(reader->warnings, "%s names several materials (usemtl), but a mesh is taken as one", reader->name));
  (void)snprintf(reader->material, sizeof reader->material, "%s", rest);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode RefuseFreeForm(Reader *reader, char *rest PETSC_UNUSED)
{
  Refuse(AT_LINE "free-form surfaces are not supported: export the shape as polygons", HERE(reader));
}

static PetscErrorCode EndStlFacet(Reader *reader, char *rest PETSC_UNUSED)
{
  PetscFunctionBegin;
  Require(reader->vertices.count >= 3, AT_LINE "a facet needs at least three vertices", HERE(reader));
  for (GlobalIndex n = 2; n < reader->vertices.count; n++) PetscCall(AddTriangle(reader, 0, n - 1, n));
  reader->vertices.count = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const char *keyword;
  PetscErrorCode (*read)(Reader *, char *rest);
} Statement;

/* Lines with other keywords do not bear on the shape. The first keyword tells the format. */
typedef struct {
  const char *name;
  Statement statements[4];
} Format;

static const Format Formats[] = {
    {"an OBJ mesh", {{"v", ReadVertex}, {"f", ReadObjFace}, {"usemtl", ReadObjMaterial}, {"surf", RefuseFreeForm}}},
    {"an STL mesh", {{"vertex", ReadVertex}, {"endloop", EndStlFacet}}},
};

/* The format is null if no vertex comes soon. */
static PetscErrorCode Recognize(Text text, const Format **format)
{
  PetscFunctionBegin;
  *format = NULL;
  for (int lines = 0; lines < LINES_TO_RECOGNIZE && !*format;) {
    PetscReal number;
    char *rest;
    PetscCall(TextNextLine(text, &rest));
    if (!rest) break;
    const char *keyword = NextWord(&rest);
    lines += *keyword != 0;
    if (!TextScanReal(NextWord(&rest), &number) || !*NextWord(&rest)) continue;
    for (int i = 0; i < LENGTH_OF(Formats); i++)
      if (!strcasecmp(keyword, Formats[i].statements[0].keyword)) *format = &Formats[i];
  }
  TextRewind(text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadStatements(Reader *reader, const Format *format)
{
  PetscFunctionBegin;
  for (;;) {
    char *rest;
    PetscCall(TextNextLine(reader->text, &rest));
    if (!rest) PetscFunctionReturn(PETSC_SUCCESS);
    const char *keyword = NextWord(&rest);
    for (int i = 0; i < LENGTH_OF(format->statements) && format->statements[i].keyword; i++) {
      if (strcasecmp(keyword, format->statements[i].keyword) != 0) continue;
      PetscCall(format->statements[i].read(reader, rest));
      break;
    }
  }
}

/* Makes the particle, unless reading has ended with an error code, and frees what the reader holds. */
static PetscErrorCode Finish(Reader *reader, PetscErrorCode code, const char *format, Particle particle)
{
  const GlobalIndex count = reader->corners.count / 3;

  PetscFunctionBegin;
  particle->source = SOURCE_MESH;
  (void)snprintf(particle->summary, sizeof particle->summary, "%.300s, %s of %" PetscInt64_FMT " triangles",
                 reader->name, format, count);
  if (!code)
    code =
        MeshCreate(reader->name, count, (const PetscReal *)reader->corners.at, NULL, reader->warnings, &particle->body);
  PetscCall(PetscFree(reader->vertices.at));
  PetscCall(PetscFree(reader->corners.at));
  PetscFunctionReturn(code);
}

PetscErrorCode ReadTextMesh(Text text, Warnings *warnings, Particle particle, PetscBool *found)
{
  Reader reader = {.name = TextName(text), .text = text, .warnings = warnings};
  const Format *format;

  PetscFunctionBegin;
  PetscCall(Recognize(text, &format));
  *found = format != NULL;
  if (format) PetscCall(Finish(&reader, ReadStatements(&reader, format), format->name, particle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static uint32_t LittleEndian(const char *bytes)
{
  uint32_t word = 0;
  for (int i = 3; i >= 0; i--) word = word << 8 | (unsigned char)bytes[i];
  return word;
}

static PetscErrorCode ReadFacets(Reader *reader, const char *bytes, size_t count)
{
  PetscFunctionBegin;
  for (size_t n = 0; n < 3 * count; n++) {
    const char *corner = bytes + STL_HEADER_BYTES + STL_FACET_BYTES * (n / 3) + 12 * (n % 3 + 1); /* after the normal */
    PetscReal point[3];
    for (int axis = 0; axis < 3; axis++) {
      const uint32_t bits = LittleEndian(corner + 4 * axis);
      float value;
      memcpy(&value, &bits, sizeof value);
      point[axis] = value;
    }
    PetscCall(PointsAdd(&reader->corners, reader->name, point));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Binary STL has no signature, and its header may start with "solid" as the text form does. It is known by its count
   of facets, which fits its size. Text gives a count of millions, also in UTF-16; only UTF-32 gives a small one. */
PetscErrorCode ReadBinaryMesh(const char *name, const char *bytes, size_t size, Warnings *warnings, Particle particle,
                              PetscBool *found)
{
  Reader reader = {.name = name, .warnings = warnings};

  PetscFunctionBegin;
  *found = PETSC_FALSE;
  if (size < STL_HEADER_BYTES || !memcmp(bytes, "\xff\xfe", 2) || !memcmp(bytes, "\xfe\xff", 2))
    PetscFunctionReturn(PETSC_SUCCESS);
  const size_t count = LittleEndian(bytes + STL_HEADER_BYTES - 4), needed = STL_HEADER_BYTES + STL_FACET_BYTES * count;
  *found = count && size >= needed && size < needed + STL_FACET_BYTES;
  Require(*found || !count || count >= 1 << 19,
          "%s is not text; as a binary STL of %zu triangles it should have %zu bytes, but it has %zu", name, count,
          needed, size);
  if (*found) PetscCall(Finish(&reader, ReadFacets(&reader, bytes, count), "a binary STL mesh", particle));
  PetscFunctionReturn(PETSC_SUCCESS);
}
