/* Tables of numbers as people and spreadsheets save them: between spaces, tabs, commas or semicolons, quoted or not,
   with decimal points or commas, under any title and header, among blank rows and comments (#, %, ! or //). */
#pragma once

#include "format/text.h"

enum { MAX_COLUMNS = 64, MAX_HEADER_BYTES = 512, LINES_KEPT_ABOVE = 1000 };

typedef struct {
  GlobalIndex line;
  char text[MAX_HEADER_BYTES]; /* without a comment mark */
} LineOfWords;

typedef struct {
  GlobalIndex count;
  int columns;                   /* the same in every row */
  PetscReal *values;             /* row r, column c is values[r * columns + c] */
  GlobalIndex *lines;            /* each row's line in the file */
  char header[MAX_HEADER_BYTES]; /* the last line of words above the rows, without a comment mark; or empty */
  int above_count;
  LineOfWords *above; /* the lines of words above the rows, in their order; at least the last LINES_KEPT_ABOVE */
} Rows;

/* What a format allows in its rows. */
typedef struct {
  int least, most;             /* numbers in a row */
  PetscBool ignores_rest;      /* whatever follows the first `least` numbers, as Fortran does */
  PetscBool has_gaps;          /* a cell may be NaN */
  PetscBool has_numbers_above; /* a line above the rows that starts with fewer than `least` numbers counts as words */
} RowStyle;

/* A whole file of one or more rows, each of `least` to `most` numbers. A refusal leaves nothing to free. */
PetscErrorCode RowsRead(const char *path, int least, int most, Rows *);
PetscErrorCode RowsParse(const char *name, const char *bytes, size_t size, int least, int most, Rows *);

/* The next block of a text: any lines of words, then rows up to the next line of words. After the last, count is 0. */
PetscErrorCode RowsNextBlockAs(Text, RowStyle, Rows *);
/* The same, but the block must have rows and end the text. The rows are to be cleared after a refusal too. */
PetscErrorCode RowsLastBlock(Text, int least, int most, Rows *);
PetscErrorCode RowsLastBlockAs(Text, RowStyle, Rows *);

PetscErrorCode RowsClear(Rows *);

/* Cuts a line in place into cells, without quotes and without empty cells at either end. Returns their number, of
   which it stores the first MAX_COLUMNS. */
int RowsSplit(char *line, char *cells[MAX_COLUMNS]);

/* How a line starts, for telling formats apart. */
typedef struct {
  int cells;   /* before any comment */
  int numbers; /* cells before the first that is no number */
  PetscReal values[MAX_COLUMNS];
} RowStart;

RowStart RowsInspect(char *line); /* changes the line */

/* The line after its indentation and any comment marks. */
char *RowsUncomment(char *line);

/* Whether a header's name is that of a column of remarks, such as "Notes". As the last column, its words are skipped.
 */
PetscBool RowsIsRemark(const char *name);
