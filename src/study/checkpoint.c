/* Format 1 has these datasets:
     format                 1
     record                 the tape
     sites                  i, j, k of every site, in any order; only with moments
     moments_0, moments_1   Re and Im of Px, Py, Pz on those sites, for as many waves as there are
     checksums              of the record, and the sum of those of the sites, each as two halves of 32 bits */
#include "study/checkpoint.h"

#include "base/error.h"
#include "base/hash.h"
#include "format/archive.h"

#include <errno.h>
#include <hdf5.h>
#include <unistd.h>

enum { FORMAT = 1, BATCH_SITES = 8192 };

static const char *const MomentNames[] = {"moments_0", "moments_1"};

typedef struct {
  int index[BATCH_SITES][3];
  Phasor moments[2][BATCH_SITES];
} Batch;

typedef struct {
  hid_t file;
  PetscBool failed; /* some call to HDF5 */
} Reader;

static uint64_t SumOverSites(PetscInt count, int (*index)[3], int waves, Phasor *const moments[])
{
  uint64_t sum = 0;
  for (PetscInt site = 0; site < count; site++) {
    uint64_t hash = HASH_START;
    for (int axis = 0; axis < 3; axis++) hash = HashInteger(hash, index[site][axis]);
    for (int wave = 0; wave < waves; wave++) hash = HashReals(hash, 6, (const PetscReal *)moments[wave][site]);
    sum += hash;
  }
  return sum;
}

static void SplitChecksums(const Tape *tape, uint64_t sites, PetscReal halves[4])
{
  const uint64_t sums[] = {HashReals(HASH_START, tape->length, tape->values), sites};
  for (int i = 0; i < 4; i++) halves[i] = (uint32_t)(sums[i / 2] >> 32 * (i % 2));
}

