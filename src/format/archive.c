#define _GNU_SOURCE /* NOLINT(bugprone-reserved-identifier): for fallocate() and O_PATH */
#include "format/archive.h"

#include "base/broadcast.h"
#include "base/error.h"
#include "format/files.h"

#include <errno.h>
#include <fcntl.h>
#include <hdf5.h>
#include <libgen.h>
#include <sys/statvfs.h>
#include <time.h>
#include <unistd.h>

#define METADATA_BYTES 65536.0
#define LONGEST_MPI_PATH 200

struct Archive_ {
  MPI_Comm comm;
  PetscMPIInt rank;
  Path path, draft;
  Path alias;    /* a link to the draft while it is being opened, or else the draft */
  Path mpi_name; /* of that */
  int folder;    /* the descriptor that this name goes through, or -1 */
  hid_t file, group;
  PetscReal claimed, wanted; /* bytes */
  PetscBool failed, published;
  H5E_auto2_t handler; /* HDF5's printer of errors, which is off while the archive lasts */
  void *handler_context;
};

/* Passes an HDF5 call's outcome on. */
static hid_t Noted(Archive archive, hid_t outcome)
{
  if (outcome < 0) archive->failed = PETSC_TRUE;
  return outcome;
}

static PetscErrorCode RaiseFailure(void *context)
{
  Archive archive = context;

  PetscFunctionBegin;
  PetscCheck(!archive->failed, PETSC_COMM_SELF, ERROR_OUTPUT, "cannot write %s: HDF5 reports a failure", archive->path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ArchiveCheck(Archive archive) { return CallAndAgree(archive->comm, RaiseFailure, archive); }

/* Returns 0 or an errno. Where the file system cannot promise room, posix_fallocate() would write to every page; this
   only looks whether there is room now. */
static int Allocate(int descriptor, off_t start, off_t bytes)
{
  struct statvfs disk;

  if (!fallocate(descriptor, 0, start, bytes)) return 0;
  if (errno != EOPNOTSUPP && errno != ENOSYS && errno != EINVAL) return errno;
  if (fstatvfs(descriptor, &disk) || !disk.f_blocks) return 0; /* it does not tell its size either */
  return (PetscReal)disk.f_bavail * disk.f_frsize < (PetscReal)bytes ? ENOSPC : 0;
}

static PetscErrorCode Claim(void *context)
{
  Archive archive = context;

  PetscFunctionBegin;
  const int descriptor = open(archive->draft, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  int cause = descriptor < 0 ? errno : Allocate(descriptor, (off_t)archive->claimed, (off_t)archive->wanted);
  if (descriptor >= 0 && close(descriptor) && !cause) cause = errno;
  PetscCheck(!cause, PETSC_COMM_SELF, ERROR_OUTPUT, "cannot write %s: %s", archive->path, strerror(cause));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ArchiveReserve(Archive archive, PetscReal bytes)
{
  PetscFunctionBegin;
  PetscCall(ArchiveCheck(archive)); /* also keeps all writes out of the way */
  archive->wanted = bytes + METADATA_BYTES;
  PetscCall(CallOnRoot(archive->comm, Claim, archive));
  archive->claimed += archive->wanted;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Open MPI takes a semaphore while it opens a file, and names it after the file without its folder. If a run were
   killed just then, all later ones on the machine would hang. So the draft is opened under a name that no other run
   has. */
static PetscErrorCode MakeAlias(void *context)
{
  Archive archive = context;
  const char *slash = strrchr(archive->draft, '/');
  struct timespec now = {0};
  Path unique;

  PetscFunctionBegin;
  (void)clock_gettime(CLOCK_REALTIME, &now);
  const int length = snprintf(unique, sizeof unique, "%s.%d-%ld", archive->path, (int)getpid(), now.tv_nsec);
  PetscCall(FileDraftPath(length < (int)sizeof unique ? unique : archive->path, archive->alias));
  if (symlink(slash ? slash + 1 : archive->draft, archive->alias))
    PetscCall(PathJoin("", archive->draft, archive->alias));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static void RemoveAlias(Archive archive)
{
  if (archive->rank == 0 && *archive->alias && strcmp(archive->alias, archive->draft) != 0)
    (void)unlink(archive->alias);
  *archive->alias = '\0';
}

/* ROMIO takes what stands before a colon for the name of a file system, and Open MPI 4 overruns a buffer on a long
   path. Such a folder is therefore named by a descriptor. */
static PetscErrorCode NameForMpi(void *context)
{
  Archive archive = context;
  const char *slash = strrchr(archive->alias, '/');
  const PetscBool awkward = strchr(archive->alias, ':') || strlen(archive->alias) > LONGEST_MPI_PATH;
  Path folder;

  PetscFunctionBegin;
  if (!slash || !awkward) PetscFunctionReturn(PathJoin("", archive->alias, archive->mpi_name));
  PetscCall(PathJoin("", archive->alias, folder));
  archive->folder = open(dirname(folder), O_PATH | O_DIRECTORY | O_CLOEXEC);
  PetscCheck(archive->folder >= 0, PETSC_COMM_SELF, ERROR_OUTPUT, "cannot write %s: %s", archive->path,
             strerror(errno));
  (void)snprintf(folder, sizeof folder, "/proc/self/fd/%d", archive->folder);
  PetscCall(PathJoin(folder, slash + 1, archive->mpi_name));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Open(Archive archive)
{
  PetscFunctionBegin;
  PetscCall(ArchiveReserve(archive, 0));
  PetscCall(CallOnRoot(archive->comm, MakeAlias, archive));
  PetscCall(Broadcast(archive->comm, sizeof archive->alias, archive->alias));
  PetscCall(CallAndAgree(archive->comm, NameForMpi, archive));
  const hid_t access = Noted(archive, H5Pcreate(H5P_FILE_ACCESS));
  Noted(archive, H5Pset_fapl_mpio(access, archive->comm, MPI_INFO_NULL));
  Noted(archive, H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18)); /* its structures get checksums */
  archive->file = Noted(archive, H5Fcreate(archive->mpi_name, H5F_ACC_TRUNC, H5P_DEFAULT, access));
  Noted(archive, H5Pclose(access));
  archive->group = Noted(archive, H5Gopen2(archive->file, "/", H5P_DEFAULT));
  archive->claimed = 0; /* HDF5 has emptied the file */
  PetscCall(ArchiveReserve(archive, 0));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ArchiveCreate(MPI_Comm comm, const char *path, Archive *archive)
{
  struct Archive_ start = {.comm = comm, .folder = -1, .file = H5I_INVALID_HID, .group = H5I_INVALID_HID};

  PetscFunctionBegin;
  PetscCallMPI(MPI_Comm_rank(comm, &start.rank));
  PetscCall(PathJoin("", path, start.path));
  PetscCall(FileDraftPath(path, start.draft));
  PetscCall(PetscNew(archive));
  (void)H5Eget_auto2(H5E_DEFAULT, &start.handler, &start.handler_context);
  (void)H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
  **archive = start;
  const PetscErrorCode code = Open(*archive);
  RemoveAlias(*archive);
  if (code) PetscCall(ArchiveDestroy(archive));
  PetscFunctionReturn(code);
}

static void Close(Archive archive)
{
  if (archive->group >= 0) Noted(archive, H5Gclose(archive->group));
  if (archive->file >= 0) Noted(archive, H5Fclose(archive->file));
  archive->group = archive->file = H5I_INVALID_HID;
}

static PetscErrorCode Publish(void *path) { return FilePublish(path); }

PetscErrorCode ArchivePublish(Archive archive)
{
  PetscFunctionBegin;
  Noted(archive, H5Fflush(archive->file, H5F_SCOPE_GLOBAL)); /* from every node to the disk */
  Close(archive);
  PetscCall(ArchiveCheck(archive));
  PetscCall(CallOnRoot(archive->comm, Publish, archive->path));
  archive->published = PETSC_TRUE;
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ArchiveDestroy(Archive *archive)
{
  PetscFunctionBegin;
  if (!*archive) PetscFunctionReturn(PETSC_SUCCESS);
  Close(*archive);
  if ((*archive)->folder >= 0) (void)close((*archive)->folder);
  if (!(*archive)->published && (*archive)->rank == 0) FileDiscardDraft((*archive)->path);
  (void)H5Eset_auto2(H5E_DEFAULT, (*archive)->handler, (*archive)->handler_context);
  PetscCall(PetscFree(*archive));
  PetscFunctionReturn(PETSC_SUCCESS);
}

void ArchiveGroup(Archive archive, const char *path)
{
  const hid_t link = Noted(archive, H5Pcreate(H5P_LINK_CREATE));
  Noted(archive, H5Pset_create_intermediate_group(link, 1));
  Noted(archive, H5Gclose(archive->group));
  archive->group = Noted(archive, H5Gcreate2(archive->file, path, link, H5P_DEFAULT, H5P_DEFAULT));
  Noted(archive, H5Pclose(link));
}

int64_t ElementType(Element element)
{
  const hid_t simple[] = {[ELEMENT_BYTE] = H5T_NATIVE_UCHAR,
                          [ELEMENT_INT] = H5T_NATIVE_INT,
                          [ELEMENT_REAL] = H5T_NATIVE_DOUBLE,
                          [ELEMENT_TEXT] = H5T_C_S1};
  if (element != ELEMENT_COMPLEX) return H5Tcopy(simple[element]);
  const hid_t pair = H5Tcreate(H5T_COMPOUND, sizeof(PetscScalar));
  if (H5Tinsert(pair, "r", 0, H5T_NATIVE_DOUBLE) < 0 || H5Tinsert(pair, "i", sizeof(PetscReal), H5T_NATIVE_DOUBLE) < 0)
    return H5I_INVALID_HID;
  return pair;
}

static hid_t TypeCreate(Archive archive, Element element, const void *values)
{
  const hid_t type = Noted(archive, ElementType(element));
  if (element == ELEMENT_TEXT) Noted(archive, H5Tset_size(type, strlen(values) + 1));
  return type;
}

static hid_t SpaceCreate(Archive archive, ArrayShape shape)
{
  hsize_t size[MAX_ARRAY_AXES];

  for (int axis = 0; axis < shape.axes; axis++) size[axis] = shape.size[axis];
  return Noted(archive, shape.axes ? H5Screate_simple(shape.axes, size, NULL) : H5Screate(H5S_SCALAR));
}

void ArchiveAttribute(Archive archive, const char *name, ArrayShape shape, const void *values)
{
  const hid_t type = TypeCreate(archive, shape.element, values), space = SpaceCreate(archive, shape);
  const hid_t attribute = Noted(archive, H5Acreate2(archive->group, name, type, space, H5P_DEFAULT, H5P_DEFAULT));
  Noted(archive, H5Awrite(attribute, type, values));
  Noted(archive, H5Aclose(attribute));
  Noted(archive, H5Sclose(space));
  Noted(archive, H5Tclose(type));
}

/* The longest box of an array that starts at element `first`, lies in one piece and has at most `most` elements.
   Returns their number. */
static GlobalIndex LeadingBox(ArrayShape shape, GlobalIndex first, GlobalIndex most, hsize_t start[], hsize_t count[])
{
  GlobalIndex elements = 1;
  PetscBool whole = PETSC_TRUE; /* along the faster axes */

  for (int axis = shape.axes - 1; axis >= 0; first /= shape.size[axis--]) {
    const GlobalIndex place = first % shape.size[axis];
    const GlobalIndex length = whole ? PetscMin(shape.size[axis] - place, most / elements) : 1;
    whole = whole && length == shape.size[axis];
    elements *= length;
    start[axis] = place;
    count[axis] = length;
  }
  return elements;
}

void ArchiveArrayInStretches(Archive archive, const char *name, ArrayShape shape, GlobalIndex first, GlobalIndex count,
                             const void *values)
{
  const hid_t type = TypeCreate(archive, shape.element, values), space = SpaceCreate(archive, shape);
  const hid_t array =
      Noted(archive, H5Dcreate2(archive->group, name, type, space, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT));

  for (GlobalIndex done = 0; done < count && !archive->failed;) {
    const char *piece = (const char *)values + done * H5Tget_size(type);
    hsize_t start[MAX_ARRAY_AXES], size[MAX_ARRAY_AXES];
    done += LeadingBox(shape, first + done, count - done, start, size);
    const hid_t memory = Noted(archive, shape.axes ? H5Screate_simple(shape.axes, size, NULL) : H5Scopy(space));
    if (shape.axes) Noted(archive, H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, size, NULL));
    Noted(archive, H5Dwrite(array, type, memory, space, H5P_DEFAULT, piece));
    Noted(archive, H5Sclose(memory));
  }
  Noted(archive, H5Dclose(array));
  Noted(archive, H5Sclose(space));
  Noted(archive, H5Tclose(type));
}

void ArchiveArray(Archive archive, const char *name, ArrayShape shape, const void *values)
{
  GlobalIndex count = archive->rank == 0;

  for (int axis = 0; axis < shape.axes; axis++) count *= shape.size[axis];
  ArchiveArrayInStretches(archive, name, shape, 0, count, values);
}
