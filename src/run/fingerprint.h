#pragma once

#include "format/packet.h"
#include "problem/plan.h"

/* Writes all that a point's numbers depend on. Reading refuses the checkpoint at the path if any of it differs. */
PetscErrorCode PackFingerprint(Packet *, const Plan *, int point, const char *path);
