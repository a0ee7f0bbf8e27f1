#include "format/point_table.h"

#include "base/broadcast.h"
#include "base/error.h"
#include "format/units.h"

#include <ctype.h>
#include <strings.h>

typedef struct {
  const char *path;
  int least, most;
  Rows *rows;
} Reading;

/* The axis that a word such as "y" or "Ey" names after the prefix, or -1. */
static int AxisNamed(const char *prefix, const char *word)
{
  const size_t length = strlen(prefix);
  if (strlen(word) != length + 1 || strncasecmp(word, prefix, length) != 0) return -1;
  const int axis = tolower((unsigned char)word[length]) - 'x';
  return axis >= 0 && axis < 3 ? axis : -1;
}

/* Whether the columns named so, if all three axes are among them, come in the order x, y, z. */
static PetscBool NamedInOrder(const char *prefix, int count, char *words[])
{
  int seen = 0, last = 0;
  PetscBool ascending = PETSC_TRUE;

  for (int n = 0; n < count; n++) {
    const int axis = AxisNamed(prefix, words[n]);
    if (axis < 0) continue;
    if (!*prefix && seen == 7) break; /* the rest are parts of other names, as in E_x */
    ascending &= axis >= last;
    seen |= 1 << (last = axis);
  }
  return ascending || seen != 7;
}

/* The length that a word of the header names, unless it belongs to a number (550 nm) or a field (V/cm), or is an "m"
   that may be a refractive index. */
static const Unit *UnitOfPoints(const char *before, const char *word)
{
  const Unit *unit = UnitFind(word);
  const unsigned char last = before[strlen(before) - 1];

  if (!unit || unit->dimension != UNIT_LENGTH || isdigit(last) || last == 'V') return NULL;
  return word[1] || AxisNamed("", before) >= 0 || !strcasecmp(before, "in") ? unit : NULL;
}

/* East Asian keyboards have their own brackets and commas, of three bytes each. */
static void BlankWidePunctuation(char *text)
{
  for (char *at = text; (at = strpbrk(at, "\xe3\xef"));) memset(at, ' ', strnlen(at, 3));
}

static PetscErrorCode HonourHeader(void *context)
{
  const Reading *reading = context;
  Rows *rows = reading->rows;
  char *words[MAX_HEADER_BYTES / 2];
  const Unit *unit = NULL;

  PetscFunctionBegin;
  BlankWidePunctuation(rows->header);
  const int count = TextSplit(rows->header, " \t,;:.=\"'()[]{}/_", LENGTH_OF(words), words);
  Require(NamedInOrder("", count, words), "%s: by its header, the columns are not in the order x y z", reading->path);
  Require(NamedInOrder("E", count, words),
          "%s: by its header, the field is not in the order Re Ex, Im Ex, Re Ey, Im Ey, Re Ez, Im Ez", reading->path);
  for (int n = 1; n < count; n++) {
    const Unit *stated = UnitOfPoints(words[n - 1], words[n]);
    if (!stated) continue;
    Require(!unit || unit == stated, "%s: the header gives x, y and z different units", reading->path);
    unit = stated;
  }
  for (GlobalIndex row = 0; unit && row < rows->count; row++)
    for (PetscReal *point = rows->values + row * rows->columns, *value = point; value < point + 3; value++)
      *value = UnitConvert(unit, *value);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Read(void *context)
{
  const Reading *reading = context;

  PetscFunctionBegin;
  PetscCall(RowsRead(reading->path, reading->least, reading->most, reading->rows));
  const PetscErrorCode code = HonourHeader(context);
  if (code) PetscCall(RowsClear(reading->rows));
  PetscFunctionReturn(code);
}

PetscErrorCode PointTableRead(MPI_Comm comm, const char *path, int least, int most, Rows *rows)
{
  PetscFunctionBegin;
  *rows = (Rows){0};
  PetscCall(CallOnRoot(comm, Read, &(Reading){path, least, most, rows}));
  Rows shared = *rows;
  PetscCall(Broadcast(comm, sizeof shared, &shared));
  *rows = (Rows){.count = shared.count, .columns = shared.columns, .values = rows->values, .lines = rows->lines};
  PetscCall(BroadcastCopy(comm, &(size_t){rows->count * rows->columns * sizeof *rows->values}, &rows->values));
  PetscCall(BroadcastCopy(comm, &(size_t){rows->count * sizeof *rows->lines}, &rows->lines));
  PetscFunctionReturn(PETSC_SUCCESS);
}
