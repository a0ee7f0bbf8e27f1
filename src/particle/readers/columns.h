/* What the columns of a list of spheres or of voxel centres hold. */
#pragma once

#include "format/header.h"
#include "particle/readers/reader.h"

typedef enum {
  LISTED_X,
  LISTED_Y,
  LISTED_Z,
  LISTED_RADIUS,
  LISTED_DIAMETER,
  LISTED_MATERIAL,
  LISTED_N,
  LISTED_K,
  LISTED_UNUSED,
  LISTED_KINDS
} ListedKind;

extern const Vocabulary ListVocabulary;

typedef struct {
  PetscBool is_named;       /* by the file's header or by -shape_columns; else only x, y and z are set, as the first */
  int column[LISTED_KINDS]; /* -1 if there is none */
  PetscBool is_n_less_one;
  PetscReal unit; /* that the file states, in um; or 0 */
} ListColumns;

/* Whether words mention x, y and z in another order than that, or after a radius, or mention diameters too. */
PetscBool SpeaksOfOtherColumns(const char *words);

/* Refuses names that do not fit the rows, or of which one is unknown. */
PetscErrorCode ListColumnsRead(const ParticleInput *, Rows *, ListColumns *);

static inline PetscBool HasColumn(const ListColumns *columns, ListedKind kind) { return columns->column[kind] >= 0; }

static inline PetscReal ListedValue(const Rows *rows, GlobalIndex row, const ListColumns *columns, ListedKind kind)
{
  return rows->values[row * rows->columns + columns->column[kind]];
}

/* From the column of materials; 0 without one. */
PetscErrorCode ListedDomain(const ParticleInput *, const Rows *, GlobalIndex row, const ListColumns *, int *domain);
