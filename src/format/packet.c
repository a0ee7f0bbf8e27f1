#include "format/packet.h"

#include "base/broadcast.h"
#include "base/error.h"

enum { PACKET_TAG = 1, LONGEST_MESSAGE = 1 << 24 };

PetscErrorCode PacketClear(Packet *packet)
{
  PetscFunctionBegin;
  PetscCall(PetscFree(packet->values));
  *packet = (Packet){0};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PacketLoad(Packet *packet, size_t length)
{
  PetscFunctionBegin;
  PetscCall(PacketClear(packet));
  PetscCall(PetscMalloc1(length, &packet->values));
  packet->length = packet->room = length;
  packet->reading = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PackReals(Packet *packet, size_t count, PetscReal values[])
{
  PetscFunctionBegin;
  if (packet->reading) {
    Require(count <= packet->length - packet->position, "a record ends too soon");
    PetscCall(PetscArraycpy(values, packet->values + packet->position, count));
    packet->position += count;
  } else {
    if (packet->length + count > packet->room) {
      packet->room = 2 * packet->length + count;
      PetscCall(PetscRealloc(packet->room * sizeof *packet->values, &packet->values));
    }
    PetscCall(PetscArraycpy(packet->values + packet->length, values, count));
    packet->length += count;
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PackCount(Packet *packet, GlobalIndex *count)
{
  PetscReal value = *count;

  PetscFunctionBegin;
  PetscCall(PackReals(packet, 1, &value));
  Require(fabs(value) < 0x1p53, "a record holds a count that is out of range");
  *count = (GlobalIndex)value;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PackInteger(Packet *packet, int *integer)
{
  GlobalIndex value = *integer;

  PetscFunctionBegin;
  PetscCall(PackCount(packet, &value));
  *integer = (int)value;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PackFlag(Packet *packet, PetscBool *flag)
{
  GlobalIndex value = *flag;

  PetscFunctionBegin;
  PetscCall(PackCount(packet, &value));
  *flag = value != 0;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PackText(Packet *packet, size_t room, char text[])
{
  PetscFunctionBegin;
  for (size_t i = 0;; i++) {
    Require(i < room, "a record holds a text that is too long");
    int letter = packet->reading ? 0 : (unsigned char)text[i];
    PetscCall(PackInteger(packet, &letter));
    text[i] = (char)letter;
    if (!letter) PetscFunctionReturn(PETSC_SUCCESS);
  }
}

PetscErrorCode PackWarnings(Packet *packet, Warnings *warnings)
{
  int count = warnings ? warnings->count : 0;
  char line[1024] = "";

  PetscFunctionBegin;
  PetscCall(PackInteger(packet, &count));
  for (int i = 0; i < count; i++) {
    if (!packet->reading && warnings) PetscCall(PetscStrncpy(line, warnings->lines[i], sizeof line));
    PetscCall(PackText(packet, sizeof line, line));
    if (packet->reading) PetscCall(WarningsAdd(warnings, "%s", line));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static int MessageLength(const Packet *packet, size_t start)
{
  return (int)PetscMin(packet->length - start, LONGEST_MESSAGE);
}

PetscErrorCode PacketSend(const Packet *packet, PetscMPIInt to, MPI_Comm comm)
{
  const uint64_t length = packet->length;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Send(&length, 1, MPI_UINT64_T, to, PACKET_TAG, comm));
  for (size_t start = 0; start < length; start += LONGEST_MESSAGE)
    PetscCallMPI(MPI_Send(packet->values + start, MessageLength(packet, start), MPI_DOUBLE, to, PACKET_TAG, comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PacketReceive(Packet *packet, PetscMPIInt from, MPI_Comm comm)
{
  uint64_t length = 0;

  PetscFunctionBegin;
  PetscCallMPI(MPI_Recv(&length, 1, MPI_UINT64_T, from, PACKET_TAG, comm, MPI_STATUS_IGNORE));
  PetscCall(PacketLoad(packet, length));
  for (size_t start = 0; start < length; start += LONGEST_MESSAGE)
    PetscCallMPI(MPI_Recv(packet->values + start, MessageLength(packet, start), MPI_DOUBLE, from, PACKET_TAG, comm,
                          MPI_STATUS_IGNORE));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PacketBroadcast(Packet *packet, MPI_Comm comm)
{
  size_t bytes = packet->length * sizeof *packet->values;

  PetscFunctionBegin;
  PetscCall(BroadcastCopy(comm, &bytes, &packet->values));
  PetscCall(Broadcast(comm, sizeof packet->is_first_format, &packet->is_first_format));
  packet->length = bytes / sizeof *packet->values;
  packet->room = packet->position = 0;
  packet->reading = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}
