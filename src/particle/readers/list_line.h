/* The lines of a list as Fortran reads them: numbers between spaces, commas and the like, then perhaps any words. */
#pragma once

#include "particle/readers/reader.h"

enum { MAX_LIST_FIELDS = 20 };

typedef struct {
  const ParticleInput *input;
  int count; /* of fields; 0 after the last line */
  char *text[MAX_LIST_FIELDS];
  PetscReal value[MAX_LIST_FIELDS];
  PetscBool is_number[MAX_LIST_FIELDS];
} ListLine;

/* Goes to the next line that is neither blank nor starts with #. */
PetscErrorCode ListLineNext(ListLine *);
/* Cuts up a line of the text in place. One that is blank or starts with # has no fields. */
void ListLineTake(char *text, ListLine *);

int ListLineNumbers(const ListLine *, int first); /* how many follow each other from a field on */

/* Refuses a field that is missing or is no whole number in the range. */
PetscErrorCode ListLineWhole(const ListLine *, int field, const char *what, int least, int most, int *whole);

/* The place in the preview of the first of plain rows, which have three or more numbers and lie under nothing but
   titles; or -1. */
int FirstPlainRow(const ParticleInput *);
