/* Stanford PLY meshes, as text or binary of either byte order. The header lists elements and their properties, and the
   rows of each element follow. The parts are the values of the faces' material_index. */
#include "particle/readers/polygons.h"

#include <strings.h>

enum { MAX_ELEMENTS = 16, MAX_PROPERTIES = 64, MAX_ROWS = 1000000000 };

typedef enum { ROLE_X, ROLE_Y, ROLE_Z, ROLE_CORNERS, ROLE_MATERIAL, ROLE_OTHER } Role;

typedef struct {
  Role role;
  NumberType type, count_type; /* the second has no bytes unless the property is a list */
} Property;

typedef struct {
  PetscBool is_vertex, is_face;
  GlobalIndex rows;
  int count;
  Property properties[MAX_PROPERTIES];
} Element;

typedef struct {
  Scanner scanner;
  Polygons mesh;
  int count;
  Element elements[MAX_ELEMENTS];
} Reader;

#define PLACE(reader) ScannerPlace(&(reader)->scanner).text

static PetscBool IsAmong(const char *word, const char *list) { return TextIsOneOf(word, strlen(word), list); }

PetscBool IsTextPly(const ParticleInput *input)
{
  return IsAmong(input->lines->word, "ply") && input->lines->fields == 1;
}

PetscBool IsBinaryPly(const ParticleInput *input)
{
  const ParticleInput bytes = {.bytes = input->bytes, .size = input->size};
  Scanner scanner = {.input = &bytes};

  if (!InputStartsWith(input, "ply") && !InputStartsWith(input, "PLY")) return PETSC_FALSE;
  while (!ScannerNextLine(&scanner) && scanner.rest)
    if (IsAmong(ScannerWord(&scanner), "format")) return !strncasecmp(ScannerWord(&scanner), "binary_", 7);
  return PETSC_FALSE;
}

static PetscErrorCode ReadType(Reader *reader, const char *word, NumberType *type)
{
  static const struct {
    const char *names;
    NumberType type;
  } types[] = {
      {"char int8", {'i', 1}},     {"uchar uint8", {'u', 1}},    {"short int16", {'i', 2}}, {"ushort uint16", {'u', 2}},
      {"int int32", {'i', 4}},     {"uint uint32", {'u', 4}},    {"int64", {'i', 8}},       {"uint64", {'u', 8}},
      {"float float32", {'f', 4}}, {"double float64", {'f', 8}},
  };

  for (int i = 0; i < LENGTH_OF(types); i++) {
    *type = types[i].type;
    if (IsAmong(word, types[i].names)) return PETSC_SUCCESS;
  }
  Refuse("%s: '%.40s' is not a type of PLY", PLACE(reader), word);
}

static Role FindRole(const Element *element, const char *name, PetscBool is_list)
{
  if (is_list) return element->is_face && IsAmong(name, "vertex_indices vertex_index") ? ROLE_CORNERS : ROLE_OTHER;
  if (element->is_face && IsAmong(name, "material_index")) return ROLE_MATERIAL;
  if (element->is_vertex && IsAmong(name, "x y z")) return (Role)(ROLE_X + (*name | ' ') - 'x');
  return ROLE_OTHER;
}

