/* A row of numbers that records pass through, to a file or to another rank. Each call either appends its argument or
   reads it back, so one function describes a record both ways. */
#pragma once

#include "base/warnings.h"

/* Zero-initialise to write. */
typedef struct {
  double *values;
  size_t length, room;
  PetscBool reading;
  size_t position; /* of the reader */
} Tape;

/* Replaces the content by that many values, which the caller fills in and the calls below then read. */
PetscErrorCode TapeLoad(Tape *, size_t length);
PetscErrorCode TapeClear(Tape *);

/* Reading past the end is refused. */
PetscErrorCode TapeReals(Tape *, size_t count, PetscReal values[]);
PetscErrorCode TapeInteger(Tape *, int *);
PetscErrorCode TapeCount(Tape *, GlobalIndex *);
PetscErrorCode TapeFlag(Tape *, PetscBool *);
PetscErrorCode TapeText(Tape *, size_t room, char text[]);
PetscErrorCode TapeWarnings(Tape *, Warnings *); /* reading adds to them */

/* These leave the receivers' tapes ready to read. */
PetscErrorCode TapeSend(const Tape *, PetscMPIInt to, MPI_Comm);
PetscErrorCode TapeReceive(Tape *, PetscMPIInt from, MPI_Comm);
PetscErrorCode TapeBroadcast(Tape *, MPI_Comm); /* from rank 0, whose own tape is rewound too */
