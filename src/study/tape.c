#include "study/tape.h"

#include "base/error.h"

enum { TAPE_TAG = 1, LONGEST_MESSAGE = 1 << 24 };

PetscErrorCode TapeClear(Tape *tape)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(tape->values));
  *tape = (Tape){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TapeLoad(Tape *tape, size_t length)
{
  PetscFunctionBegin;
  PetscCall(TapeClear(tape));
  PetscCall(PetscMalloc1(length, &tape->values));
  tape->length = tape->room = length;
  tape->reading = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TapeReals(Tape *tape, size_t count, PetscReal values[])
{
  PetscFunctionBegin;
  if (tape->reading) {
    Require(count <= tape->length - tape->position, "a record ends too soon");
    PetscCall(PetscArraycpy(values, tape->values + tape->position, count));
    tape->position += count;
  } else {
    if (tape->length + count > tape->room) {
      tape->room = 2 * tape->length + count;
      PetscCall(PetscRealloc(tape->room * sizeof *tape->values, &tape->values));
    }
    PetscCall(PetscArraycpy(tape->values + tape->length, values, count));
    tape->length += count;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TapeCount(Tape *tape, GlobalIndex *count)
{
  PetscReal value = *count;

  PetscFunctionBegin;
  PetscCall(TapeReals(tape, 1, &value));
  Require(fabs(value) < 0x1p53, "a record holds a count that is out of range");
  *count = (GlobalIndex)value;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TapeInteger(Tape *tape, int *integer)
{
  GlobalIndex value = *integer;

  PetscFunctionBegin;
  PetscCall(TapeCount(tape, &value));
  *integer = (int)value;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TapeFlag(Tape *tape, PetscBool *flag)
{
  GlobalIndex value = *flag;

  PetscFunctionBegin;
  PetscCall(TapeCount(tape, &value));
  *flag = value != 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TapeText(Tape *tape, size_t room, char text[])
{
  PetscFunctionBegin;
  for (size_t i = 0;; i++) {
    Require(i < room, "a record holds a text that is too long");
    int letter = tape->reading ? 0 : (unsigned char)text[i];
    PetscCall(TapeInteger(tape, &letter));
    text[i] = (char)letter;
    if (!letter) PetscFunctionReturn(PETSC_SUCCESS);
  }
}

PetscErrorCode TapeWarnings(Tape *tape, Warnings *warnings)
{
  int count = warnings ? warnings->count : 0;
  char line[1024] = "";

  PetscFunctionBegin;
  PetscCall(TapeInteger(tape, &count));
  for (int i = 0; i < count; i++) {
    if (!tape->reading && warnings) PetscCall(PetscStrncpy(line, warnings->lines[i], sizeof line));
    PetscCall(TapeText(tape, sizeof line, line));
    if (tape->reading) PetscCall(WarningsAdd(warnings, "%s", line));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int MessageLength(const Tape *tape, size_t start)
{
  return (int)PetscMin(tape->length - start, LONGEST_MESSAGE);
}

PetscErrorCode TapeSend(const Tape *tape, PetscMPIInt to, MPI_Comm comm)
{
  const uint64_t length = tape->length;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Send(&length, 1, MPI_UINT64_T, to, TAPE_TAG, comm));
  for (size_t start = 0; start < length; start += LONGEST_MESSAGE)
    PetscCallMPI(MPI_Send(tape->values + start, MessageLength(tape, start), MPI_DOUBLE, to, TAPE_TAG, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TapeReceive(Tape *tape, PetscMPIInt from, MPI_Comm comm)
{
  uint64_t length = 0;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Recv(&length, 1, MPI_UINT64_T, from, TAPE_TAG, comm, MPI_STATUS_IGNORE));
  PetscCall(TapeLoad(tape, length));
  for (size_t start = 0; start < length; start += LONGEST_MESSAGE)
    PetscCallMPI(MPI_Recv(tape->values + start, MessageLength(tape, start), MPI_DOUBLE, from, TAPE_TAG, comm,
                          MPI_STATUS_IGNORE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode TapeBroadcast(Tape *tape, MPI_Comm comm)
{
  uint64_t length = tape->length;
  PetscMPIInt rank;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &rank));
  PetscCallMPI(MPI_Bcast(&length, 1, MPI_UINT64_T, 0, comm));
  if (rank) PetscCall(TapeLoad(tape, length));
  tape->reading = PETSC_TRUE;
  tape->position = 0;
  for (size_t start = 0; start < length; start += LONGEST_MESSAGE)
    PetscCallMPI(MPI_Bcast(tape->values + start, MessageLength(tape, start), MPI_DOUBLE, 0, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}
