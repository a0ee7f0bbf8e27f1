/* Short texts for people to read, passed by value. What does not fit is cut off. */
#pragma once

#include "base/petsc.h"

typedef struct {
  char text[512];
} Phrase;

Phrase PhraseOf(const char *format, ...) PETSC_ATTRIBUTE_FORMAT(1, 2);
void PhraseAppend(Phrase *, const char *format, ...) PETSC_ATTRIBUTE_FORMAT(2, 3);

Phrase PhraseOfCount(GlobalIndex, const char *noun); /* "1 rank", "2 ranks" */
Phrase PhraseOfLength(PetscReal micrometres);        /* in nm, um, mm or m */
Phrase PhraseOfFrequency(PetscReal hertz);
Phrase PhraseOfDuration(PetscReal seconds);
Phrase PhraseOfComplex(PetscScalar);
Phrase PhraseOfVector(const PetscReal[3]);
Phrase PhraseOfPhasor(const Phasor);
