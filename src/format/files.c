#include "format/files.h"

#include "base/broadcast.h"
#include "base/error.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#define CannotWrite(path, cause) SETERRQ(PETSC_COMM_SELF, ERROR_OUTPUT, "cannot write %s: %s", path, strerror(cause))

static PetscErrorCode Concatenate(const char *first, const char *second, const char *third, Path path)
{
  PetscFunctionBegin;
  Require(snprintf(path, sizeof(Path), "%s%s%s", first, second, third) < (int)sizeof(Path),
          "the path %.60s... is too long", first);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode PathJoin(const char *folder, const char *name, Path path)
{
  const size_t length = strlen(folder);
  return Concatenate(folder, length && folder[length - 1] != '/' ? "/" : "", name, path);
}

PetscErrorCode FileDraftPath(const char *path, Path draft) { return Concatenate(path, ".partial", "", draft); }

PetscBool PathsAreOneFile(const char *one, const char *other)
{
  struct stat first, second;
  return !stat(one, &first) && !stat(other, &second) && S_ISREG(first.st_mode) && first.st_dev == second.st_dev &&
         first.st_ino == second.st_ino;
}

PetscErrorCode FolderMake(const char *folder)
{
  Path path;

  PetscFunctionBegin;
  Require(*folder, "the folder's name is empty");
  PetscCall(PathJoin(folder, "", path));
  for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
    struct stat status;
    *slash = '\0';
    if (stat(path, &status))
      Require(!mkdir(path, 0777) || errno == EEXIST, "cannot make the folder %s: %s", path, strerror(errno));
    else Require(S_ISDIR(status.st_mode), "cannot make the folder %s: %s is a file", folder, path);
    *slash = '/';
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

typedef struct {
  const char *folder;
  Path path;
} Probe;

static PetscErrorCode MakeProbe(void *context)
{
  Probe *probe = context;

  PetscFunctionBegin;
  PetscCall(FolderMake(probe->folder));
  PetscCall(PathJoin(probe->folder, ".probeXXXXXX", probe->path));
  const int descriptor = mkstemp(probe->path);
  Require(descriptor >= 0, "cannot write in the folder %s: %s", probe->folder, strerror(errno));
  (void)close(descriptor);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FolderPrepare(MPI_Comm comm, const char *folder, PetscBool *shared)
{
  Probe probe = {.folder = folder};

  PetscFunctionBegin;
  PetscCall(CallOnRoot(comm, MakeProbe, &probe));
  const PetscBool is_maker = *probe.path != '\0';
  PetscCall(Broadcast(comm, sizeof probe.path, probe.path));
  int seen = !access(probe.path, F_OK);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &seen, 1, MPI_INT, MPI_MIN, comm));
  if (is_maker) (void)unlink(probe.path);
  *shared = seen;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Returns 0 or the cause of failure. Some file systems cannot flush, and that is no failure. */
static int FlushToDisk(const char *path)
{
  const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return errno;
  const int cause = fsync(descriptor) && errno != EINVAL && errno != ENOTSUP ? errno : 0;
  (void)close(descriptor);
  return cause;
}

/* Writes to `place`, and speaks of `path`. */
static PetscErrorCode WriteStream(const char *place, const char *path, FileWriter writer, void *context)
{
  PetscFunctionBegin;
  FILE *stream = fopen(place, "wbe");
  if (!stream) CannotWrite(path, errno);
  const PetscErrorCode code = writer(stream, context);
  int cause = 0;
  if (fflush(stream) || ferror(stream)) cause = errno ? errno : EIO;
  if (fclose(stream) && !cause) cause = errno;
  PetscCall(code);
  if (cause) CannotWrite(path, cause);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FileWriteDraft(const char *path, FileWriter writer, void *context)
{
  Path draft;

  PetscFunctionBegin;
  PetscCall(FileDraftPath(path, draft));
  const PetscErrorCode code = WriteStream(draft, path, writer, context);
  const int cause = code ? 0 : FlushToDisk(draft); /* some file systems only now find that they are full */
  if (code || cause) FileDiscardDraft(path);
  PetscCall(code);
  if (cause) CannotWrite(path, cause);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode FilePublish(const char *path)
{
  Path draft;

  PetscFunctionBegin;
  PetscCall(FileDraftPath(path, draft));
  int cause = FlushToDisk(draft);
  if (!cause && rename(draft, path)) cause = errno;
  if (cause) {
    FileDiscardDraft(path);
    CannotWrite(path, cause);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

void FileDiscardDraft(const char *path)
{
  Path draft;
  if (!FileDraftPath(path, draft)) (void)unlink(draft);
}

PetscErrorCode FileWrite(const char *path, FileWriter writer, void *context)
{
  struct stat status;

  PetscFunctionBegin;
  if (!stat(path, &status) && !S_ISREG(status.st_mode)) {
    PetscCall(WriteStream(path, path, writer, context));
  } else {
    PetscCall(FileWriteDraft(path, writer, context));
    PetscCall(FilePublish(path));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}
