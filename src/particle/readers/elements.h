/* The surface of a mesh of finite elements. */
#pragma once

#include "particle/readers/polygons.h"

enum { MAX_ELEMENT_FACES = 60000000, MAX_ELEMENT_CORNERS = 8 };

/* Their corners are in gmsh's order. */
typedef enum {
  ELEMENT_LINE, /* or a point */
  ELEMENT_TRIANGLE,
  ELEMENT_QUADRANGLE,
  ELEMENT_TETRAHEDRON,
  ELEMENT_HEXAHEDRON,
  ELEMENT_PRISM,
  ELEMENT_PYRAMID
} ElementShape;

int ElementCorners(ElementShape); /* 0 for a line */
int ElementDimension(ElementShape);

typedef struct {
  int group;
  int corner[4]; /* vertices of the mesh, the least first and then its lesser neighbour; a triangle's last is -1 */
  PetscBool is_turned; /* the face runs the other way round */
} ElementFace;

/* Zero-initialise before use; free the faces with PetscFree(). */
typedef struct {
  int dimension; /* the highest so far. Elements of a lower one are left out */
  ElementFace *faces;
  GlobalIndex count, room;
} ElementFaces;

PetscErrorCode ElementFacesAdd(ElementFaces *, const Polygons *, ElementShape, const int corners[], int group);

/* Leaves the faces that bound each group, in the order of the groups. */
void ElementFacesKeepBoundary(ElementFaces *);

PetscErrorCode ElementFaceToPolygon(const ElementFace *, const Scanner *, Polygons *);
