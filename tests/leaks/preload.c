/* `make test-leaks` preloads this into every process. A PETSc program then runs under -malloc_dump, and fails if it
   would have succeeded with memory left unfreed. It is not linked to PETSc, so other programs are left alone. */
#define _GNU_SOURCE /* for RTLD_NEXT */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { LEAK_STATUS = 70 };

int PetscInitialize(int *argc, char ***argv, const char *file, const char *help);
int PetscMallocDump(FILE *);

static void *petsc = RTLD_NEXT; /* where its functions are looked up */
static FILE *dump;
static char *leaks;
static size_t leaks_size;

static void FailIfLeaking(int status, void *context __attribute__((unused)))
{
  if (status || fflush(dump) || !leaks_size) return;
  (void)fprintf(stderr, "-malloc_dump found leaks:\n%s", leaks);
  (void)fflush(NULL);
  _exit(LEAK_STATUS);
}

/* Python loads the caller, and PETSc with it, out of the program's sight. */
static void *LibraryOf(const void *address)
{
  Dl_info caller;
  return dladdr(address, &caller) ? dlopen(caller.dli_fname, RTLD_LAZY | RTLD_NOLOAD) : NULL;
}

int PetscInitialize(int *argc, char ***argv, const char *file, const char *help)
{
  if (!dlsym(petsc, __func__)) petsc = LibraryOf(__builtin_return_address(0));
  __typeof__(PetscInitialize) *original = dlsym(petsc, __func__);
  int (*set_option)(void *, const char *, const char *) = dlsym(petsc, "PetscOptionsSetValue");

  if (!dump) {
    dump = open_memstream(&leaks, &leaks_size);
    if (!dump || on_exit(FailIfLeaking, NULL)) abort();
  }
  if (set_option(NULL, "-malloc_dump", NULL)) abort();
  return original(argc, argv, file, help);
}

/* Keeps the list out of the program's output, which tests read. */
int PetscMallocDump(FILE *file __attribute__((unused)))
{
  __typeof__(PetscMallocDump) *original = dlsym(petsc, __func__);
  return original(dump);
}
