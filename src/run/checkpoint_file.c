/* Formats 1 and 2 differ only in their records. They have these datasets:
     format                   1 or 2
     record                   the packet
     solver, keeps_staircase  may be missing
     sites                    i, j, k of every site, in any order; only with moments
     moments_0, moments_1...  Re and Im of Px, Py, Pz on those sites, for as many sources as there are
     checksums                of the record, and the sum of those of the sites, each as two halves of 32 bits */
#include "run/checkpoint_file.h"

#include "base/error.h"
#include "base/hash.h"
#include "base/phrase.h"
#include "experiment/experiment.h"
#include "format/archive_reader.h"

#include <errno.h>
#include <unistd.h>

enum { FORMAT = 2, CHUNK_SITES = 16384 };

#define SINGLE(element) ((ArrayShape){element, 0, {0}})
#define LIST(length) ((ArrayShape){ELEMENT_REAL, 1, {length}})
#define INDICES(sites) ((ArrayShape){ELEMENT_INT, 2, {sites, 3}})
#define MOMENTS(sites) ((ArrayShape){ELEMENT_REAL, 2, {sites, 6}})

/* Some rows of the file. */
typedef struct {
  int count;
  int index[CHUNK_SITES][3];
  Phasor moments[MAX_BATCH][CHUNK_SITES];
} Chunk;

static Phrase MomentsName(int source) { return PhraseOf("moments_%d", source); }

static uint64_t SumOverSites(PetscInt count, int (*index)[3], int sources, Phasor *const moments[])
{
  uint64_t sum = 0;
  for (PetscInt site = 0; site < count; site++) {
    uint64_t hash = HASH_START;
    for (int axis = 0; axis < 3; axis++) hash = HashInteger(hash, index[site][axis]);
    for (int source = 0; source < sources; source++)
      hash = HashReals(hash, 6, (const PetscReal *)moments[source][site]);
    sum += hash;
  }
  return sum;
}

static void SplitChecksums(const Packet *record, uint64_t sites, PetscReal halves[4])
{
  const uint64_t sums[] = {HashReals(HASH_START, record->length, record->values), sites};
  for (int i = 0; i < 4; i++) halves[i] = (uint32_t)(sums[i / 2] >> 32 * (i % 2));
}

