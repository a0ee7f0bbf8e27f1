/* What every unit test shares. A test program runs on any number of ranks, from the project's root. */
#pragma once

#include "base/error.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#define CMOCKA_DISABLE_DEPRECATION_WARNINGS /* cmocka 2 renames assertions, and cmocka 1 lacks the new names */
#include <cmocka.h>

#define assert_ok(call) assert_int_equal((call), 0)

#define assert_near(value, expected, tolerance) AssertNear((value), (expected), (tolerance), #value, __FILE__, __LINE__)
void AssertNear(PetscScalar value, PetscScalar expected, double tolerance, const char *what, const char *file,
                int line);

/* The call must fail as bad input, with these words in its message. */
#define assert_refused(call, words)                                                                                    \
  do {                                                                                                                 \
    Failure failure_ = {0};                                                                                            \
    assert_ok(PetscPushErrorHandler(FailureRecord, &failure_));                                                        \
    const PetscErrorCode code_ = (call);                                                                               \
    assert_ok(PetscPopErrorHandler());                                                                                 \
    if (code_ != ERROR_INPUT || !strstr(failure_.message, (words)))                                                    \
      fail_msg("expected a refusal with \"%s\", got code %d: %s", (words), (int)code_, failure_.message);              \
  } while (0)

/* Seeded numbers, the same on every rank and machine. */
double RandomReal(uint64_t *state, double low, double high);
int RandomInteger(uint64_t *state, int low, int high); /* both ends included */

/* The path of a file in the folder that SUNDOG_PUBLIC_FILES names. Skips the test if it is not there. */
const char *PublicFile(const char *name);

int RunTests(int argc, char **argv, const struct CMUnitTest tests[], size_t count);
#define RUN_TESTS(argc, argv, tests) RunTests(argc, argv, tests, LENGTH_OF(tests))
