/* The lines, words and numbers of formats that may be text or binary. */
#pragma once

#include "particle/readers/reader.h"

/* How a binary file stores a number. */
typedef struct {
  char kind; /* 'i' for signed, 'u' for unsigned, 'f' for floating; 0 if it is written out in the line at hand */
  int bytes;
} NumberType;

#define AS_TEXT ((NumberType){0, 0})

PetscReal BinaryNumber(const char *bytes, NumberType, PetscBool big_endian);

/* Set the input and any of the flags. The file is binary if the input has no text. */
typedef struct {
  const ParticleInput *input;
  PetscBool big_endian;
  PetscBool spans_lines;   /* a text's line ends count as spaces */
  PetscBool has_backslash; /* that continues a line */
  char *rest;              /* of the line at hand; null after the last */
  PetscBool is_continued;
  size_t at; /* in a binary file */
  char line[256];
} Scanner;

Phrase ScannerPlace(const Scanner *); /* starts a message: "cube.ply, line 3" */

/* Goes to the next line that is neither blank nor a comment. */
PetscErrorCode ScannerNextLine(Scanner *);
/* The same for a row of numbers: nothing in a binary file, and a text must not end. */
PetscErrorCode ScannerNextRow(Scanner *);

/* Cuts the next word off the line at hand. It is empty at the line's end, or at a comment. */
const char *ScannerWord(Scanner *);
const char *ScannerRest(Scanner *); /* all its remaining words */
/* The same as ScannerWord(), but it goes on where the line does. */
PetscErrorCode ScannerNextWord(Scanner *, const char **word);

/* These refuse a number that is missing, not finite or out of range; `what` it is has no article. */
PetscErrorCode ScannerReal(Scanner *, NumberType, const char *what, PetscReal *);
PetscErrorCode ScannerWhole(Scanner *, NumberType, const char *what, GlobalIndex least, GlobalIndex most,
                            GlobalIndex *);
PetscErrorCode ScannerSkip(Scanner *, NumberType, GlobalIndex count);
