/* Files that appear whole or not at all: each is written as a draft beside its place, flushed to the disk and renamed.
   Unless marked, no call is collective. A failed write raises ERROR_OUTPUT and leaves the earlier file as it was. */
#pragma once

#include "base/petsc.h"

typedef char Path[PETSC_MAX_PATH_LEN];

/* Refuses a path that is too long. */
PetscErrorCode PathJoin(const char *folder, const char *name, Path);

/* Whether both are names of one regular file. */
PetscBool PathsAreOneFile(const char *one, const char *other);

/* Makes a folder, with its parents, unless it is there. Refuses if it cannot. */
PetscErrorCode FolderMake(const char *folder);
/* Collective. The same on rank 0, which also makes a trial file there. Tells whether all ranks see that file. */
PetscErrorCode FolderPrepare(MPI_Comm, const char *folder, PetscBool *shared);

/* Writes a file's content. It need not check its writes: the stream's error flag is read afterwards. */
typedef PetscErrorCode (*FileWriter)(FILE *, void *context);

/* FileWriteDraft() and then FilePublish(). A device or a pipe is written in place. */
PetscErrorCode FileWrite(const char *path, FileWriter, void *context);

/* The steps, for files that belong together or that a library writes. All take the path of the final file. */
PetscErrorCode FileDraftPath(const char *path, Path draft);
PetscErrorCode FileWriteDraft(const char *path, FileWriter, void *context); /* leaves no draft if it fails */
PetscErrorCode FilePublish(const char *path);                               /* flushes the draft and renames it */
void FileDiscardDraft(const char *path);
