#include "particle/readers/gmsh.h"

#define MAX_TAG ((GlobalIndex)1 << 53)

static const NumberType Double = {'f', 8};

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

static PetscErrorCode ReadCount(GmshReader *reader, NumberType type, GlobalIndex *count)
{
  return ScannerWhole(&reader->scanner, type, "count", 0, MAX_GMSH_COUNT, count);
}

PetscErrorCode GmshReadTag(GmshReader *reader, NumberType type, GlobalIndex *tag)
{
  return ScannerWhole(&reader->scanner, type, "tag", -MAX_TAG, MAX_TAG, tag);
}

/* Its sign tells only a direction. */
static PetscErrorCode ReadGroup(GmshReader *reader, int *group)
{
  GlobalIndex tag;

  PetscFunctionBegin;
  PetscCall(ScannerWhole(&reader->scanner, GMSH_INT, "physical group", -INT_MAX, INT_MAX, &tag));
  *group = abs((int)tag);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GmshReadSectionSize(GmshReader *reader, PetscBool has_blocks, GlobalIndex *count)
{
  PetscFunctionBegin;
  if (!has_blocks) PetscCall(ScannerNextLine(&reader->scanner));
  PetscCall(ReadCount(reader, has_blocks ? reader->size : AS_TEXT, count));
  if (has_blocks) PetscCall(ScannerSkip(&reader->scanner, reader->size, 3));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ---- Entities, which have the physical groups in version 4 */

static int CompareEntities(const void *first, const void *second)
{
  const GmshEntity *a = first, *b = second;
  return a->dimension != b->dimension ? (int)(a->dimension - b->dimension) : (a->tag > b->tag) - (a->tag < b->tag);
}

static PetscErrorCode ReadEntity(GmshReader *reader, int dimension)
{
  GmshEntity entity = {.dimension = dimension};
  GlobalIndex groups, bounds = 0;

  PetscFunctionBegin;
  PetscCall(GmshReadTag(reader, GMSH_INT, &entity.tag));
  PetscCall(ScannerSkip(&reader->scanner, Double, dimension ? 6 : 3)); /* its box, or its position */
  PetscCall(ScannerWhole(&reader->scanner, reader->size, "number of physical groups", 0,
                         dimension < 2 ? MAX_GMSH_COUNT : MAX_GROUPS_OF_ENTITY, &groups));
  if (dimension < 2) PetscCall(ScannerSkip(&reader->scanner, GMSH_INT, groups));
  else
    for (; entity.count < groups; entity.count++) PetscCall(ReadGroup(reader, &entity.groups[entity.count]));
  if (dimension) PetscCall(ReadCount(reader, reader->size, &bounds));
  PetscCall(ScannerSkip(&reader->scanner, GMSH_INT, bounds));
  if (!entity.count) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(MakeRoom(reader->entity_count, sizeof entity, &reader->entity_room, &reader->entities));
  reader->entities[reader->entity_count++] = entity;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GmshReadEntities(GmshReader *reader)
{
  GlobalIndex counts[4];

  PetscFunctionBegin;
  for (int dimension = 0; dimension < 4; dimension++) PetscCall(ReadCount(reader, reader->size, &counts[dimension]));
  for (int dimension = 0; dimension < 4; dimension++)
    for (GlobalIndex n = 0; n < counts[dimension]; n++) PetscCall(ReadEntity(reader, dimension));
  if (reader->entities) qsort(reader->entities, reader->entity_count, sizeof(GmshEntity), CompareEntities);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ---- Nodes */

static int CompareNodes(const void *first, const void *second)
{
  const GmshNode *a = first, *b = second;
  return (a->tag > b->tag) - (a->tag < b->tag);
}

static PetscErrorCode ReadNodeTag(GmshReader *reader)
{
  GmshNode node = {.vertex = (int)reader->node_count};

  PetscFunctionBegin;
  Require(node.vertex < MAX_VERTICES, "%s: more than the limit of %d nodes", GmshPlace(reader).text, MAX_VERTICES);
  PetscCall(GmshReadTag(reader, reader->size, &node.tag));
  PetscCall(MakeRoom(reader->node_count, sizeof node, &reader->node_room, &reader->nodes));
  reader->nodes[reader->node_count++] = node;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Version 2 has no blocks, which is as if each had one node. */
static PetscErrorCode ReadNodeBlock(GmshReader *reader)
{
  Scanner *scanner = &reader->scanner;
  GlobalIndex dimension = 0, parametric = 0, count = 1;

  PetscFunctionBegin;
  if (reader->version == 4) {
    PetscCall(ScannerWhole(scanner, GMSH_INT, "dimension", 0, 3, &dimension));
    PetscCall(ScannerSkip(scanner, GMSH_INT, 1));
    PetscCall(ScannerWhole(scanner, GMSH_INT, "flag for parametric nodes", 0, 1, &parametric));
    PetscCall(ReadCount(reader, reader->size, &count));
  }
  for (GlobalIndex n = 0; n < count; n++) PetscCall(ReadNodeTag(reader));
  for (GlobalIndex n = 0; n < count; n++) {
    PetscCall(PolygonsReadVertex(&reader->mesh, scanner, Double));
    PetscCall(ScannerSkip(scanner, Double, parametric * dimension));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode GmshReadNodes(GmshReader *reader)
{
  GlobalIndex blocks;

  PetscFunctionBegin;
  PetscCall(GmshReadSectionSize(reader, reader->version == 4, &blocks));
  for (GlobalIndex n = 0; n < blocks; n++) PetscCall(ReadNodeBlock(reader));
  if (!reader->nodes) PetscFunctionReturn(PETSC_SUCCESS);
  qsort(reader->nodes, reader->node_count, sizeof(GmshNode), CompareNodes);
  for (GlobalIndex n = 1; n < reader->node_count; n++)
    Require(reader->nodes[n].tag != reader->nodes[n - 1].tag, "%s: node %" PetscInt64_FMT " is repeated",
            reader->mesh.input->name, reader->nodes[n].tag);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* ---- Elements */

static PetscErrorCode ReadType(GmshReader *reader, ElementType *type)
{
  GlobalIndex number;

  PetscFunctionBegin;
  PetscCall(GmshReadTag(reader, GMSH_INT, &number));
  Require(number >= 1 && number < LENGTH_OF(Types),
          "%s: elements of type %" PetscInt64_FMT " are not supported: mesh with a lower order", GmshPlace(reader).text,
          number);
  *type = Types[number];
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadCorners(GmshReader *reader, ElementType type, int corners[MAX_ELEMENT_CORNERS])
{
  const int count = ElementCorners(type.shape);

  PetscFunctionBegin;
  for (int i = 0; i < MAX_ELEMENT_CORNERS; i++) corners[i] = -1;
  for (int i = 0; i < count; i++) {
    GmshNode key, *node = NULL;
    PetscCall(GmshReadTag(reader, reader->size, &key.tag));
    if (reader->nodes) node = bsearch(&key, reader->nodes, reader->node_count, sizeof key, CompareNodes);
    Require(node, "%s: there is no node %" PetscInt64_FMT, GmshPlace(reader).text, key.tag);
    corners[i] = node->vertex;
  }
  PetscCall(ScannerSkip(&reader->scanner, reader->size, type.nodes - count));
  reader->is_curved = reader->is_curved || (count && type.nodes > count);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* An element comes once for each of its groups, and counts only once if those are not told apart. */
static PetscErrorCode AddElement(GmshReader *reader, ElementShape shape, const int corners[MAX_ELEMENT_CORNERS],
                                 int group)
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
static PetscErrorCode ReadElementsOfVersion2(GmshReader *reader, GlobalIndex *count)
{
  const PetscBool is_text = reader->mesh.input->text != NULL;
  GlobalIndex tags;
  ElementType type;

  PetscFunctionBegin;
  *count = 1;
  if (is_text) PetscCall(ScannerSkip(&reader->scanner, GMSH_INT, 1));
  PetscCall(ReadType(reader, &type));
  if (!is_text) PetscCall(ReadCount(reader, GMSH_INT, count));
  PetscCall(ReadCount(reader, GMSH_INT, &tags));
  for (GlobalIndex n = 0; n < *count; n++) {
    int corners[MAX_ELEMENT_CORNERS], group = 0;
    if (!is_text) PetscCall(ScannerSkip(&reader->scanner, GMSH_INT, 1));
    if (tags) PetscCall(ReadGroup(reader, &group));
    if (tags) PetscCall(ScannerSkip(&reader->scanner, GMSH_INT, tags - 1));
    PetscCall(ReadCorners(reader, type, corners));
    PetscCall(AddElement(reader, type.shape, corners, group));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadElementBlock(GmshReader *reader)
{
  GmshEntity key = {.count = 1};
  const GmshEntity *entity = NULL;
  GlobalIndex count;
  ElementType type;

  PetscFunctionBegin;
  PetscCall(ScannerWhole(&reader->scanner, GMSH_INT, "dimension", 0, 3, &key.dimension));
  PetscCall(GmshReadTag(reader, GMSH_INT, &key.tag));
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

PetscErrorCode GmshReadElements(GmshReader *reader)
{
  GlobalIndex total, done = 1;

  PetscFunctionBegin;
  PetscCall(GmshReadSectionSize(reader, reader->version == 4, &total));
  for (GlobalIndex n = 0; n < total; n += done)
    PetscCall(reader->version == 4 ? ReadElementBlock(reader) : ReadElementsOfVersion2(reader, &done));
  PetscFunctionReturn(PETSC_SUCCESS);
}
