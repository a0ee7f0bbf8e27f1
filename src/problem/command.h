/* Where options come from: the environment, the command line, plain or YAML files, and calls. Nothing here is
   collective.

   PETSc's own readers are not used. They pass over stray words and missing values in silence, take "-i" for an option,
   and know no encoding but ASCII. */
#pragma once

#include "problem/arguments.h"

#define PLAIN_VARIABLE "PETSC_OPTIONS"
#define YAML_VARIABLE "PETSC_OPTIONS_YAML"

typedef struct {
  int count;
  char *const *words;       /* without the program's name */
  const char *plain, *yaml; /* the values of the two variables, or null */
} Command;

/* The environment comes first, so that the words win. */
PetscErrorCode CommandRead(const Command *, Arguments *);

/* One option, whose value may be empty. */
PetscErrorCode CommandReadOne(const char *name, const char *value, Arguments *);
