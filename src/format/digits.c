#include "format/digits.h"

#include <float.h>

Digits DigitsPrepare(void)
{
  Digits digits;
  for (int i = 0; i < LENGTH_OF(digits.scale); i++) digits.scale[i] = powl(10, 16 - (i - DIGITS_DECADES));
  return digits;
}

/* With 64 bits, the product is off by at most 0.02 in its last digit, and by 0.002 where 17 digits have least to
   spare. Returns 0 where that way does not serve. */
static int64_t Significand(const Digits *digits, double size, int *decade)
{
  if (LDBL_MANT_DIG < 64 || !(size > 0) || !isfinite(size)) return 0;
  *decade = (int)floor(log10(size));
  if (abs(*decade) > DIGITS_DECADES) return 0;
  const long double scaled = size * digits->scale[*decade + DIGITS_DECADES] + 0.5L;
  return scaled >= 1e16L + 0.5L && scaled < 1e17L ? (int64_t)scaled : 0;
}

char *DigitsWrite(const Digits *digits, double value, char *text)
{
  int decade = 0;
  int64_t rest = Significand(digits, fabs(value), &decade);

  if (value == 0) {
    *text = '0';
    return text + 1;
  }
  if (!rest) return text + snprintf(text, DIGITS_ROOM, "%.17g", value);
  if (value < 0) *text++ = '-';
  for (int place = 17; place > 1; place--, rest /= 10) text[place] = (char)('0' + rest % 10);
  text[0] = (char)('0' + rest);
  text[1] = '.';
  text += 18;
  *text++ = 'e';
  *text++ = decade < 0 ? '-' : '+';
  *text++ = (char)('0' + abs(decade) / 10);
  *text++ = (char)('0' + abs(decade) % 10);
  return text;
}
