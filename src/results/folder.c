#include "results/folder.h"

#include "base/error.h"
#include "problem/options.h"
#include "results/ddscat_folder.h"
#include "results/writers.h"

#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

#define SUMMARY "summary.json"

enum { MOST_FILES = 32 };

typedef struct Delivery Delivery;

/* One that is not DDSCAT's, and has neither a writer nor a section, is the FieldFile's. */
typedef struct {
  char name[64];
  PetscBool wanted;
  PetscErrorCode (*write)(FILE *, const Record *);
  const Section *section; /* whose table it is, or its entry's */
  const Entry *entry;
  PetscBool is_ddscat;
  int number; /* among DDSCAT's */
  const Delivery *delivery;
} ResultFile;

struct Delivery {
  const char *folder;
  const Record *record;
  int count;
  ResultFile file[MOST_FILES]; /* that any run may write */
  PetscBool earlier;           /* the folder held the results of an earlier run */
  char *previous;
};

static ResultFile *AddFile(Delivery *delivery, const char *name, PetscBool wanted,
                           PetscErrorCode (*write)(FILE *, const Record *))
{
  ResultFile *file = &delivery->file[delivery->count++];

  *file = (ResultFile){.wanted = wanted, .write = write};
  (void)PetscStrncpy(file->name, name, sizeof file->name);
  return file;
}

static void AddTables(Delivery *delivery, const Section *section)
{
  const Record *record = delivery->record;
  const char *prefix = section->table;

  if (prefix) AddFile(delivery, PhraseOf("%s.csv", prefix).text, section->when(record), NULL)->section = section;
  for (const Entry *entry = Entries; entry->name; entry++) {
    if (!entry->file || !(section->holders >> entry->holder & 1)) continue;
    const Phrase name = prefix ? PhraseOf("%s_%s", prefix, entry->file) : PhraseOf("%s", entry->file);
    ResultFile *file = AddFile(delivery, name.text, EntryAppears(record, section, entry), NULL);
    file->section = section, file->entry = entry;
  }
}

/* Other programs would not know that a result had not converged. The summary comes last: once it is new, all are. */
static Delivery DeliveryOf(const Record *record)
{
  const Description *description = record->description;
  const PetscBool sound = record->outcome && record->outcome->converged;
  const int exports = sound ? description->exports : 0;
  Delivery delivery = {.folder = description->output, .record = record};

  AddFile(&delivery, FIELDS_FILE, WantsFields(description), NULL);
  AddFile(&delivery, FIELDS_XDMF_FILE, WantsFields(description), NULL);
  AddFile(&delivery, "cross_sections.csv", PETSC_TRUE, WriteCrossSections);
  for (const Section *section = POINT_SECTION; section->path; section++)
    if (section == POINT_SECTION || section->table) AddTables(&delivery, section);
  AddFile(&delivery, "particle.csv", !IsStored(description), WriteParticleViews);
  AddFile(&delivery, TMATRIX_FILE, sound && description->tmatrix, WriteTMatrices);
  AddFile(&delivery, "arts.xml", (exports & EXPORT_ARTS) != 0, WriteArts);
  AddFile(&delivery, "arts.meta.xml", (exports & EXPORT_ARTS) != 0, WriteArtsMetadata);
  AddFile(&delivery, "dustkapscatmat_sundog.inp", (exports & EXPORT_RADMC) != 0, WriteRadmc);
  AddFile(&delivery, "moments.csv", (exports & EXPORT_MOMENTS) != 0, WriteMoments);
  AddFile(&delivery, "bulk_moments.csv", exports & EXPORT_MOMENTS && description->size_distribution, WriteBulkMoments);
  AddFile(&delivery, SUMMARY, PETSC_TRUE, WriteSummary);
  return delivery;
}

static int CountFiles(const Delivery *delivery) { return DdscatFileCount(delivery->record) + delivery->count; }

