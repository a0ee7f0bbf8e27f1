/* What the files that implement incident.h share. */
#pragma once

#include "format/files.h"
#include "format/rows.h"
#include "source/incident.h"

enum { BEAM_WAIST = 1, BEAM_CENTER = 2, BEAM_MOMENT = 4, BEAM_FILE = 8 };

typedef struct {
  const char *name, *title, *help;
  int needs, allows; /* sets of BEAM_ options; it allows those that it needs too */
  /* At least one of these is set. `fill` is for a kind that has no `field`, or a quicker way. */
  void (*field)(const Incident *, const PetscReal point[3], Phasor);
  PetscErrorCode (*fill)(const Incident *, Sites, Phasor field[]);
  /* Either may be null. */
  PetscErrorCode (*check)(Beam, Lattice, PetscReal voxel_size);
  PetscErrorCode (*advise)(const Incident *, Lattice, Warnings *);
} BeamKind;

extern const BeamKind BeamKinds[]; /* ends with a null name */

struct Beam_ {
  const BeamKind *kind;
  PetscReal waist, center[3]; /* um */
  Phasor moment;              /* of length 1 */
  Path path;
  Rows samples; /* x y z in um first; the field's six numbers last */
  char description[512];
};

static inline const BeamKind *BeamKindOf(Beam beam) { return beam ? beam->kind : BeamKinds; }

/* From the beam's centre to a point, in voxels. */
void OffsetFromCenter(const Incident *, const PetscReal point[3], PetscReal offset[3]);

/* Collective. Reads the file at the beam's path. */
PetscErrorCode BeamFileRead(MPI_Comm, Beam);
PetscErrorCode BeamFileCheck(Beam, Lattice, PetscReal voxel_size);
PetscErrorCode BeamFileFill(const Incident *, Sites, Phasor field[]);
