/* The shared readers of text, rows of numbers and quantities. */
#include "support/harness.h"

#include "format/rows.h"
#include "format/units.h"

#include <unistd.h>

#define BYTES(literal) literal, sizeof(literal) - 1

static void AssertLines(const char *bytes, size_t size, const char *joined)
{
  char seen[256] = "", *line;
  Text text;

  assert_ok(TextCreate("file", bytes, size, &text));
  for (;;) {
    assert_ok(TextNextLine(text, &line));
    if (!line) break;
    assert_ok(PetscStrlcat(seen, line, sizeof seen));
    assert_ok(PetscStrlcat(seen, "|", sizeof seen));
  }
  assert_string_equal(seen, joined);
  assert_ok(TextDestroy(&text));
}

static void EveryEncodingAndLineEndReadsAlike(void **state PETSC_UNUSED)
{
  static const struct {
    const char *bytes;
    size_t size;
  } forms[] = {
      {BYTES("\u00b5 x\n\n-y\n")},
      {BYTES("\ufeff\u00b5 x \t\r\n\r\n-y")},
      {BYTES("\u00b5\u00a0x\r\r\u2212y\r\x1a")},
      {BYTES("\xb5\xa0x\r\r\n\r\r\n\x96y")},
      {BYTES("\xff\xfe\xb5\0 \0x\0\n\0\n\0-\0y\0")},
      {BYTES("\xb5\0 \0x\0\n\0\n\0-\0y\0")},
      {BYTES("\xfe\xff\0\xb5\0 \0x\0\n\0\n\0-\0y")},
      {BYTES("\0\xb5\0 \0x\0\n\0\n\0-\0y")},
  };
  for (int i = 0; i < LENGTH_OF(forms); i++) AssertLines(forms[i].bytes, forms[i].size, "\u00b5 x||-y|");
  AssertLines(BYTES("\x81\xb5"), "\xc2\x81\u00b5|");
  AssertLines(BYTES(""), "");
}

static void WhatIsNotTextIsRefused(void **state PETSC_UNUSED)
{
  char *bytes, *line, path[] = "/tmp/sundog-text-XXXXXX";
  size_t size;
  Text text;

  assert_refused(FileRead("/dev/zero", &bytes, &size), "is a device");
  assert_refused(FileRead("tests", &bytes, &size), "is a folder");
  assert_refused(FileRead("tests/absent", &bytes, &size), "No such file");
  assert_refused(TextCreate("file", BYTES("1 2 3\n\0 4 5 6"), &text), "zero bytes");
  assert_refused(TextCreate("file", BYTES("\x1f\x8b\x08"), &text), "gzip");
  assert_refused(TextCreate("file", BYTES("\xff\xfex\0y"), &text), "damaged");

  const int file = mkstemp(path);
  assert_ok(ftruncate(file, 3 << 20));
  assert_refused(FileReadUpTo(path, 2, &bytes, &size), "has 3 MiB, more than the limit of 2 MiB");
  assert_ok(FileRead(path, &bytes, &size));
  assert_ok(close(file));
  assert_ok(unlink(path));
  memset(bytes, '1', size);
  assert_ok(TextCreate("file", bytes, size, &text));
  assert_refused(TextNextLine(text, &line), "line 1: longer than the limit");
  assert_ok(TextDestroy(&text));
  assert_ok(PetscFree(bytes));
}

static void APipeIsReadToItsEnd(void **state PETSC_UNUSED)
{
  char path[32], *bytes;
  size_t size;
  int ends[2];

  assert_ok(pipe(ends));
  assert_int_equal(write(ends[1], BYTES("1 2 3\n")), 6);
  assert_ok(close(ends[1]));
  (void)snprintf(path, sizeof path, "/dev/fd/%d", ends[0]);
  assert_ok(FileRead(path, &bytes, &size));
  assert_string_equal(bytes, "1 2 3\n");
  assert_ok(PetscFree(bytes));
  assert_ok(close(ends[0]));
}

