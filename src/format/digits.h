/* Numbers with 17 digits, which read back exactly, much faster than by printf(). Tables of angles hold millions. */
#pragma once

#include "base/petsc.h"

enum { DIGITS_DECADES = 60, DIGITS_ROOM = 32 };

typedef struct {
  long double scale[2 * DIGITS_DECADES + 1]; /* what brings each decade to 17 digits before the point */
} Digits;

Digits DigitsPrepare(void);

/* Writes fewer than DIGITS_ROOM letters, and returns their end. They need not be followed by a zero byte. */
char *DigitsWrite(const Digits *, double value, char *text);
