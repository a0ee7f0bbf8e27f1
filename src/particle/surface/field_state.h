/* What a StaticField holds. Single precision is enough, and doubles the points in a vector. */
#pragma once

#include "particle/surface/field.h"

typedef struct {
  float corner[3][3], normal[3], area;
  float length[3], tangent[3][3]; /* of the edge from each corner to the next */
} Facet;

/* A node of the tree, laid out as a FaceNode. */
typedef struct {
  float center[3];
  float far_squared; /* the multipoles serve beyond this distance */
  int first, count, next;
} FacetGroup;

/* The integrals of 1, s and the traceless s s over a group's faces, where s is measured from its centre. They are
   weighted with each component of the normal in turn. */
typedef struct {
  float charge[3], dipole[3][3], quadrupole[3][3][3];
} GroupMultipoles;

struct StaticField_ {
  Facet *facets;
  int count;
  FacetGroup *groups;
  GroupMultipoles *multipoles;
};
