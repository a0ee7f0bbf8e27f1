/* Runs a fuzz target on the files named and on seeded mutations of them, so that `make test` needs no libFuzzer. */
#include "format/text.h"
#include "fuzz/fuzz.h"
#include "support/harness.h"

enum { MUTANTS = 1500, MOST_EDITS = 4, LONGEST_RUN = 32 };

static const char *const tokens[] = {"\n",  "\r",   " ",     "\t",     ",",          ";",
                                     "#",   "-",    ".",     "0",      "-1",         "e",
                                     "nan", "inf",  "1e308", "1e-320", "2147483648", "99999999999999999999",
                                     ":",   "\xff", "[",     "\"",     "\xff\xfe",   "\xef\xbb\xbf"};

/* Makes one edit, which adds at most LONGEST_RUN bytes, and returns the new size. */
static size_t Edit(uint64_t *state, char *bytes, size_t size)
{
  const size_t at = RandomInteger(state, 0, (int)size), rest = size - at;
  const size_t run = RandomInteger(state, 0, (int)PetscMin(rest, LONGEST_RUN));
  const char *token = tokens[RandomInteger(state, 0, LENGTH_OF(tokens) - 1)];
  const size_t length = strlen(token);

  switch (RandomInteger(state, 0, 5)) {
  case 0:
    return at;
  case 1:
    memmove(bytes + at, bytes + at + run, rest - run);
    return size - run;
  case 2:
    memmove(bytes + at + run, bytes + at, rest);
    return size + run;
  case 3:
    if (rest) bytes[at] = (char)RandomInteger(state, 0, 255);
    return size;
  default:
    memmove(bytes + at + length, bytes + at, rest);
    for (size_t i = 0; i < length; i++) bytes[at + i] = token[i];
    return size + length;
  }
}

/* The copy has the exact size, so that a sanitizer sees a read past its end. */
static void RunOnCopy(const char *bytes, size_t size)
{
  uint8_t *copy = malloc(size ? size : 1);
  if (!copy) abort();
  memcpy(copy, bytes, size);
  (void)LLVMFuzzerTestOneInput(copy, size);
  free(copy);
}

static PetscErrorCode Replay(const char *path, int mutants)
{
  char *seed, *mutant;
  size_t seed_size;
  uint64_t state = 1;

  PetscFunctionBegin;
  PetscCall(FileRead(path, &seed, &seed_size));
  PetscCall(PetscMalloc1(seed_size + (size_t)MOST_EDITS * LONGEST_RUN, &mutant));
  RunOnCopy(seed, seed_size);
  for (int i = 0; i < mutants; i++) {
    size_t size = seed_size;
    memcpy(mutant, seed, size);
    for (int edits = RandomInteger(&state, 1, MOST_EDITS); edits > 0; edits--) size = Edit(&state, mutant, size);
    RunOnCopy(mutant, size);
  }
  PetscCall(PetscFree(mutant));
  PetscCall(PetscFree(seed));
  PetscFunctionReturn(PETSC_SUCCESS);
}

int main(int argc, char **argv)
{
  (void)LLVMFuzzerInitialize(&argc, &argv);
  for (int i = 1; i < argc; i++) {
    (void)fprintf(stderr, "%s\n", argv[i]);
    PetscCall(Replay(argv[i], MUTANTS / (argc - 1)));
  }
  if (argc > 1) (void)puts("replayed every seed");
  PetscCall(PetscPopErrorHandler());
  PetscCall(PetscFinalize());
  return 0;
}
