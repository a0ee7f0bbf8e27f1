/* What a StaticField holds. Single precision is enough, and doubles the points in a vector. */
#pragma once

#include "particle/surface/field.h"

/* From one corner of a facet to the next. */
typedef struct {
  float start[3], length;
  float tangent[3], outward[3]; /* unit vectors in the facet's plane */
} FacetEdge;

typedef struct {
  FacetEdge edges[3];
  float normal[3];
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
