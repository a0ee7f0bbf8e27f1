/* gmsh's meshes of versions 2 and 4.1, as text or binary. The particle is what the solid elements fill, or without any,
   what the surface elements enclose. The parts are the physical groups of those elements. */
#include "particle/readers/elements.h"

#include <strings.h>

enum { MAX_COUNT = 1000000000, MAX_NAMES = 4 * MAX_DOMAINS, MAX_GROUPS_OF_ENTITY = 8 };

#define MAX_TAG ((GlobalIndex)1 << 53)

static const NumberType Int = {'i', 4}, Double = {'f', 8};

typedef struct {
  ElementShape shape;
  int nodes; /* the corners come first */
} ElementType;

/* By gmsh's number for the type. */
static const ElementType Types[] = {
    [1] = {ELEMENT_LINE, 2},          [2] = {ELEMENT_TRIANGLE, 3},      [3] = {ELEMENT_QUADRANGLE, 4},
    [4] = {ELEMENT_TETRAHEDRON, 4},   [5] = {ELEMENT_HEXAHEDRON, 8},    [6] = {ELEMENT_PRISM, 6},
    [7] = {ELEMENT_PYRAMID, 5},       [8] = {ELEMENT_LINE, 3},          [9] = {ELEMENT_TRIANGLE, 6},
    [10] = {ELEMENT_QUADRANGLE, 9},   [11] = {ELEMENT_TETRAHEDRON, 10}, [12] = {ELEMENT_HEXAHEDRON, 27},
    [13] = {ELEMENT_PRISM, 18},       [14] = {ELEMENT_PYRAMID, 14},     [15] = {ELEMENT_LINE, 1},
    [16] = {ELEMENT_QUADRANGLE, 8},   [17] = {ELEMENT_HEXAHEDRON, 20},  [18] = {ELEMENT_PRISM, 15},
    [19] = {ELEMENT_PYRAMID, 13},     [20] = {ELEMENT_TRIANGLE, 9},     [21] = {ELEMENT_TRIANGLE, 10},
    [22] = {ELEMENT_TRIANGLE, 12},    [23] = {ELEMENT_TRIANGLE, 15},    [24] = {ELEMENT_TRIANGLE, 15},
    [25] = {ELEMENT_TRIANGLE, 21},    [26] = {ELEMENT_LINE, 4},         [27] = {ELEMENT_LINE, 5},
    [28] = {ELEMENT_LINE, 6},         [29] = {ELEMENT_TETRAHEDRON, 20}, [30] = {ELEMENT_TETRAHEDRON, 35},
    [31] = {ELEMENT_TETRAHEDRON, 56},
};

typedef struct {
  GlobalIndex tag;
  int vertex;
} TaggedNode;

typedef struct {
  GlobalIndex dimension, tag;
  int count, groups[MAX_GROUPS_OF_ENTITY];
} Entity;

typedef struct {
  GlobalIndex dimension, tag;
  char name[32];
} GroupName;

typedef struct {
  Scanner scanner;
  Polygons mesh;
  int version;
  NumberType size; /* of counts and of the tags of nodes and elements */
  TaggedNode *nodes;
  GlobalIndex node_count, node_room;
  Entity *entities;
  GlobalIndex entity_count, entity_room;
  GroupName names[MAX_NAMES];
  int name_count;
  ElementFaces faces;
  int previous[MAX_ELEMENT_CORNERS]; /* the corners of the last element */
  int first_group[4];                /* by dimension; -1 before any element */
  PetscBool has_groups[4], is_curved;
} Reader;

#define PLACE(reader) ScannerPlace(&(reader)->scanner).text

PetscBool IsTextGmsh(const ParticleInput *input)
{
  const char *word = input->lines->word;
  return TextIsOneOf(word, strlen(word), "$MeshFormat $Comments");
}

PetscBool IsBinaryGmsh(const ParticleInput *input)
{
  return InputStartsWith(input, "$MeshFormat") && memchr(input->bytes, 0, PetscMin(input->size, 32));
}