static PetscErrorCode WriteIterate(Archive archive, const Iterate *iterate, uint64_t *sum)
{
  Sites sites = iterate->sites;
  const GlobalIndex total = sites->lattice->sites, count = sites->count;
  GlobalIndex first = 0;

  PetscFunctionBegin;
  PetscCall(ArchiveReserve(archive, (PetscReal)total * (sizeof *sites->index + iterate->sources * sizeof(Phasor))));
  PetscCallMPI(MPI_Scan(&count, &first, 1, MPI_INT64_T, MPI_SUM, sites->comm));
  first -= count;
  ArchiveArrayInStretches(archive, "sites", INDICES(total), 3 * first, 3 * count, sites->index);
  for (int source = 0; source < iterate->sources; source++)
    ArchiveArrayInStretches(archive, MomentsName(source).text, MOMENTS(total), 6 * first, 6 * count,
                            iterate->moments[source]);
  *sum = SumOverSites(sites->count, sites->index, iterate->sources, iterate->moments);
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, sum, 1, MPI_UINT64_T, MPI_SUM, sites->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteContent(Archive archive, const Checkpoint *checkpoint, const Iterate *iterate)
{
  const Packet *record = &checkpoint->record;
  uint64_t sum = 0;
  PetscReal checksums[4];

  PetscFunctionBegin;
  PetscCall(ArchiveReserve(archive, (PetscReal)record->length * sizeof *record->values));
  ArchiveArray(archive, "format", SINGLE(ELEMENT_INT), &(int){FORMAT});
  ArchiveArray(archive, "record", LIST(record->length), record->values);
  ArchiveArray(archive, "solver", SINGLE(ELEMENT_REAL), &checkpoint->solver);
  ArchiveArray(archive, "keeps_staircase", SINGLE(ELEMENT_INT), &checkpoint->keeps_staircase);
  if (iterate->sources) PetscCall(WriteIterate(archive, iterate, &sum));
  SplitChecksums(record, sum, checksums);
  ArchiveArray(archive, "checksums", LIST(4), checksums);
  PetscCall(ArchivePublish(archive));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckpointWrite(const char *path, const Checkpoint *checkpoint, const Iterate *iterate)
{
  Archive archive;

  PetscFunctionBegin;
  PetscCall(ArchiveCreate(iterate->sources ? iterate->sites->comm : PETSC_COMM_SELF, path, &archive));
  const PetscErrorCode code = WriteContent(archive, checkpoint, iterate);
  PetscCall(ArchiveDestroy(&archive));
  PetscFunctionReturn(code);
}

/* 0 if there is no such array. */
static GlobalIndex CountRows(ArchiveReader *reader, const char *name)
{
  ArrayShape shape;
  if (!ArchiveFind(reader, name, &shape)) return 0;
  return shape.axes ? shape.size[0] : 1;
}

/* As many rows as fit, from `first` up to `end`. */
static void ReadChunk(ArchiveReader *reader, GlobalIndex first, GlobalIndex end, int sources, Chunk *chunk)
{
  chunk->count = (int)PetscClipInterval(end - first, 0, CHUNK_SITES);
  if (!chunk->count) return;
  ArchiveRead(reader, "sites", INDICES(chunk->count), first, chunk->index);
  for (int source = 0; source < sources; source++)
    ArchiveRead(reader, MomentsName(source).text, MOMENTS(chunk->count), first, chunk->moments[source]);
}

static PetscErrorCode SumOverFile(ArchiveReader *reader, uint64_t *sum)
{
  const GlobalIndex sites = CountRows(reader, "sites");
  Phasor *moments[MAX_BATCH];
  int sources = 0;
  Chunk *chunk;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(1, &chunk));
  for (; sources < MAX_BATCH && CountRows(reader, MomentsName(sources).text); sources++)
    moments[sources] = chunk->moments[sources];
  for (GlobalIndex first = 0; first < sites && !reader->failed; first += CHUNK_SITES) {
    ReadChunk(reader, first, sites, sources, chunk);
    if (!reader->failed) *sum += SumOverSites(chunk->count, chunk->index, sources, moments);
  }
  PetscCall(PetscFree(chunk));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadAndVerify(ArchiveReader *reader, PetscBool check_moments, Checkpoint *checkpoint)
{
  Packet *record = &checkpoint->record;
  PetscReal stored[4] = {0}, found[4];
  uint64_t sum = 0;

  PetscFunctionBegin;
  PetscCall(PacketLoad(record, CountRows(reader, "record")));
  ArchiveRead(reader, "record", LIST(record->length), 0, record->values);
  ArchiveRead(reader, "checksums", LIST(4), 0, stored);
  if (CountRows(reader, "solver")) ArchiveRead(reader, "solver", SINGLE(ELEMENT_REAL), 0, &checkpoint->solver);
  if (check_moments) PetscCall(SumOverFile(reader, &sum));
  if (reader->failed) PetscFunctionReturn(PETSC_SUCCESS);
  SplitChecksums(record, sum, found);
  for (int i = 0; i < (check_moments ? 4 : 2); i++) reader->failed = reader->failed || stored[i] != found[i];
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckpointRead(const char *path, PetscBool check_moments, Checkpoint *checkpoint)
{
  int format = FORMAT;

  PetscFunctionBegin;
  Require(!access(path, R_OK), "cannot read the checkpoint %s: %s", path, strerror(errno));
  ArchiveReader reader = ArchiveOpen(path);
  ArchiveRead(&reader, "format", SINGLE(ELEMENT_INT), 0, &format);
  const PetscBool known = format >= 1 && format <= FORMAT;
  if (known && !reader.failed) PetscCall(ReadAndVerify(&reader, check_moments, checkpoint));
  checkpoint->record.is_first_format = format == 1;
  ArchiveClose(&reader);
  Require(known, "the checkpoint %s has format %d, but this version reads formats up to %d: " CHECKPOINT_ADVICE, path,
          format, FORMAT);
  Require(!reader.failed, CHECKPOINT_DAMAGED, path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscBool CheckpointKeepsStaircase(const char *path)
{
  ArchiveReader reader = ArchiveOpen(path);
  int keeps = 1;

  if (CountRows(&reader, "keeps_staircase")) ArchiveRead(&reader, "keeps_staircase", SINGLE(ELEMENT_INT), 0, &keeps);
  ArchiveClose(&reader);
  return keeps && !reader.failed;
}

/* A row on its way to the rank that holds its site. */
typedef struct {
  int index[3], owner;
  Phasor moments[MAX_BATCH];
} Parcel;

static int ByOwner(const void *a, const void *b) { return ((const Parcel *)a)->owner - ((const Parcel *)b)->owner; }

/* Leaves out rows that are no sites. Returns how many there are. */
static int MakeParcels(const Chunk *chunk, const Iterate *iterate, Parcel parcels[])
{
  int count = 0;
  for (int row = 0; row < chunk->count; row++) {
    if (LatticeDomainAt(iterate->sites->lattice, chunk->index[row]) < 0) continue;
    Parcel *parcel = &parcels[count++];
    memcpy(parcel->index, chunk->index[row], sizeof parcel->index);
    parcel->owner = SitesOwner(iterate->sites, parcel->index);
    for (int source = 0; source < iterate->sources; source++)
      memcpy(parcel->moments[source], chunk->moments[source][row], sizeof(Phasor));
  }
  qsort(parcels, count, sizeof *parcels, ByOwner);
  return count;
}

/* Collective. Sends each row to its site, and adds those that this rank has got to `found`. */
static PetscErrorCode Distribute(const Chunk *chunk, const Iterate *iterate, PetscInt *found)
{
  Sites sites = iterate->sites;
  const int ranks = sites->ranks;
  int *sent, *sent_start, *got, *got_start;
  Parcel *outgoing, *incoming;
  MPI_Datatype type;

  PetscFunctionBegin;
  PetscCall(
      PetscCalloc5(ranks, &sent, ranks + 1, &sent_start, ranks, &got, ranks + 1, &got_start, chunk->count, &outgoing));
  const int count = MakeParcels(chunk, iterate, outgoing);
  for (int i = 0; i < count; i++) sent[outgoing[i].owner]++;
  PetscCallMPI(MPI_Alltoall(sent, 1, MPI_INT, got, 1, MPI_INT, sites->comm));
  for (int rank = 0; rank < ranks; rank++) {
    sent_start[rank + 1] = sent_start[rank] + sent[rank];
    got_start[rank + 1] = got_start[rank] + got[rank];
  }
  PetscCall(PetscMalloc1(got_start[ranks], &incoming));
  PetscCallMPI(MPI_Type_contiguous(sizeof(Parcel), MPI_BYTE, &type));
  PetscCallMPI(MPI_Type_commit(&type));
  PetscCallMPI(MPI_Alltoallv(outgoing, sent, sent_start, type, incoming, got, got_start, type, sites->comm));
  PetscCallMPI(MPI_Type_free(&type));
  for (int i = 0; i < got_start[ranks]; i++) {
    const PetscInt site = SitesFind(sites, incoming[i].index);
    for (int source = 0; source < iterate->sources; source++)
      memcpy(iterate->moments[source][site], incoming[i].moments[source], sizeof(Phasor));
  }
  *found += got_start[ranks];
  PetscCall(PetscFree(incoming));
  PetscCall(PetscFree5(sent, sent_start, got, got_start, outgoing));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Each rank reads an equal stretch of the file, a chunk at a time. */
PetscErrorCode CheckpointReadIterate(const char *path, const Iterate *iterate)
{
  Sites sites = iterate->sites;
  const GlobalIndex total = sites->lattice->sites, stretch = (total + sites->ranks - 1) / sites->ranks;
  const GlobalIndex first = stretch * sites->rank, end = PetscMin(first + stretch, total);
  ArchiveReader reader = ArchiveOpen(path);
  PetscInt found = 0;
  Chunk *chunk;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(1, &chunk));
  for (GlobalIndex done = 0; done < stretch; done += CHUNK_SITES) {
    ReadChunk(&reader, first + done, end, iterate->sources, chunk);
    if (reader.failed) chunk->count = 0;
    PetscCall(Distribute(chunk, iterate, &found));
  }
  ArchiveClose(&reader);
  PetscCall(PetscFree(chunk));
  int failed = reader.failed || found != sites->count;
  PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_MAX, sites->comm));
  Require(!failed, CHECKPOINT_DAMAGED, path);
  PetscFunctionReturn(PETSC_SUCCESS);
}
