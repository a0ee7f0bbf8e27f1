/* Tables of numbers as people and spreadsheets save them: between spaces, tabs, commas or semicolons, quoted or not,
   with decimal points or commas, under any title and header, among blank rows and comments (#, %, ! or //). */
#pragma once

#include "format/text.h"

enum { MAX_COLUMNS = 64, MAX_HEADER_BYTES = 512 };

typedef struct {
  GlobalIndex count;
  int columns;                   /* the same in every row */
  PetscReal *values;             /* row r, column c is values[r * columns + c] */
  GlobalIndex *lines;            /* each row's line in the file */
  char header[MAX_HEADER_BYTES]; /* the last line of words above the rows, without a comment mark; or empty */
} Rows;

/* A whole file of one or more rows, each of `least` to `most` numbers. A refusal leaves nothing to free. */
PetscErrorCode RowsRead(const char *path, int least, int most, Rows *);
PetscErrorCode RowsParse(const char *name, const char *bytes, size_t size, int least, int most, Rows *);

/* The next block of a text: any lines of words, then rows up to the next line of words. After the last, count is 0. */
PetscErrorCode RowsNextBlock(Text, int least, int most, Rows *);
/* The same, but the block must have rows and end the text. The rows are to be cleared after a refusal too. */
PetscErrorCode RowsLastBlock(Text, int least, int most, Rows *);

PetscErrorCode RowsClear(Rows *);

/* Cuts a line in place into cells, without quotes and without empty cells at either end. Returns their number, of
   which it stores the first MAX_COLUMNS. */
int RowsSplit(char *line, char *cells[MAX_COLUMNS]);

/* The line after its indentation and any comment marks. */
char *RowsUncomment(char *line);

/* Whether a header's name is that of a column of remarks, such as "Notes". As the last column, its words are skipped.
 */
PetscBool RowsIsRemark(const char *name);
