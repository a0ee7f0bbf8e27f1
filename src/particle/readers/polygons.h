/* The vertices, faces and parts of a mesh as its file gives them, and the particle that they make. */
#pragma once

#include "particle/readers/scanner.h"

enum { MAX_TRIANGLES = 20000000, MAX_VERTICES = 3 * MAX_TRIANGLES, PART_NAME_BYTES = 128 };

typedef struct {
  GlobalIndex rank; /* parts get their materials in its order, and then in that of their first faces */
  char name[PART_NAME_BYTES];
} MeshPart;

/* Set the input, and zero the rest. */
typedef struct {
  const ParticleInput *input;
  PetscReal (*vertices)[3];
  GlobalIndex vertex_count, vertex_room;
  PetscReal (*triangles)[9];
  GlobalIndex count, room;
  GlobalIndex corners, first, previous; /* of the face at hand */

  MeshPart parts[MAX_DOMAINS], current;
  int part_count; /* MAX_DOMAINS + 1 stands for any more */
  unsigned char *triangle_parts;
  GlobalIndex assigned, part_room; /* the triangles from `assigned` on are of the current part */
} Polygons;

PetscErrorCode PolygonsAddVertex(Polygons *, const PetscReal point[3]);
PetscErrorCode PolygonsReadVertex(Polygons *, Scanner *, NumberType);

/* A face is given corner by corner, each the number of a vertex from 0. */
PetscErrorCode PolygonsAddCorner(Polygons *, GlobalIndex vertex);
PetscErrorCode PolygonsEndFace(Polygons *, const Scanner *);
/* Reads a count of corners and then those, and ends the face. */
PetscErrorCode PolygonsReadFace(Polygons *, Scanner *, NumberType of_count, NumberType of_corner);

/* The triangles from number `first` on belong to the part of this rank and name. */
void PolygonsSetPart(Polygons *, GlobalIndex first, GlobalIndex rank, const char *name);

int PolygonsCountParts(Polygons *); /* after the last face */

/* Makes the particle, unless reading has ended with an error code, and clears the polygons. `format` is as "a PLY". */
PetscErrorCode PolygonsFinish(Polygons *, PetscErrorCode, const char *format, Particle);
PetscErrorCode PolygonsClear(Polygons *);
