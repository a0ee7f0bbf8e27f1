#include "results/ddscat_folder.h"

#include "base/error.h"
#include "format/files.h"
#include "results/ddscat_files.h"

#include <dirent.h>
#include <errno.h>
#include <sys/stat.h>
#include <unistd.h>

enum { QTABLE, QTABLE2, FIRST_POINT };

int DdscatFileCount(const Record *record)
{
  return record->description->ddscat && record->description->output ? FIRST_POINT + record->plan->points : 0;
}

Phrase DdscatFileName(const Record *record, int number)
{
  const int wavelengths = record->description->wavelength.count, point = number - FIRST_POINT;
  return point < 0 ? PhraseOf("qtable%s", number == QTABLE ? "" : "2")
                   : PhraseOf("w%03dr%03d.avg", point % wavelengths, point / wavelengths);
}

PetscErrorCode WriteDdscatFile(FILE *stream, const Record *record, int number)
{
  if (number >= FIRST_POINT) return WriteAvgFile(stream, record, number - FIRST_POINT);
  return (number == QTABLE ? WriteQtable : WriteQtable2)(stream, record);
}

/* Whether a name is that of such a file, and whether this run has it. */
static PetscBool IsTableName(const Record *record, const char *name, PetscBool *is_current)
{
  const int wavelengths = record->description->wavelength.count;
  char *end;

  *is_current = DdscatFileCount(record) > 0;
  if (!strcmp(name, "qtable") || !strcmp(name, "qtable2")) return PETSC_TRUE;
  if (*name != 'w') return PETSC_FALSE;
  *is_current &= strtol(name + 1, &end, 10) < wavelengths;
  if (*end != 'r') return PETSC_FALSE;
  *is_current &= strtol(end + 1, &end, 10) < record->plan->points / wavelengths;
  return !strcmp(end, ".avg");
}

static PetscBool WasWrittenBySundog(const char *path)
{
  char start[sizeof DDSCAT_SIGNATURE] = "";
  struct stat status;
  FILE *stream = !stat(path, &status) && S_ISREG(status.st_mode) ? fopen(path, "r") : NULL;

  if (!stream) return PETSC_FALSE;
  const PetscBool is_signed = fgets(start, sizeof start, stream) && !strcmp(start, DDSCAT_SIGNATURE);
  (void)fclose(stream);
  return is_signed;
}

PetscErrorCode DdscatFileCheckIsOurs(const char *path)
{
  PetscFunctionBegin;
  Require(access(path, F_OK) || WasWrittenBySundog(path),
          "%s is not sundog's, and would be written over: choose another -output, or move it", path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ClearIfEarlier(const Record *record, const char *name, const char *previous)
{
  PetscBool is_current;
  Path from, to;

  PetscFunctionBegin;
  if (!IsTableName(record, name, &is_current) || is_current) PetscFunctionReturn(PETSC_SUCCESS);
  PetscCall(PathJoin(record->description->output, name, from));
  PetscCall(PathJoin(previous ? previous : "", name, to));
  if (WasWrittenBySundog(from))
    PetscCheck(!(previous ? rename(from, to) : unlink(from)), PETSC_COMM_SELF, ERROR_OUTPUT,
               "cannot clear away the earlier %s: %s", from, strerror(errno));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode DdscatFilesClearEarlier(const Record *record, const char *previous)
{
  DIR *folder = opendir(record->description->output);
  PetscErrorCode code = PETSC_SUCCESS;

  if (!folder) return PETSC_SUCCESS;
  for (const struct dirent *entry; !code && (entry = readdir(folder));)
    code = ClearIfEarlier(record, entry->d_name, previous);
  (void)closedir(folder);
  return code;
}
