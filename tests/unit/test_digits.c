#include "support/harness.h"

#include "format/digits.h"

static void AssertReadsBack(const Digits *digits, double value)
{
  char text[DIGITS_ROOM];
  *DigitsWrite(digits, value, text) = '\0';
  if (strtod(text, NULL) != value) fail_msg("%.17g was written as %s", value, text);
}

static void EveryNumberReadsBackExactly(void **state PETSC_UNUSED)
{
  const Digits digits = DigitsPrepare();
  uint64_t seed = 1;

  AssertReadsBack(&digits, 0);
  AssertReadsBack(&digits, -INFINITY);
  for (int decade = -70; decade <= 70; decade++) {
    const double power = pow(10, decade);
    AssertReadsBack(&digits, nextafter(power, 0));
    AssertReadsBack(&digits, power);
    AssertReadsBack(&digits, nextafter(power, INFINITY));
    for (int i = 0; i < 2000; i++) {
      AssertReadsBack(&digits, power * RandomReal(&seed, -10, 10));
      AssertReadsBack(&digits, power * RandomReal(&seed, 1, 1.03));
    }
  }
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(EveryNumberReadsBackExactly)};
  return RUN_TESTS(argc, argv, tests);
}
