/* Built-in shapes, from their names and arguments. */
#pragma once

#include "particle/body.h"
#include "particle/particle.h"

typedef struct {
  const char *spheres; /* if not null, the shape is the sphere list at this path, and has no body yet */
  PetscReal radius;    /* in um, for a list that has only centres; 0 if none is given */
  PetscBool sized;     /* else only -eq_radius can give it a size */
  Body body;
  char summary[SUMMARY_BYTES];
} BuiltShape;

/* A refusal leaves nothing to free. */
PetscErrorCode ShapeBuild(const char *name, int count, const ShapeArgument[], BuiltShape *);
