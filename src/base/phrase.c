#include "base/phrase.h"

#include <stdarg.h>

#define ROUNDING 1e-12 /* a part of a vector that is smaller than this, relative to the whole, is shown as 0 */

static void AppendList(Phrase *phrase, const char *format, va_list values)
{
  const size_t length = strlen(phrase->text);
  (void)vsnprintf(phrase->text + length, sizeof phrase->text - length, format, values);
}

Phrase PhraseOf(const char *format, ...)
{
  Phrase phrase = {""};
  va_list values;

  va_start(values, format);
  AppendList(&phrase, format, values);
  va_end(values);
  return phrase;
}

void PhraseAppend(Phrase *phrase, const char *format, ...)
{
  va_list values;

  va_start(values, format);
  AppendList(phrase, format, values);
  va_end(values);
}

Phrase PhraseOfCount(GlobalIndex count, const char *noun)
{
  return PhraseOf("%" PetscInt64_FMT " %s%s", count, noun, count == 1 ? "" : "s");
}

/* In the largest of the units, each 1000 times the one before, that leaves the value at 1 or more once rounded. */
static Phrase Scaled(PetscReal value, const char *const units[])
{
  for (; units[1] && value >= 999.9995; units++) value /= 1000;
  return PhraseOf("%.6g %s", value, *units);
}

Phrase PhraseOfLength(PetscReal micrometres)
{
  return Scaled(1000 * micrometres, (const char *[]){"nm", "um", "mm", "m", NULL});
}

Phrase PhraseOfFrequency(PetscReal hertz)
{
  return Scaled(hertz, (const char *[]){"Hz", "kHz", "MHz", "GHz", "THz", NULL});
}

Phrase PhraseOfDuration(PetscReal seconds)
{
  if (seconds < 100) return PhraseOf("%.*f s", (seconds < 1) + (seconds < 10), seconds);
  return seconds < 6000 ? PhraseOf("%.1f min", seconds / 60) : PhraseOf("%.1f h", seconds / 3600);
}

Phrase PhraseOfComplex(PetscScalar z)
{
  if (cimag(z) == 0) return PhraseOf("%.6g", creal(z) + 0.0);
  return creal(z) == 0 ? PhraseOf("%.6gi", cimag(z)) : PhraseOf("%.6g%+.6gi", creal(z), cimag(z));
}

Phrase PhraseOfPhasor(const Phasor vector)
{
  const PetscReal least = ROUNDING * (cabs(vector[0]) + cabs(vector[1]) + cabs(vector[2]));
  Phrase phrase = PhraseOf("(");

  for (int a = 0; a < 3; a++) {
    const PetscReal re = creal(vector[a]), im = cimag(vector[a]);
    const PetscScalar shown = PetscCMPLX(fabs(re) < least ? 0 : re, fabs(im) < least ? 0 : im);
    PhraseAppend(&phrase, "%s%s", PhraseOfComplex(shown).text, a < 2 ? ", " : ")");
  }
  return phrase;
}

Phrase PhraseOfVector(const PetscReal vector[3]) { return PhraseOfPhasor((Phasor){vector[0], vector[1], vector[2]}); }
