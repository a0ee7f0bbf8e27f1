/* Geomview's OFF meshes: a keyword, the counts, a line for each vertex and a line for each face. Normals, colours and
   texture coordinates may follow in those lines. */
#include "particle/readers/polygons.h"

#include <strings.h>

/* The keyword is [ST][C][N][4][n]OFF. Some programs write the first count straight after it. Null for other words. */
static const char *AfterKeyword(const char *word)
{
  const char *at = word + strspn(word, "STCN4stcn");
  if (strncasecmp(at, "OFF", 3) != 0) return NULL;
  at += 3;
  return at[strspn(at, "0123456789")] ? NULL : at;
}

PetscBool IsOff(const ParticleInput *input)
{
  const LineForm *first = input->lines;
  return AfterKeyword(first->word) && (first->fields <= 2 || first->later_numbers);
}

static PetscErrorCode ReadCounts(Scanner *scanner, GlobalIndex *vertices, GlobalIndex *faces)
{
  PetscFunctionBegin;
  PetscCall(ScannerNextRow(scanner));
  const char *keyword = ScannerWord(scanner), *joined = AfterKeyword(keyword);
  Require(joined && !memchr(keyword, '4', joined - keyword) && !strstr(keyword, "nOFF"),
          "%s: '%.40s' is not supported: export the mesh as plain OFF", ScannerPlace(scanner).text, keyword);
  scanner->spans_lines = PETSC_TRUE;
  if (!TextToInteger(joined, vertices))
    PetscCall(ScannerWhole(scanner, AS_TEXT, "number of vertices", 0, MAX_VERTICES, vertices));
  PetscCall(ScannerWhole(scanner, AS_TEXT, "number of faces", 0, MAX_TRIANGLES, faces));
  scanner->spans_lines = PETSC_FALSE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadRows(Polygons *mesh)
{
  Scanner scanner = {.input = mesh->input};
  GlobalIndex vertices, faces;

  PetscFunctionBegin;
  PetscCall(ReadCounts(&scanner, &vertices, &faces));
  for (GlobalIndex n = 0; n < vertices + faces; n++) {
    PetscCall(ScannerNextRow(&scanner));
    if (n < vertices) PetscCall(PolygonsReadVertex(mesh, &scanner, AS_TEXT));
    else PetscCall(PolygonsReadFace(mesh, &scanner, AS_TEXT, AS_TEXT));
  }
  PetscCall(ScannerNextLine(&scanner));
  Require(!scanner.rest, "%s: more follows the %" PetscInt64_FMT " faces that the header counts",
          ScannerPlace(&scanner).text, faces);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadOff(const ParticleInput *input, Particle particle)
{
  Polygons mesh = {.input = input};
  return PolygonsFinish(&mesh, ReadRows(&mesh), "an OFF", particle);
}
