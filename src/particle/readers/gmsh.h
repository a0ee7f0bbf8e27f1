/* The state of reading a gmsh file, and the sections that hold its mesh. */
#pragma once

#include "particle/readers/elements.h"

enum { MAX_GMSH_COUNT = 1000000000, MAX_GROUP_NAMES = 4 * MAX_DOMAINS, MAX_GROUPS_OF_ENTITY = 8 };

#define GMSH_INT ((NumberType){'i', 4})

typedef struct {
  GlobalIndex tag;
  int vertex;
} GmshNode;

typedef struct {
  GlobalIndex dimension, tag;
  int count, groups[MAX_GROUPS_OF_ENTITY];
} GmshEntity;

typedef struct {
  GlobalIndex dimension, tag;
  char name[32];
} GmshGroupName;

typedef struct {
  Scanner scanner;
  Polygons mesh;
  int version;
  NumberType size; /* of counts and of the tags of nodes and elements */
  GmshNode *nodes;
  GlobalIndex node_count, node_room;
  GmshEntity *entities;
  GlobalIndex entity_count, entity_room;
  GmshGroupName names[MAX_GROUP_NAMES];
  int name_count;
  ElementFaces faces;
  int previous[MAX_ELEMENT_CORNERS]; /* the corners of the last element */
  int first_group[4];                /* by dimension; -1 before any element */
  PetscBool has_groups[4], is_curved;
} GmshReader;

static inline Phrase GmshPlace(const GmshReader *reader) { return ScannerPlace(&reader->scanner); }

PetscErrorCode GmshReadTag(GmshReader *, NumberType, GlobalIndex *tag);

/* A section starts with its number of items, in a line of text; or in version 4 with its number of blocks, of items,
   and their range of tags. */
PetscErrorCode GmshReadSectionSize(GmshReader *, PetscBool has_blocks, GlobalIndex *count);

/* Each starts after the section's name, and stops before its end. */
PetscErrorCode GmshReadEntities(GmshReader *);
PetscErrorCode GmshReadNodes(GmshReader *);
PetscErrorCode GmshReadElements(GmshReader *);