static PetscErrorCode ReadCount(Reader *reader, NumberType type, GlobalIndex *count)
{
  return ScannerWhole(&reader->scanner, type, "count", 0, MAX_COUNT, count);
}

static PetscErrorCode ReadTag(Reader *reader, NumberType type, GlobalIndex *tag)
{
  return ScannerWhole(&reader->scanner, type, "tag", -MAX_TAG, MAX_TAG, tag);
}

/* Its sign tells only a direction. */
static PetscErrorCode ReadGroup(Reader *reader, int *group)
{
  GlobalIndex tag;

  PetscFunctionBegin;
  PetscCall(ScannerWhole(&reader->scanner, Int, "physical group", -INT_MAX, INT_MAX, &tag));
  *group = abs((int)tag);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A section starts with its number of items, in a line of text; or in version 4 with its number of blocks, of items,
   and their range of tags. */
static PetscErrorCode ReadSectionSize(Reader *reader, PetscBool has_blocks, GlobalIndex *count)
{
  PetscFunctionBegin;
  if (!has_blocks) PetscCall(ScannerNextLine(&reader->scanner));
  PetscCall(ReadCount(reader, has_blocks ? reader->size : AS_TEXT, count));
  if (has_blocks) PetscCall(ScannerSkip(&reader->scanner, reader->size, 3));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadMeshFormat(Reader *reader)
{
  Scanner *scanner = &reader->scanner;
  PetscReal version, one = 1;
  GlobalIndex binary, bytes;

  PetscFunctionBegin;
  PetscCall(ScannerNextLine(scanner));
  PetscCall(ScannerReal(scanner, AS_TEXT, "version", &version));
  Require((version >= 2 && version < 3) || version == 4.1,
          "%s: gmsh's version %g is not supported: save the mesh as version 4.1 or 2.2", PLACE(reader), version);
  PetscCall(ScannerWhole(scanner, AS_TEXT, "file type", 0, !scanner->input->text, &binary));
  PetscCall(ScannerWhole(scanner, AS_TEXT, "data size", 4, 8, &bytes));
  reader->version = (int)version;
  reader->size = reader->version == 2 ? Int : (NumberType){'u', (int)bytes};
  if (binary) PetscCall(ScannerReal(scanner, Int, "mark of the byte order", &one));
  scanner->big_endian = one != 1;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadPhysicalNames(Reader *reader)
{
  GlobalIndex count;

  PetscFunctionBegin;
  PetscCall(ReadSectionSize(reader, PETSC_FALSE, &count));
  for (GlobalIndex n = 0; n < count; n++) {
    GroupName group;
    PetscCall(ScannerNextLine(&reader->scanner));
    PetscCall(ReadTag(reader, AS_TEXT, &group.dimension));
    PetscCall(ReadTag(reader, AS_TEXT, &group.tag));
    const char *name = ScannerRest(&reader->scanner);
    name += *name == '"';
    (void)snprintf(group.name, sizeof group.name, "%.*s", (int)strcspn(name, "\""), name);
    if (group.dimension >= 2 && reader->name_count < MAX_NAMES) reader->names[reader->name_count++] = group;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ---- Entities, which have the physical groups in version 4 */

static int CompareEntities(const void *first, const void *second)
{
  const Entity *a = first, *b = second;
  return a->dimension != b->dimension ? (int)(a->dimension - b->dimension) : (a->tag > b->tag) - (a->tag < b->tag);
}

static PetscErrorCode ReadEntity(Reader *reader, int dimension)
{
  Entity entity = {.dimension = dimension};
  GlobalIndex groups, bounds = 0;

  PetscFunctionBegin;
  PetscCall(ReadTag(reader, Int, &entity.tag));
  PetscCall(ScannerSkip(&reader->scanner, Double, dimension ? 6 : 3)); /* its box, or its position */
  PetscCall(ScannerWhole(&reader->scanner, reader->size, "number of physical groups", 0,
                         dimension < 2 ? MAX_COUNT : MAX_GROUPS_OF_ENTITY, &groups));
  if (dimension < 2) PetscCall(ScannerSkip(&reader->scanner, Int, groups));
  else
    for (; entity.count < groups; entity.count++) PetscCall(ReadGroup(reader, &entity.groups[entity.count]));
  if (dimension) PetscCall(ReadCount(reader, reader->size, &bounds));
  PetscCall(ScannerSkip(&reader->scanner, Int, bounds));
  if (!entity.count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MakeRoom(reader->entity_count, sizeof entity, &reader->entity_room, &reader->entities));
  reader->entities[reader->entity_count++] = entity;
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadEntities(Reader *reader)
{
  GlobalIndex counts[4];

  PetscFunctionBegin;
  for (int dimension = 0; dimension < 4; dimension++) PetscCall(ReadCount(reader, reader->size, &counts[dimension]));
  for (int dimension = 0; dimension < 4; dimension++)
    for (GlobalIndex n = 0; n < counts[dimension]; n++) PetscCall(ReadEntity(reader, dimension));
  if (reader->entities) qsort(reader->entities, reader->entity_count, sizeof(Entity), CompareEntities);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ---- Nodes */

static int CompareNodes(const void *first, const void *second)
{
  const TaggedNode *a = first, *b = second;
  return (a->tag > b->tag) - (a->tag < b->tag);
}

static PetscErrorCode ReadNodeTag(Reader *reader)
{
  TaggedNode node = {.vertex = (int)reader->node_count};

  PetscFunctionBegin;
  Require(node.vertex < MAX_VERTICES, "%s: more than the limit of %d nodes", PLACE(reader), MAX_VERTICES);
  PetscCall(ReadTag(reader, reader->size, &node.tag));
  PetscCall(MakeRoom(reader->node_count, sizeof node, &reader->node_room, &reader->nodes));
  reader->nodes[reader->node_count++] = node;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Version 2 has no blocks, which is as if each had one node. */
static PetscErrorCode ReadNodeBlock(Reader *reader)
{
  Scanner *scanner = &reader->scanner;
  GlobalIndex dimension = 0, parametric = 0, count = 1;

  PetscFunctionBegin;
  if (reader->version == 4) {
    PetscCall(ScannerWhole(scanner, Int, "dimension", 0, 3, &dimension));
    PetscCall(ScannerSkip(scanner, Int, 1));
    PetscCall(ScannerWhole(scanner, Int, "flag for parametric nodes", 0, 1, &parametric));
    PetscCall(ReadCount(reader, reader->size, &count));
  }
  for (GlobalIndex n = 0; n < count; n++) PetscCall(ReadNodeTag(reader));
  for (GlobalIndex n = 0; n < count; n++) {
    PetscCall(PolygonsReadVertex(&reader->mesh, scanner, Double));
    PetscCall(ScannerSkip(scanner, Double, parametric * dimension));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadNodes(Reader *reader)
{
  GlobalIndex blocks;

  PetscFunctionBegin;
  PetscCall(ReadSectionSize(reader, reader->version == 4, &blocks));
  for (GlobalIndex n = 0; n < blocks; n++) PetscCall(ReadNodeBlock(reader));
  if (reader->nodes) qsort(reader->nodes, reader->node_count, sizeof(TaggedNode), CompareNodes);
  for (GlobalIndex n = 1; n < reader->node_count; n++)
    Require(reader->nodes[n].tag != reader->nodes[n - 1].tag, "%s: node %" PetscInt64_FMT " is repeated",
            reader->mesh.input->name, reader->nodes[n].tag);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ---- Elements */

static PetscErrorCode ReadType(Reader *reader, ElementType *type)
{
  GlobalIndex number;

  PetscFunctionBegin;
  PetscCall(ReadTag(reader, Int, &number));
  Require(number >= 1 && number < LENGTH_OF(Types),
          "%s: elements of type %" PetscInt64_FMT " are not supported: mesh with a lower order", PLACE(reader), number);
  *type = Types[number];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadCorners(Reader *reader, ElementType type, int corners[MAX_ELEMENT_CORNERS])
{
  const int count = ElementCorners(type.shape);

  PetscFunctionBegin;
  for (int i = 0; i < MAX_ELEMENT_CORNERS; i++) corners[i] = -1;
  for (int i = 0; i < count; i++) {
    TaggedNode key, *node = NULL;
    PetscCall(ReadTag(reader, reader->size, &key.tag));
    if (reader->nodes) node = bsearch(&key, reader->nodes, reader->node_count, sizeof key, CompareNodes);
    Require(node, "%s: there is no node %" PetscInt64_FMT, PLACE(reader), key.tag);
    corners[i] = node->vertex;
  }
  PetscCall(ScannerSkip(&reader->scanner, reader->size, type.nodes - count));
  reader->is_curved = reader->is_curved || (count && type.nodes > count);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An element comes once for each of its groups, and counts only once if those are not told apart. */
static PetscErrorCode AddElement(Reader *reader, ElementShape shape, const int corners[MAX_ELEMENT_CORNERS], int group)
{
  const int dimension = ElementDimension(shape);

  PetscFunctionBegin;
  if (reader->first_group[dimension] < 0) reader->first_group[dimension] = group;
  if (group != reader->first_group[dimension]) reader->has_groups[dimension] = PETSC_TRUE;
  if (!WantsParts(reader->mesh.input)) {
    if (!memcmp(corners, reader->previous, sizeof reader->previous)) PetscFunctionReturn(PETSC_SUCCESS);
    memcpy(reader->previous, corners, sizeof reader->previous);
    group = 0;
  }
  PetscCall(ElementFacesAdd(&reader->faces, &reader->mesh, shape, corners, group));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Version 2 as text has no blocks, but a type and a number of tags after each element's own. */
static PetscErrorCode ReadElementsOfVersion2(Reader *reader, GlobalIndex *count)
{
  const PetscBool is_text = reader->mesh.input->text != NULL;
  GlobalIndex tags;
  ElementType type;

  PetscFunctionBegin;
  *count = 1;
  if (is_text) PetscCall(ScannerSkip(&reader->scanner, Int, 1));
  PetscCall(ReadType(reader, &type));
  if (!is_text) PetscCall(ReadCount(reader, Int, count));
  PetscCall(ReadCount(reader, Int, &tags));
  for (GlobalIndex n = 0; n < *count; n++) {
    int corners[MAX_ELEMENT_CORNERS], group = 0;
    if (!is_text) PetscCall(ScannerSkip(&reader->scanner, Int, 1));
    if (tags) PetscCall(ReadGroup(reader, &group));
    if (tags) PetscCall(ScannerSkip(&reader->scanner, Int, tags - 1));
    PetscCall(ReadCorners(reader, type, corners));
    PetscCall(AddElement(reader, type.shape, corners, group));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadElementBlock(Reader *reader)
{
  Entity key = {.count = 1};
  const Entity *entity = NULL;
  GlobalIndex count;
  ElementType type;

  PetscFunctionBegin;
  PetscCall(ScannerWhole(&reader->scanner, Int, "dimension", 0, 3, &key.dimension));
  PetscCall(ReadTag(reader, Int, &key.tag));
  PetscCall(ReadType(reader, &type));
  PetscCall(ReadCount(reader, reader->size, &count));
  if (reader->entities) entity = bsearch(&key, reader->entities, reader->entity_count, sizeof key, CompareEntities);
  if (!entity) entity = &key; /* in group 0 */
  for (GlobalIndex n = 0; n < count; n++) {
    int corners[MAX_ELEMENT_CORNERS];
    PetscCall(ScannerSkip(&reader->scanner, reader->size, 1));
    PetscCall(ReadCorners(reader, type, corners));
    for (int i = 0; i < entity->count; i++) PetscCall(AddElement(reader, type.shape, corners, entity->groups[i]));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadElements(Reader *reader)
{
  GlobalIndex total, done = 1;

  PetscFunctionBegin;
  PetscCall(ReadSectionSize(reader, reader->version == 4, &total));
  for (GlobalIndex n = 0; n < total; n += done)
    PetscCall(reader->version == 4 ? ReadElementBlock(reader) : ReadElementsOfVersion2(reader, &done));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ---- The file */

static PetscErrorCode RefusePartitions(Reader *reader)
{
  Refuse("%s: partitioned meshes are not supported: save the mesh whole", PLACE(reader));
}

static PetscErrorCode ReadSection(Reader *reader, const char *name)
{
  static const struct {
    const char *name;
    PetscErrorCode (*read)(Reader *);
  } sections[] = {
      {"$MeshFormat", ReadMeshFormat}, {"$PhysicalNames", ReadPhysicalNames},
      {"$Entities", ReadEntities},     {"$PartitionedEntities", RefusePartitions},
      {"$Nodes", ReadNodes},           {"$Elements", ReadElements},
  };
  Scanner *scanner = &reader->scanner;

  PetscFunctionBegin;
  for (int i = 0; i < LENGTH_OF(sections); i++) {
    if (strcasecmp(name, sections[i].name) != 0) continue;
    Require(reader->version || sections[i].read == ReadMeshFormat, "%s: $MeshFormat must come first", PLACE(reader));
    PetscCall(sections[i].read(reader));
    const PetscBool has_more = *ScannerWord(scanner) != 0;
    PetscCall(ScannerNextLine(scanner));
    Require(!has_more && !strncasecmp(ScannerWord(scanner), "$End", 4),
            "%s: the section %s does not end where its counts say", PLACE(reader), sections[i].name);
    break;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const char *NameOfGroup(const Reader *reader, int group)
{
  for (const GroupName *name = reader->names; name < reader->names + reader->name_count; name++)
    if (name->dimension == reader->faces.dimension && name->tag == group) return name->name;
  return "";
}

static PetscErrorCode MakePolygons(Reader *reader)
{
  Polygons *mesh = &reader->mesh;
  const ParticleInput *input = mesh->input;
  const ElementFaces *list = &reader->faces;

  PetscFunctionBegin;
  ElementFacesKeepBoundary(&reader->faces);
  for (const ElementFace *face = list->faces; list->count && face < list->faces + list->count; face++) {
    if (face->group != mesh->current.rank)
      PolygonsSetPart(mesh, mesh->count, face->group, NameOfGroup(reader, face->group));
    PetscCall(ElementFaceToPolygon(face, &reader->scanner, mesh));
  }
  if (reader->has_groups[list->dimension]) PetscCall(WarnOfOneMaterial(input, "physical groups"));
  if (reader->is_curved)
    PetscCall(WarningsAdd(input->warnings, "%s: elements of higher order are taken as flat between their corners",
                          input->name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The lines of other sections are passed over. */
static PetscErrorCode ReadSections(Reader *reader)
{
  PetscFunctionBegin;
  for (;;) {
    PetscCall(ScannerNextLine(&reader->scanner));
    if (!reader->scanner.rest) PetscFunctionReturn(MakePolygons(reader));
    PetscCall(ReadSection(reader, ScannerWord(&reader->scanner)));
  }
}

PetscErrorCode ReadGmsh(const ParticleInput *input, Particle particle)
{
  Reader reader = {
      .scanner = {.input = input, .spans_lines = PETSC_TRUE}, .mesh.input = input, .first_group = {-1, -1, -1, -1}};

  PetscFunctionBegin;
  const PetscErrorCode code = ReadSections(&reader);
  PetscCall(PetscFree(reader.nodes));
  PetscCall(PetscFree(reader.entities));
  PetscCall(PetscFree(reader.faces.faces));
  PetscFunctionReturn(PolygonsFinish(&reader.mesh, code, "a gmsh", particle));
}