static void NumbersAreRoundedAsByStrtod(void **state PETSC_UNUSED)
{
  static const char *const wrong[] = {"", ".", "-", "1e", "1e999", "nan", "inf", "0x10", "1.2.3", "1,5", "1 "};
  uint64_t seed = 1;
  GlobalIndex whole;
  PetscReal value;

  for (int i = 0; i < 5000; i++) {
    char field[128];
    const double number = RandomReal(&seed, -1, 1) * pow(10, RandomInteger(&seed, -30, 30));
    (void)snprintf(field, sizeof field, i % 2 ? "%.*e" : "%.*f", RandomInteger(&seed, 0, 45), number);
    assert_true(TextToReal(field, &value) && value == strtod(field, NULL));
  }
  assert_true(TextToReal("-.25D+002", &value) && value == -25);
  for (int i = 0; i < LENGTH_OF(wrong); i++) assert_false(TextToReal(wrong[i], &value));
  assert_true(TextToInteger("-12", &whole) && whole == -12);
  assert_false(TextToInteger("1.0", &whole) || TextToInteger("99999999999999999999", &whole));
}

static PetscErrorCode ParseRows(const char *text, Rows *rows)
{
  return RowsParse("file", text, strlen(text), 3, 4, rows);
}

static void EveryDialectOfRowsReadsAlike(void **state PETSC_UNUSED)
{
  static const char *const forms[] = {
      "1.5 2 3\n4 -5 6.25",
      "3 spheres of ice and dust\nx y z\n\n 1.5\t\t2 3 # first\n% gap\n4 -5 625D-2 // last\n",
      "x,y,z\n1.5,2,3,\n,,\n4, -5, 6.25\n",
      "sep=;\nx;y;z\n1,5;2;3\n4;-5;6,25\n",
      "1,5\t2\t3\n4\t-5\t6,25\n",
      "\"x\",\"y\",\"z\"\n\"1,5\",2,3\n4,-5,\"6,25\"\n",
      "x,y,z,Notes\n1.5,2,3,the first\n4,-5,6.25,\n",
  };
  static const PetscReal expected[] = {1.5, 2, 3, 4, -5, 6.25};
  Rows rows;

  for (int i = 0; i < LENGTH_OF(forms); i++) {
    assert_ok(ParseRows(forms[i], &rows));
    assert_true(rows.count == 2 && rows.columns == 3);
    assert_memory_equal(rows.values, expected, sizeof expected);
    assert_ok(RowsClear(&rows));
  }
  assert_ok(ParseRows("Title\n# x y z\n-----\n\n1 2 3\n", &rows));
  assert_string_equal(rows.header, "x y z");
  assert_int_equal(rows.lines[0], 5);
  assert_ok(RowsClear(&rows));
}

static void NoFaultyRowIsDropped(void **state PETSC_UNUSED)
{
  static const char *const cases[][2] = {
      {"x y z\n", "no rows"},
      {"1 2\n", "line 1: expected 3 to 4 numbers, found 2"},
      {"1 2 3\n1 2 3 4\n", "line 2: 4 numbers, but line 1 has 3"},
      {"1 2x 3\n4 5 6\n", "line 1: '2x'"},
      {"O.5 2 3\n4 5 6\n", "line 1: 'O.5'"},
      {"#VALUE!,2,3\n4,5,6\n", "line 1: '#VALUE!'"},
      {"1 2 3%\n", "line 1: '3%'"},
      {"1 2 3\n4 nan 6\n", "line 2: 'nan'"},
      {"1,,3,4\n", "line 1: a cell is empty"},
      {"1,250\t2\t3\n4\t5.5\t6\n", "one decimal mark"},
      {"1 2 3\nand more\n4 5 6\n", "line 2: 'and more'"},
  };
  Rows rows;

  for (int i = 0; i < LENGTH_OF(cases); i++) assert_refused(ParseRows(cases[i][0], &rows), cases[i][1]);
}