static PetscErrorCode ReadProperty(Reader *reader)
{
  Scanner *scanner = &reader->scanner;
  Property property = {0};

  PetscFunctionBegin;
  Require(reader->count, "%s: a property comes before any element", PLACE(reader));
  Element *element = &reader->elements[reader->count - 1];
  Require(element->count < MAX_PROPERTIES, "%s: more than the limit of %d properties", PLACE(reader), MAX_PROPERTIES);
  const char *word = ScannerWord(scanner);
  const PetscBool is_list = IsAmong(word, "list");
  if (is_list) PetscCall(ReadType(reader, ScannerWord(scanner), &property.count_type));
  PetscCall(ReadType(reader, is_list ? ScannerWord(scanner) : word, &property.type));
  property.role = FindRole(element, ScannerWord(scanner), is_list);
  element->properties[element->count++] = property;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadElement(Reader *reader)
{
  const char *name = ScannerWord(&reader->scanner);

  PetscFunctionBegin;
  Require(reader->count < MAX_ELEMENTS, "%s: more than the limit of %d elements", PLACE(reader), MAX_ELEMENTS);
  Require(!IsAmong(name, "tristrips"), "%s: triangle strips are not supported: export the mesh with faces",
          PLACE(reader));
  Element *element = &reader->elements[reader->count++];
  element->is_vertex = IsAmong(name, "vertex");
  element->is_face = IsAmong(name, "face");
  PetscCall(ScannerWhole(&reader->scanner, AS_TEXT, "number of rows", 0, MAX_ROWS, &element->rows));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadFormat(Reader *reader)
{
  const char *format = ScannerWord(&reader->scanner);

  PetscFunctionBegin;
  Require(IsAmong(format, reader->mesh.input->text ? "ascii" : "binary_little_endian binary_big_endian"),
          "%s: the format '%.40s' is unknown, or the file has been saved as text", PLACE(reader), format);
  reader->scanner.big_endian = IsAmong(format, "binary_big_endian");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadHeader(Reader *reader)
{
  PetscFunctionBegin;
  for (;;) {
    PetscCall(ScannerNextLine(&reader->scanner));
    Require(reader->scanner.rest, "%s: the PLY header has no end_header", reader->mesh.input->name);
    const char *keyword = ScannerWord(&reader->scanner);
    if (IsAmong(keyword, "end_header")) PetscFunctionReturn(PETSC_SUCCESS);
    if (IsAmong(keyword, "format")) PetscCall(ReadFormat(reader));
    else if (IsAmong(keyword, "element")) PetscCall(ReadElement(reader));
    else if (IsAmong(keyword, "property")) PetscCall(ReadProperty(reader));
  }
}

static PetscBool HasRole(const Element *element, Role role)
{
  for (int i = 0; i < element->count; i++)
    if (element->properties[i].role == role) return PETSC_TRUE;
  return PETSC_FALSE;
}

static PetscErrorCode ReadValue(Reader *reader, const Property *property, PetscReal values[ROLE_OTHER])
{
  Scanner *scanner = &reader->scanner;
  GlobalIndex count = 1;

  PetscFunctionBegin;
  if (property->role == ROLE_CORNERS)
    PetscFunctionReturn(PolygonsReadFace(&reader->mesh, scanner, property->count_type, property->type));
  if (property->role != ROLE_OTHER)
    PetscFunctionReturn(ScannerReal(scanner, property->type, "value", &values[property->role]));
  if (property->count_type.bytes)
    PetscCall(ScannerWhole(scanner, property->count_type, "length of a list", 0, MAX_ROWS, &count));
  PetscCall(ScannerSkip(scanner, property->type, count));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadRow(Reader *reader, const Element *element)
{
  Polygons *mesh = &reader->mesh;
  const GlobalIndex first = mesh->count;
  PetscReal values[ROLE_OTHER] = {0};

  PetscFunctionBegin;
  PetscCall(ScannerNextRow(&reader->scanner));
  for (int i = 0; i < element->count; i++) PetscCall(ReadValue(reader, &element->properties[i], values));
  Require(!*ScannerWord(&reader->scanner), "%s: the row has more values than the header lists", PLACE(reader));
  if (element->is_vertex) PetscCall(PolygonsAddVertex(mesh, values));
  const GlobalIndex material = (GlobalIndex)PetscClipInterval(values[ROLE_MATERIAL], INT_MIN, INT_MAX);
  if (material != mesh->current.rank) PolygonsSetPart(mesh, first, material, "");
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadElements(Reader *reader)
{
  const ParticleInput *input = reader->mesh.input;

  PetscFunctionBegin;
  PetscCall(ReadHeader(reader));
  for (const Element *element = reader->elements; element < reader->elements + reader->count; element++) {
    Require(!element->is_vertex || (HasRole(element, ROLE_X) && HasRole(element, ROLE_Y) && HasRole(element, ROLE_Z)),
            "%s: the vertices lack one of the properties x, y and z", input->name);
    Require(!element->is_face || !element->rows || HasRole(element, ROLE_CORNERS),
            "%s: the faces lack the list vertex_indices", input->name);
    for (GlobalIndex n = 0; n < element->rows && element->count; n++) PetscCall(ReadRow(reader, element));
  }
  PetscCall(ScannerNextLine(&reader->scanner));
  Require(!reader->scanner.rest, "%s: more follows the rows that the header counts", PLACE(reader));
  if (PolygonsCountParts(&reader->mesh) > 1) PetscCall(WarnOfOneMaterial(input, "materials (material_index)"));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ReadPly(const ParticleInput *input, Particle particle)
{
  Reader reader = {.scanner.input = input, .mesh.input = input};
  return PolygonsFinish(&reader.mesh, ReadElements(&reader), "a PLY", particle);
}