/* DDSCAT's tables come first. There is one for each point, so they are not listed. */
static ResultFile FileOf(const Delivery *delivery, int number)
{
  const int listed = number - DdscatFileCount(delivery->record);
  ResultFile file = {.wanted = PETSC_TRUE, .is_ddscat = PETSC_TRUE, .number = number};

  if (listed >= 0) file = delivery->file[listed];
  else (void)PetscStrncpy(file.name, DdscatFileName(delivery->record, number).text, sizeof file.name);
  file.delivery = delivery;
  return file;
}

typedef PetscErrorCode (*FileAction)(ResultFile *, const char *path);

static PetscErrorCode ForEachFile(const Delivery *delivery, FileAction act)
{
  PetscFunctionBegin;
  for (int i = 0; i < CountFiles(delivery); i++) {
    ResultFile file = FileOf(delivery, i);
    Path path;
    PetscCall(PathJoin(delivery->folder, file.name, path));
    PetscCall(act(&file, path));
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscBool IsWrittenHere(const ResultFile *file) { return file->write || file->section || file->is_ddscat; }

static PetscBool IsResultFile(const Delivery *delivery, const char *path)
{
  for (int i = 0; i < CountFiles(delivery) && delivery->folder; i++) {
    const ResultFile file = FileOf(delivery, i);
    Path own;
    if (!PathJoin(delivery->folder, file.name, own) && PathsAreOneFile(own, path)) return PETSC_TRUE;
  }
  return PETSC_FALSE;
}

static PetscBool IsSaved(const Argument *argument)
{
  return OptionFind(argument->name) && OptionFind(argument->name)->is_written;
}

static PetscErrorCode CheckInputs(void *record)
{
  const Delivery delivery = DeliveryOf(record);
  const Arguments *arguments = delivery.record->description->arguments;
  const Argument *end = arguments->items + arguments->count;

  PetscFunctionBegin;
  for (const Argument *input = arguments->items; input < end; input++) {
    if (!input->value || input->idle || IsSaved(input)) continue;
    Require(!IsResultFile(&delivery, input->value), "%s %s has the name of a result file in -output %s: rename it",
            input->name, input->value, delivery.folder);
    for (const Argument *saved = arguments->items; saved < end; saved++)
      Require(!IsSaved(saved) || !PathsAreOneFile(saved->value, input->value), "%s %s would write over the file of %s",
              saved->name, saved->value, input->name);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CheckInputsAreSafe(const Record *record)
{
  return CallOnRoot(record->schedule->comm, CheckInputs, (void *)record);
}

static PetscErrorCode CheckName(ResultFile *file, const char *path)
{
  struct stat status;

  PetscFunctionBegin;
  Require(lstat(path, &status) || !S_ISDIR(status.st_mode), "cannot write %s: it is a folder", path);
  if (file->is_ddscat) PetscCall(DdscatFileCheckIsOurs(path));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode CheckNamesAreFree(void *record)
{
  const Delivery delivery = DeliveryOf(record);
  return ForEachFile(&delivery, CheckName);
}

PetscErrorCode ResultFolderPrepare(const Record *record, Warnings *warnings, PetscBool *holds_checkpoints)
{
  static const char *const for_all_ranks[] = {"-fields", "-fields_points", "-time_limit", "-checkpoint_interval"};
  const char *folder = record->description->output;

  PetscFunctionBegin;
  PetscCall(FolderPrepare(record->schedule->comm, folder, holds_checkpoints));
  PetscCall(CallOnRoot(record->schedule->comm, CheckNamesAreFree, (void *)record));
  if (*holds_checkpoints) PetscFunctionReturn(PETSC_SUCCESS);
  for (int i = 0; i < LENGTH_OF(for_all_ranks); i++)
    Require(!OptionIsOn(record->description->arguments, for_all_ranks[i]),
            "not all ranks see the folder %s, and %s needs that: put -output on a shared file system", folder,
            for_all_ranks[i]);
  PetscCall(WarningsAdd(warnings, "not all ranks see the folder %s, so the run keeps no checkpoints", folder));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode WriteContent(FILE *stream, void *context)
{
  const ResultFile *file = context;
  const Record *record = file->delivery->record;

  if (file->is_ddscat) return WriteDdscatFile(stream, record, file->number);
  if (file->entry) return WriteEntryTable(stream, record, file->section, file->entry);
  return file->section ? WriteSectionTable(stream, record, file->section) : file->write(stream, record);
}

static PetscErrorCode WriteDraft(ResultFile *file, const char *path)
{
  return file->wanted && IsWrittenHere(file) ? FileWriteDraft(path, WriteContent, file) : PETSC_SUCCESS;
}

static PetscErrorCode MakePreviousFolder(const char *folder, Path previous)
{
  PetscFunctionBegin;
  for (int number = 1;; number++) {
    char name[32];
    (void)snprintf(name, sizeof name, "previous%d", number);
    PetscCall(PathJoin(folder, name, previous));
    if (!mkdir(previous, 0777)) PetscFunctionReturn(PETSC_SUCCESS);
    PetscCheck(errno == EEXIST, PETSC_COMM_SELF, ERROR_OUTPUT, "cannot make the folder %s: %s", previous,
               strerror(errno));
  }
}

static PetscErrorCode MoveAside(ResultFile *file, const char *path)
{
  Path to;

  PetscFunctionBegin;
  PetscCall(PathJoin(file->delivery->previous, file->name, to));
  PetscCheck(!rename(path, to) || errno == ENOENT, PETSC_COMM_SELF, ERROR_OUTPUT, "cannot move %s to %s: %s", path, to,
             strerror(errno));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode MoveEarlierAside(Delivery *delivery)
{
  PetscFunctionBegin;
  PetscCall(MakePreviousFolder(delivery->folder, delivery->previous));
  PetscCall(ForEachFile(delivery, MoveAside));
  PetscCall(DdscatFilesClearEarlier(delivery->record, delivery->previous));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Stage(void *context)
{
  Delivery *delivery = context;
  Path summary;

  PetscFunctionBegin;
  PetscCall(ForEachFile(delivery, WriteDraft));
  PetscCall(PathJoin(delivery->folder, SUMMARY, summary));
  delivery->earlier = !access(summary, F_OK);
  if (delivery->earlier && !delivery->record->outcome->converged && !SummaryIsAllUnconverged(summary))
    PetscCall(MoveEarlierAside(delivery));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Replace(ResultFile *file, const char *path)
{
  PetscFunctionBegin;
  if (file->wanted && IsWrittenHere(file)) PetscCall(FilePublish(path));
  if (!file->wanted && file->delivery->earlier)
    PetscCheck(!unlink(path) || errno == ENOENT, PETSC_COMM_SELF, ERROR_OUTPUT, "cannot remove the earlier %s: %s",
               path, strerror(errno));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Publish(void *context)
{
  const Delivery *delivery = context;

  PetscFunctionBegin;
  if (delivery->earlier) PetscCall(DdscatFilesClearEarlier(delivery->record, NULL));
  PetscCall(ForEachFile(delivery, Replace));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode DiscardDraft(ResultFile *file, const char *path)
{
  if (IsWrittenHere(file) || !file->wanted) FileDiscardDraft(path);
  return PETSC_SUCCESS;
}

/* Those of a failure, and those that a killed run has left. */
static PetscErrorCode DiscardDrafts(void *delivery) { return ForEachFile(delivery, DiscardDraft); }

static PetscErrorCode Deliver(MPI_Comm comm, Delivery *delivery, FieldFile fields)
{
  PetscFunctionBegin;
  PetscCall(CallOnRoot(comm, Stage, delivery));
  if (fields) PetscCall(FieldFileCommit(fields));
  PetscCall(CallOnRoot(comm, Publish, delivery));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode ResultFolderWrite(const Record *record, FieldFile fields, Path previous)
{
  Delivery delivery = DeliveryOf(record);

  PetscFunctionBegin;
  *previous = '\0';
  delivery.previous = previous;
  const PetscErrorCode code = Deliver(record->schedule->comm, &delivery, fields);
  PetscCall(CallOnRoot(record->schedule->comm, DiscardDrafts, &delivery));
  PetscFunctionReturn(code);
}
