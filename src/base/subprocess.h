/* Work in a child process, for a library that a damaged file can crash. The child answers through a pipe. */
#pragma once

#include "base/petsc.h"

#include <sys/types.h>

typedef struct {
  pid_t id;
  FILE *answer;
} Subprocess;

/* Runs in the child, silently, on a copy of the memory. It must not use MPI, and need not free anything. */
typedef void (*SubprocessTask)(void *context, FILE *answer);

/* If the child dies, its answer ends early. */
PetscErrorCode SubprocessStart(SubprocessTask, void *context, Subprocess *);
void SubprocessEnd(Subprocess *);

/* In the child: it dies once it has used this much more processor time. 0 lifts the limit. */
void SubprocessLimitTime(int seconds);