static void QuantitiesTakeUnits(void **state PETSC_UNUSED)
{
  static const char *const lengths[] = {"0.55",     "550nm",    "0.55 \u00b5m", "0.55\u03bcm",
                                        "5.5e-4mm", "5.5D-5cm", "5.5e-7m"};
  PetscReal value;

  for (int i = 0; i < LENGTH_OF(lengths); i++) {
    assert_ok(ParseLength("-a", lengths[i], &value));
    assert_near(value, 0.55, 2e-16);
  }
  assert_ok(ParseFrequency("-a", "94ghz", &value));
  assert_near(value, 94e9, 0);
  assert_refused(ParseFrequency("-a", "94", &value), "-a: '94' is not a frequency");
  assert_refused(ParseLength("-a", "5GHz", &value), "not a length");
  assert_refused(ParseLength("-a", "1e308m", &value), "too large");
  assert_refused(ParseReal("-a", "nan", &value), "not a finite number");
}

static void ComplexNumbersHaveManySpellings(void **state PETSC_UNUSED)
{
  static const char *const right[] = {"1.5-0.01i", "1.5 - 1e-2j", "(1.5-0.01j)", "1.5-i0.01", "-0.01*I+1.5"};
  static const char *const wrong[] = {"", "1.5+", "1.5+0.1", "1.5 0.1i", "i+i", "1+-2i", "(1", "1+i*", "inf", "ice"};
  PetscScalar value;

  for (int i = 0; i < LENGTH_OF(right); i++) {
    assert_ok(ParseComplex("-a", right[i], &value));
    assert_near(value, PetscCMPLX(1.5, -0.01), 0);
  }
  assert_ok(ParseComplex("-a", "-i", &value));
  assert_near(value, -PETSC_i, 0);
  for (int i = 0; i < LENGTH_OF(wrong); i++)
    assert_refused(ParseComplex("-a", wrong[i], &value), "not a finite number");
}

static void SeriesAreListsOrRanges(void **state PETSC_UNUSED)
{
  static const char *const right[] = {"800nm:0.4um:3", "0.8,0.6, 0.4", "0.8,0.6,0.4um"};
  static const char *const wrong[][2] = {
      {"400,500nm", "give each its own"}, {"400:800nm:5", "give each its own"}, {"1,,2", "missing"},
      {"1:2", "first:last:count"},        {"1:2:0.1", "whole number"},          {"1:2:1", "at least 2"},
  };
  PetscReal *values, triple[3];
  int count;

  for (int i = 0; i < LENGTH_OF(right); i++) {
    assert_ok(ParseSeries("-a", right[i], ParseLength, &count, &values));
    assert_int_equal(count, 3);
    for (int j = 0; j < count; j++) assert_near(values[j], 0.8 - 0.2 * j, 2e-16);
    assert_ok(PetscFree(values));
  }
  for (int i = 0; i < LENGTH_OF(wrong); i++)
    assert_refused(ParseSeries("-a", wrong[i][0], ParseLength, &count, &values), wrong[i][1]);
  assert_ok(ParseTuple("-a", "0,0,50nm", ParseLength, 3, triple));
  assert_near(triple[2], 0.05, 0);
  assert_refused(ParseTuple("-a", "1,2", ParseReal, 3, triple), "takes 3 values");
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(EveryEncodingAndLineEndReadsAlike),
      cmocka_unit_test(WhatIsNotTextIsRefused),
      cmocka_unit_test(APipeIsReadToItsEnd),
      cmocka_unit_test(NumbersAreRoundedAsByStrtod),
      cmocka_unit_test(EveryDialectOfRowsReadsAlike),
      cmocka_unit_test(NoFaultyRowIsDropped),
      cmocka_unit_test(QuantitiesTakeUnits),
      cmocka_unit_test(ComplexNumbersHaveManySpellings),
      cmocka_unit_test(SeriesAreListsOrRanges),
  };
  return RUN_TESTS(argc, argv, tests);
}
