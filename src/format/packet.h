/* Serialization into an array of doubles, for a file or another rank. Each Pack call either appends its argument or
   reads it back, so one function describes a record both ways. */
#pragma once

#include "base/warnings.h"

/* Zero-initialise to write. */
typedef struct {
  double *values;
  size_t length, room;
  PetscBool reading;
  size_t position;           /* of the reader */
  PetscBool is_first_format; /* it comes from a checkpoint of format 1, which lacks what was added later */
} Packet;

/* Replaces the content by that many values, which the caller fills in and the calls below then read. */
PetscErrorCode PacketLoad(Packet *, size_t length);
PetscErrorCode PacketClear(Packet *);

/* Reading past the end is refused. */
PetscErrorCode PackReals(Packet *, size_t count, PetscReal values[]);
PetscErrorCode PackInteger(Packet *, int *);
PetscErrorCode PackCount(Packet *, GlobalIndex *);
PetscErrorCode PackFlag(Packet *, PetscBool *);
PetscErrorCode PackText(Packet *, size_t room, char text[]);
PetscErrorCode PackWarnings(Packet *, Warnings *); /* reading adds to them */

/* These leave the receivers' packets ready to read. */
PetscErrorCode PacketSend(const Packet *, PetscMPIInt to, MPI_Comm);
PetscErrorCode PacketReceive(Packet *, PetscMPIInt from, MPI_Comm);
PetscErrorCode PacketBroadcast(Packet *, MPI_Comm); /* from rank 0, whose own is rewound too; the others' are empty */