static PetscErrorCode WriteIterate(Archive archive, const Iterate *iterate, uint64_t *sum)
{
  Sites sites = iterate->sites;
  const GlobalIndex total = sites->lattice->sites, count = sites->count;
  GlobalIndex first = 0;

  PetscFunctionBegin;
  PetscCall(ArchiveReserve(archive, (PetscReal)total * (sizeof *sites->index + iterate->waves * sizeof(Phasor))));
  PetscCallMPI(MPI_Scan(&count, &first, 1, MPI_INT64_T, MPI_SUM, sites->comm));
  first -= count;
  ArchiveArrayInStretches(archive, "sites", (ArrayShape){ELEMENT_INT, 2, {total, 3}}, 3 * first, 3 * count,
                          sites->index);
  for (int wave = 0; wave < iterate->waves && wave < LENGTH_OF(MomentNames); wave++)
    ArchiveArrayInStretches(archive, MomentNames[wave], (ArrayShape){ELEMENT_REAL, 2, {total, 6}}, 6 * first, 6 * count,
                            iterate->moments[wave]);
  *sum = SumOverSites(sites->count, sites->index, iterate->waves, iterate->moments);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sum, 1, MPI_UINT64_T, MPI_SUM, sites->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteContent(Archive archive, const Tape *tape, const Iterate *iterate)
{
  uint64_t sum = 0;
  PetscReal checksums[4];

  PetscFunctionBegin;
  PetscCall(ArchiveReserve(archive, (PetscReal)tape->length * sizeof *tape->values));
  ArchiveArray(archive, "format", (ArrayShape){ELEMENT_INT, 0, {0}}, &(int){FORMAT});
  ArchiveArray(archive, "record", (ArrayShape){ELEMENT_REAL, 1, {tape->length}}, tape->values);
  if (iterate->waves) PetscCall(WriteIterate(archive, iterate, &sum));
  SplitChecksums(tape, sum, checksums);
  ArchiveArray(archive, "checksums", (ArrayShape){ELEMENT_REAL, 1, {4}}, checksums);
  PetscCall(ArchivePublish(archive));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckpointWrite(const char *path, const Tape *tape, const Iterate *iterate)
{
  Archive archive;

  PetscFunctionBegin;
  PetscCall(ArchiveCreate(iterate->waves ? iterate->sites->comm : PETSC_COMM_SELF, path, &archive));
  const PetscErrorCode code = WriteContent(archive, tape, iterate);
  PetscCall(ArchiveDestroy(&archive));
  PetscFunctionReturn(code);
}

static Reader ReaderOpen(const char *path)
{
  Reader reader;
  H5E_BEGIN_TRY
  {
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
    (void)H5Pset_file_locking(access, 0, 1); /* which many file systems of clusters lack */
#endif
    reader.file = H5Fopen(path, H5F_ACC_RDONLY, access);
    (void)H5Pclose(access);
  }
  H5E_END_TRY
  reader.failed = reader.file < 0;
  return reader;
}

static void ReaderClose(Reader *reader)
{
  if (reader->file >= 0) (void)H5Fclose(reader->file);
  /* HDF5 leaks what it read of a damaged file, and would complain of that at exit. */
  if (reader->failed) (void)H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

/* 0 if there is no such dataset. */
static hsize_t CountValues(Reader *reader, const char *name)
{
  hssize_t count = 0;
  H5E_BEGIN_TRY
  {
    const hid_t dataset = H5Dopen2(reader->file, name, H5P_DEFAULT), space = H5Dget_space(dataset);
    count = H5Sget_simple_extent_npoints(space);
    (void)H5Sclose(space);
    (void)H5Dclose(dataset);
  }
  H5E_END_TRY
  return PetscMax(count, 0);
}

/* Reads some rows of a table of that width, or with width 0 a whole dataset of `count` values. */
static void ReadValues(Reader *reader, const char *name, hid_t type, hsize_t width, hsize_t first, hsize_t count,
                       void *values)
{
  const hsize_t start[H5S_MAX_RANK] = {first}, shape[H5S_MAX_RANK] = {count, width};
  H5E_BEGIN_TRY
  {
    const hid_t dataset = H5Dopen2(reader->file, name, H5P_DEFAULT), place = H5Dget_space(dataset);
    const hid_t memory = H5Screate_simple(width ? 2 : 1, shape, NULL);
    if ((width && H5Sselect_hyperslab(place, H5S_SELECT_SET, start, NULL, shape, NULL) < 0) ||
        H5Dread(dataset, type, memory, place, H5P_DEFAULT, values) < 0)
      reader->failed = PETSC_TRUE;
    (void)H5Sclose(memory);
    (void)H5Sclose(place);
    (void)H5Dclose(dataset);
  }
  H5E_END_TRY
}

static void ReadBatch(Reader *reader, GlobalIndex first, int count, int waves, Batch *batch)
{
  ReadValues(reader, "sites", H5T_NATIVE_INT, 3, first, count, batch->index);
  for (int wave = 0; wave < waves && wave < LENGTH_OF(MomentNames); wave++)
    ReadValues(reader, MomentNames[wave], H5T_NATIVE_DOUBLE, 6, first, count, batch->moments[wave]);
}

static PetscErrorCode ReadAndVerify(Reader *reader, Tape *tape)
{
  const GlobalIndex sites = CountValues(reader, "sites") / 3;
  const int waves = (sites > 0) + (CountValues(reader, MomentNames[1]) > 0);
  PetscReal stored[4] = {0}, found[4];
  uint64_t sum = 0;
  Batch *batch;

  PetscFunctionBegin;
  PetscCall(TapeLoad(tape, CountValues(reader, "record")));
  ReadValues(reader, "record", H5T_NATIVE_DOUBLE, 0, 0, tape->length, tape->values);
  ReadValues(reader, "checksums", H5T_NATIVE_DOUBLE, 0, 0, 4, stored);
  PetscCall(PetscNew(&batch));
  for (GlobalIndex first = 0; first < sites && !reader->failed; first += BATCH_SITES) {
    const int count = (int)PetscMin(sites - first, BATCH_SITES);
    ReadBatch(reader, first, count, waves, batch);
    sum += SumOverSites(count, batch->index, waves, (Phasor *[]){batch->moments[0], batch->moments[1]});
  }
  PetscCall(PetscFree(batch));
  if (reader->failed) PetscFunctionReturn(PETSC_SUCCESS);
  SplitChecksums(tape, sum, found);
  for (int i = 0; i < 4; i++) reader->failed = reader->failed || stored[i] != found[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckpointRead(const char *path, Tape *tape)
{
  int format = FORMAT;

  PetscFunctionBegin;
  Require(!access(path, R_OK), "cannot read the checkpoint %s: %s", path, strerror(errno));
  Reader reader = ReaderOpen(path);
  ReadValues(&reader, "format", H5T_NATIVE_INT, 0, 0, 1, &format);
  if (format == FORMAT && !reader.failed) PetscCall(ReadAndVerify(&reader, tape));
  ReaderClose(&reader);
  Require(format == FORMAT, "the checkpoint %s has format %d, but this version reads format %d: " CHECKPOINT_ADVICE,
          path, format, FORMAT);
  Require(!reader.failed, CHECKPOINT_DAMAGED, path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The first rank reads, and each rank picks its own sites out of every batch. */
PetscErrorCode CheckpointReadIterate(const char *path, const Iterate *iterate)
{
  Sites sites = iterate->sites;
  Reader reader = sites->rank == 0 ? ReaderOpen(path) : (Reader){.file = H5I_INVALID_HID};
  PetscInt found = 0;
  Batch *batch;

  PetscFunctionBegin;
  PetscCall(PetscNew(&batch));
  for (GlobalIndex first = 0; first < sites->lattice->sites; first += BATCH_SITES) {
    const int count = (int)PetscMin(sites->lattice->sites - first, BATCH_SITES);
    if (sites->rank == 0) ReadBatch(&reader, first, count, iterate->waves, batch);
    PetscCallMPI(MPI_Bcast(batch, sizeof *batch, MPI_BYTE, 0, sites->comm));
    for (int row = 0; row < count; row++) {
      const PetscInt site = SitesFind(sites, batch->index[row]);
      if (site < 0) continue;
      found++;
      for (int wave = 0; wave < iterate->waves; wave++)
        memcpy(iterate->moments[wave][site], batch->moments[wave][row], sizeof(Phasor));
    }
  }
  ReaderClose(&reader);
  PetscCall(PetscFree(batch));
  int failed = reader.failed || found != sites->count;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_MAX, sites->comm));
  Require(!failed, CHECKPOINT_DAMAGED, path);
  PetscFunctionReturn(PETSC_SUCCESS);
}
