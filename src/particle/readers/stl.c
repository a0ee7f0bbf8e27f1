/* STL meshes, as text or binary. Each solid of a text is a part. */
#include "particle/readers/polygons.h"

#include <strings.h>

enum { HEADER_BYTES = 84, FACET_BYTES = 50 };

static const NumberType Float32 = {'f', 4}, Count = {'u', 4}, Attribute = {'u', 2};

/* Makes a face of the vertices, and forgets them. */
static PetscErrorCode EndFacet(const Scanner *scanner, Polygons *mesh)
{
  PetscFunctionBegin;
  for (GlobalIndex n = 0; n < mesh->vertex_count; n++) PetscCall(PolygonsAddCorner(mesh, n));
  PetscCall(PolygonsEndFace(mesh, scanner));
  mesh->vertex_count = 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ---- Text */

PetscBool IsTextStl(const ParticleInput *input)
{
  for (const LineForm *line = input->lines; line < input->lines + PREVIEW_LINES; line++)
    if (!strcasecmp(line->word, "vertex") && line->later_numbers && line->fields > 2) return PETSC_TRUE;
  return PETSC_FALSE;
}

static PetscErrorCode ReadStatements(Polygons *mesh)
{
  Scanner scanner = {.input = mesh->input};

  PetscFunctionBegin;
  for (GlobalIndex solids = 0;;) {
    PetscCall(ScannerNextLine(&scanner));
    if (!scanner.rest) PetscFunctionReturn(PETSC_SUCCESS);
    const char *keyword = ScannerWord(&scanner);
    if (!strcasecmp(keyword, "vertex")) PetscCall(PolygonsReadVertex(mesh, &scanner, AS_TEXT));
    else if (!strcasecmp(keyword, "endloop")) PetscCall(EndFacet(&scanner, mesh));
    else if (!strcasecmp(keyword, "solid")) PolygonsSetPart(mesh, mesh->count, ++solids, ScannerRest(&scanner));
  }
}

PetscErrorCode ReadTextStl(const ParticleInput *input, Particle particle)
{
  Polygons mesh = {.input = input};
  return PolygonsFinish(&mesh, ReadStatements(&mesh), "an STL", particle);
}

/* ---- Binary */

static size_t CountFacets(const ParticleInput *input)
{
  return (size_t)BinaryNumber(input->bytes + HEADER_BYTES - Count.bytes, Count, PETSC_FALSE);
}

/* Its normal is a unit vector, or is left zero above corners that are not. */
static PetscBool LooksLikeFacet(const char *facet)
{
  PetscReal normal = 0, corners = 0;

  for (int i = 0; i < 12; i++) {
    const PetscReal value = BinaryNumber(facet + i * Float32.bytes, Float32, PETSC_FALSE);
    *(i < 3 ? &normal : &corners) += value * value;
  }
  return (normal == 0 || fabs(normal - 1) < 1e-3) && corners > 1e-40 && corners < 1e40;
}

/* There is no signature, and the header may start with "solid" as the text does. So the file is known by a count of
   facets that fits its size, or else by its first facet. Text has a count of 0x09090909 or more, unless it is wide. */
PetscBool IsBinaryStl(const ParticleInput *input)
{
  if (input->size < HEADER_BYTES + FACET_BYTES) return PETSC_FALSE;
  if (InputStartsWith(input, "\xff\xfe") || InputStartsWith(input, "\xfe\xff")) return PETSC_FALSE;
  const size_t count = CountFacets(input);
  if (count == (input->size - HEADER_BYTES) / FACET_BYTES) return PETSC_TRUE;
  return count && count < 0x09090909 && LooksLikeFacet(input->bytes + HEADER_BYTES);
}

static PetscErrorCode ReadFacets(Polygons *mesh)
{
  const ParticleInput *input = mesh->input;
  const size_t count = CountFacets(input), needed = HEADER_BYTES + FACET_BYTES * count;
  Scanner scanner = {.input = input, .at = HEADER_BYTES};

  PetscFunctionBegin;
  Require(input->size >= needed, "%s: as a binary STL of %zu triangles it should have %zu bytes, but it has %zu",
          input->name, count, needed, input->size);
  if (input->size >= needed + FACET_BYTES)
    PetscCall(WarningsAdd(input->warnings, "%s: %zu bytes after the %zu triangles that its header counts are ignored",
                          input->name, input->size - needed, count));
  for (size_t n = 0; n < count; n++) {
    PetscCall(ScannerSkip(&scanner, Float32, 3)); /* the normal */
    for (int corner = 0; corner < 3; corner++) PetscCall(PolygonsReadVertex(mesh, &scanner, Float32));
    PetscCall(ScannerSkip(&scanner, Attribute, 1));
    PetscCall(EndFacet(&scanner, mesh));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadBinaryStl(const ParticleInput *input, Particle particle)
{
  Polygons mesh = {.input = input};
  return PolygonsFinish(&mesh, ReadFacets(&mesh), "a binary STL", particle);
}
