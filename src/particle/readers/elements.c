#include "particle/readers/elements.h"

/* Each face is written as the digits of its corners, in their order around it. */
static const struct {
  int dimension, corners;
  const char *faces[6];
} Shapes[] = {
    [ELEMENT_LINE] = {1, 0, {NULL}},
    [ELEMENT_TRIANGLE] = {2, 3, {"012"}},
    [ELEMENT_QUADRANGLE] = {2, 4, {"0123"}},
    [ELEMENT_TETRAHEDRON] = {3, 4, {"021", "013", "032", "123"}},
    [ELEMENT_HEXAHEDRON] = {3, 8, {"0321", "0154", "0473", "1265", "2376", "4567"}},
    [ELEMENT_PRISM] = {3, 6, {"021", "345", "0143", "0352", "1254"}},
    [ELEMENT_PYRAMID] = {3, 5, {"0321", "014", "124", "234", "304"}},
};

int ElementCorners(ElementShape shape) { return Shapes[shape].corners; }

int ElementDimension(ElementShape shape) { return Shapes[shape].dimension; }

/* Six times the volume of the tetrahedron. */
static PetscReal Determinant(const PetscReal a[3], const PetscReal b[3], const PetscReal c[3], const PetscReal o[3])
{
  PetscReal sum = 0;

  for (int x = 0; x < 3; x++) {
    const int y = (x + 1) % 3, z = (x + 2) % 3;
    sum += (a[x] - o[x]) * ((b[y] - o[y]) * (c[z] - o[z]) - (b[z] - o[z]) * (c[y] - o[y]));
  }
  return sum;
}

/* Whether the corners of a solid element are in mirrored order, so that its faces would point into it. */
static PetscBool IsInsideOut(const Polygons *mesh, ElementShape shape, const int corners[])
{
  PetscReal(*point)[3] = mesh->vertices, volume = 0;

  for (int f = 0; f < LENGTH_OF(Shapes->faces) && Shapes[shape].faces[f]; f++) {
    const char *digits = Shapes[shape].faces[f];
    for (int i = 2; digits[i]; i++)
      volume += Determinant(point[corners[digits[0] - '0']], point[corners[digits[i - 1] - '0']],
                            point[corners[digits[i] - '0']], point[corners[0]]);
  }
  return volume < 0;
}

/* The two elements at a face get the same corners for it, and so cut a quadrangle along the same diagonal. */
static ElementFace MakeFace(const char *digits, const int corners[], int group, PetscBool inside_out)
{
  const int count = digits[3] ? 4 : 3;
  ElementFace face = {.group = group, .corner[3] = -1};
  int ring[4] = {0}, least = 0;

  for (int i = 0; i < count; i++) {
    ring[i] = corners[digits[i] - '0'];
    if (ring[i] < ring[least]) least = i;
  }
  const PetscBool backwards = ring[(least + count - 1) % count] < ring[(least + 1) % count];
  for (int i = 0; i < count; i++) face.corner[i] = ring[(least + (backwards ? count - i : i)) % count];
  face.is_turned = backwards != inside_out;
  return face;
}

PetscErrorCode ElementFacesAdd(ElementFaces *list, const Polygons *mesh, ElementShape shape, const int corners[],
                               int group)
{
  const int dimension = Shapes[shape].dimension;

  PetscFunctionBegin;
  if (dimension < list->dimension) PetscFunctionReturn(PETSC_SUCCESS);
  if (dimension > list->dimension) list->count = 0;
  list->dimension = dimension;
  const PetscBool inside_out = dimension == 3 && IsInsideOut(mesh, shape, corners);
  for (int f = 0; f < LENGTH_OF(Shapes->faces) && Shapes[shape].faces[f]; f++) {
    Require(list->count < MAX_ELEMENT_FACES, "%s: the elements have more than the limit of %d faces", mesh->input->name,
            MAX_ELEMENT_FACES);
    PetscCall(MakeRoom(list->count, sizeof *list->faces, &list->room, &list->faces));
    list->faces[list->count++] = MakeFace(Shapes[shape].faces[f], corners, group, inside_out);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int CompareFaces(const void *first, const void *second)
{
  const ElementFace *a = first, *b = second;
  return a->group != b->group ? (a->group > b->group) - (a->group < b->group)
                              : memcmp(a->corner, b->corner, sizeof a->corner);
}

void ElementFacesKeepBoundary(ElementFaces *list)
{
  ElementFace *faces = list->faces;
  GlobalIndex kept = 0;

  if (list->count) qsort(faces, list->count, sizeof *faces, CompareFaces);
  if (list->dimension < 3) return;
  for (GlobalIndex first = 0, end = 0; first < list->count; first = end) {
    while (end < list->count && !CompareFaces(&faces[first], &faces[end])) end++;
    if ((end - first) % 2) faces[kept++] = faces[first];
  }
  list->count = kept;
}

PetscErrorCode ElementFaceToPolygon(const ElementFace *face, const Scanner *scanner, Polygons *mesh)
{
  const int count = face->corner[3] < 0 ? 3 : 4;

  PetscFunctionBegin;
  for (int i = 0; i < count; i++)
    PetscCall(PolygonsAddCorner(mesh, face->corner[face->is_turned ? (count - i) % count : i]));
  PetscCall(PolygonsEndFace(mesh, scanner));
  PetscFunctionReturn(PETSC_SUCCESS);
}
