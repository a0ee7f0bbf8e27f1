/* Wavefront OBJ meshes. Lines with other keywords than those below do not bear on the shape. */
#include "particle/readers/polygons.h"

#include <strings.h>

PetscBool IsObj(const ParticleInput *input)
{
  for (const LineForm *line = input->lines; line < input->lines + PREVIEW_LINES; line++)
    if (!strcasecmp(line->word, "v") && line->later_numbers && line->fields > 2) return PETSC_TRUE;
  return PETSC_FALSE;
}

/* A corner is v, v/vt, v//vn or v/vt/vn, and counts from 1, or back from the latest vertex. */
static PetscErrorCode ReadFace(Scanner *scanner, Polygons *mesh)
{
  const GlobalIndex known = mesh->vertex_count;

  PetscFunctionBegin;
  for (;;) {
    const char *word;
    char digits[41] = "";
    GlobalIndex number;
    PetscCall(ScannerNextWord(scanner, &word));
    if (!*word) PetscFunctionReturn(PolygonsEndFace(mesh, scanner));
    memcpy(digits, word, PetscMin(strcspn(word, "/"), sizeof digits - 1));
    Require(TextToInteger(digits, &number) && number && llabs(number) <= known,
            AT_LINE "'%s' is not the number of one of the %" PetscInt64_FMT " vertices above", HERE(mesh->input),
            digits, known);
    PetscCall(PolygonsAddCorner(mesh, number > 0 ? number - 1 : known + number));
  }
}

static PetscErrorCode ReadStatements(const char *part_keyword, Polygons *mesh)
{
  Scanner scanner = {.input = mesh->input, .has_backslash = PETSC_TRUE};

  PetscFunctionBegin;
  TextRewind(mesh->input->text);
  for (;;) {
    PetscCall(ScannerNextLine(&scanner));
    if (!scanner.rest) break;
    const char *keyword = ScannerWord(&scanner);
    if (!strcasecmp(keyword, "v")) PetscCall(PolygonsReadVertex(mesh, &scanner, AS_TEXT));
    else if (!strcasecmp(keyword, "f")) PetscCall(ReadFace(&scanner, mesh));
    else if (!strcasecmp(keyword, part_keyword)) PolygonsSetPart(mesh, mesh->count, 0, ScannerRest(&scanner));
    else
      Require(strcasecmp(keyword, "surf") != 0,
              AT_LINE "free-form surfaces are not supported: export the shape as polygons", HERE(mesh->input));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The parts are the materials if there are several, else the objects, else the groups. */
static PetscErrorCode ReadParts(Polygons *mesh)
{
  static const char *const others[] = {"o", "g"};

  PetscFunctionBegin;
  PetscCall(ReadStatements("usemtl", mesh));
  if (PolygonsCountParts(mesh) > 1) PetscCall(WarnOfOneMaterial(mesh->input, "materials (usemtl)"));
  for (int i = 0; i < LENGTH_OF(others) && PolygonsCountParts(mesh) < 2 && WantsParts(mesh->input); i++) {
    PetscCall(PolygonsClear(mesh));
    PetscCall(ReadStatements(others[i], mesh));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadObj(const ParticleInput *input, Particle particle)
{
  Polygons mesh = {.input = input};
  return PolygonsFinish(&mesh, ReadParts(&mesh), "an OBJ", particle);
}
