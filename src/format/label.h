/* The labels of a table's columns. A label is a name, then perhaps a part (Re, Im), "- 1" and a unit, as in
   "Wavelength (nm)", "x/um" or "Re(n)-1". */
#pragma once

#include "format/rows.h"
#include "format/units.h"

enum { UNKNOWN_KIND = -1, NO_DIMENSION = -1 };

typedef enum {
  PARTS_NONE,
  PARTS_MARKED,   /* as in Re(m), m_im or m'' */
  PARTS_NUMBERED, /* the same, and as in eps1 */
} PartStyle;

/* Something that a column may hold. */
typedef struct {
  const char *names; /* single words between spaces, read in any letter case */
  int dimension;     /* of its unit, or NO_DIMENSION */
  PartStyle parts;
} ColumnKind;

/* What the columns of one sort of table may hold. */
typedef struct {
  int count;
  const ColumnKind *kinds;
  PetscBool is_geometry; /* its lengths share one unit, which a remark such as "probe points in nm" may state */
} Vocabulary;

typedef enum { MARKED_NEITHER, MARKED_REAL, MARKED_IMAGINARY } MarkedPart;

typedef struct {
  int kind; /* its place in the vocabulary, or UNKNOWN_KIND */
  MarkedPart part;
  const Unit *unit;   /* or null */
  PetscBool less_one; /* 1 has been taken from its numbers */
  PetscBool unclear;  /* the label has a factor, a function or a unit that is not understood: do not use the column */
  PetscBool tagged;   /* the label has other words, as in "n_gold" */
  char label[64];
} Column;

Column LabelParse(const char *label, const Vocabulary *);

/* Where a line is cut into labels. */
typedef enum {
  CUT_AT_TABS,
  CUT_AS_ROWS,  /* as RowsSplit() does */
  CUT_AT_GAPS,  /* of two or more spaces */
  CUT_AT_WORDS, /* before each word that does not go on with the label, as "index" does after "Refractive" */
  CUT_AT_NAMES, /* the same, but unknown words always go on with it */
  LABEL_CUTS
} LabelCut;

/* Returns the number of labels, or 0 if the line cannot be cut so. */
int LabelsCut(const char *line, LabelCut, const Vocabulary *, Column columns[MAX_COLUMNS]);

/* The known names in any line, in their order, for a reader that must refuse what a sentence says, as in "the order is
   z, y, x". Returns their number. Each label is the name alone. */
int LabelsMentioned(const char *line, const Vocabulary *, Column mentions[MAX_COLUMNS]);
