/* The OptionReaders: each turns the text of one kind of option into a member of the description. */
#pragma once

#include "base/petsc.h"

/* Whether a word is true, yes, on or 1, or the opposite of one. */
PetscBool TextToSwitch(const char *word, PetscBool *value);

PetscErrorCode ReadText(const char *name, const char *text, void *pointer); /* borrows the text */
PetscErrorCode ReadMedium(const char *name, const char *text, void *pointer);
PetscErrorCode ReadSwitch(const char *name, const char *text, void *flag);
PetscErrorCode ReadCount(const char *name, const char *text, void *integer);       /* from 1 */
PetscErrorCode ReadCountOrAuto(const char *name, const char *text, void *integer); /* auto is 0 */

PetscErrorCode ReadPositive(const char *name, const char *text, void *real);
PetscErrorCode ReadFraction(const char *name, const char *text, void *real); /* from 0.005 or 0.5% */
PetscErrorCode ReadLength(const char *name, const char *text, void *real);   /* positive */
PetscErrorCode ReadDistance(const char *name, const char *text, void *real); /* or 0 */
/* In seconds, from 90, 90s, 20min, 12h, 2d or 12:00:00. */
PetscErrorCode ReadDuration(const char *name, const char *text, void *real);
PetscErrorCode ReadPositiveDuration(const char *name, const char *text, void *real);

PetscErrorCode ReadTriple(const char *name, const char *text, void *reals);
PetscErrorCode ReadDirection(const char *name, const char *text, void *reals);
PetscErrorCode ReadPhasor(const char *name, const char *text, void *phasor);

/* Free a series' values with PetscFree(), also after a refusal. The last two give wavelengths. */
PetscErrorCode ReadTriples(const char *name, const char *text, void *series);
PetscErrorCode ReadNumbers(const char *name, const char *text, void *series);
PetscErrorCode ReadLengths(const char *name, const char *text, void *series);
PetscErrorCode ReadFrequencies(const char *name, const char *text, void *series);
PetscErrorCode ReadWavenumbers(const char *name, const char *text, void *series);

PetscErrorCode ReadElevations(const char *name, const char *text, void *series);
PetscErrorCode ReadWidths(const char *name, const char *text, void *series);

PetscErrorCode ReadDegree(const char *name, const char *text, void *integer);
PetscErrorCode ReadMultipoles(const char *name, const char *text, void *integer); /* the text may be null */
PetscErrorCode ReadDensity(const char *name, const char *text, void *real);       /* in kg / m^3; it needs a unit */
PetscErrorCode ReadExports(const char *name, const char *text, void *set);
PetscErrorCode ReadAverageMethod(const char *name, const char *text, void *method);
PetscErrorCode ReadBoundaryKind(const char *name, const char *text, void *kind);
PetscErrorCode ReadAverageKind(const char *name, const char *text, void *kind);
PetscErrorCode ReadPolarizability(const char *name, const char *text, void *pointer);
PetscErrorCode ReadInteraction(const char *name, const char *text, void *pointer);
