#include "api/handle.h"

PetscErrorCode SundogCreate(MPI_Comm comm, Sundog *sundog)
{
  const PetscReal along_z[3] = {0, 0, 1};

  PetscFunctionBegin;
  RequireGiven(sundog);
  *sundog = NULL;
  Require(comm != MPI_COMM_NULL, "SundogCreate(): the communicator is null");
  PetscCall(PetscNew(sundog));
  PetscCallMPI(MPI_Comm_dup(comm, &(*sundog)->comm));
  (*sundog)->description = (Description){
      .material = (*sundog)->material, .medium = 1, .volume_correction = PETSC_TRUE, .frame = FrameAlong(along_z)};
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DiscardSolutions(Sundog sundog)
{
  PetscFunctionBegin;
  RequireGiven(sundog);
  sundog->run.result = NULL;
  sundog->system.ready = PETSC_FALSE;
  PetscCall(StudyDestroy(&sundog->run.study));
  PetscCall(StudyDestroy(&sundog->system.study));
  PetscCall(PetscFree(sundog->system.indices));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SundogDestroy(Sundog *handle)
{
  PetscFunctionBegin;
  if (!handle || !*handle) PetscFunctionReturn(PETSC_SUCCESS);
  Sundog sundog = *handle;
  PetscCall(DiscardSolutions(sundog));
  PetscCall(ParticleDestroy(&sundog->description.particle));
  for (int i = 0; i < MAX_DOMAINS; i++) PetscCall(MaterialDestroy(&sundog->material[i]));
  PetscCall(WarningsClear(&sundog->warnings));
  PetscCall(PetscFree(sundog->angles));
  PetscCall(PetscFree(sundog->prefix));
  PetscCallMPI(MPI_Comm_free(&sundog->comm));
  PetscCall(PetscFree(*handle));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SundogSetOptionsPrefix(Sundog sundog, const char *prefix)
{
  PetscFunctionBegin;
  Require(!prefix || *prefix != '-', "an options prefix starts without a hyphen, unlike \"%s\"", prefix);
  PetscCall(DiscardSolutions(sundog));
  PetscCall(PetscFree(sundog->prefix));
  PetscCall(PetscStrallocpy(prefix, &sundog->prefix));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SundogViewWarnings(Sundog sundog, PetscViewer viewer)
{
  PetscFunctionBegin;
  RequireGiven(sundog);
  for (int i = 0; i < sundog->warnings.count; i++) {
    if (viewer) PetscCall(PetscViewerASCIIPrintf(viewer, "Warning: %s\n", sundog->warnings.lines[i]));
    else PetscCall(PetscFPrintf(sundog->comm, PETSC_STDERR, "Warning: %s\n", sundog->warnings.lines[i]));
  }
  PetscCall(WarningsClear(&sundog->warnings));
  PetscFunctionReturn(PETSC_SUCCESS);
}
