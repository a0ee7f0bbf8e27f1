#include "format/point_table.h"

#include "base/broadcast.h"
#include "base/error.h"
#include "format/header.h"

enum { KIND_X = 0, KIND_EX = 3 }; /* each followed by those along y and z */

static const ColumnKind Kinds[] = {
    {"x", UNIT_LENGTH, PARTS_NONE},     {"y", UNIT_LENGTH, PARTS_NONE},     {"z", UNIT_LENGTH, PARTS_NONE},
    {"ex", NO_DIMENSION, PARTS_MARKED}, {"ey", NO_DIMENSION, PARTS_MARKED}, {"ez", NO_DIMENSION, PARTS_MARKED},
};
static const Vocabulary Points = {LENGTH_OF(Kinds), Kinds, .is_geometry = PETSC_TRUE};

typedef struct {
  const char *path;
  int least, most;
  Rows *rows;
} Reading;

/* Whether a line that names all three components of a vector does so in the order x, y, z. */
static PetscBool NamesInOrder(const char *line, int along_x)
{
  enum { ALL_AXES = 7 };
  Column mentions[MAX_COLUMNS];
  const int count = LabelsMentioned(line, &Points, mentions);
  int seen = 0, last = 0;
  PetscBool ascending = PETSC_TRUE;

  for (int i = 0; i < count; i++) {
    const int axis = mentions[i].kind - along_x;
    if (axis < 0 || axis >= 3) continue;
    if (along_x == KIND_X && seen == ALL_AXES) break; /* the rest are parts of other names, as in E_x */
    if (axis < last) ascending = PETSC_FALSE;
    seen |= 1 << axis;
    last = axis;
  }
  return ascending || seen != ALL_AXES;
}

static PetscErrorCode HonourHeader(const char *path, Rows *rows, Warnings *warnings, const Unit **unit)
{
  Header header;

  PetscFunctionBegin;
  HeaderRead(rows, &Points, &header);
  for (int i = 0; i < rows->above_count; i++) {
    const LineOfWords *words = &rows->above[i];
    if (words->line != header.line && i < rows->above_count - 1) continue;
    Require(NamesInOrder(words->text, KIND_X), AT_LINE "the columns are not in the order x y z", path, words->line);
    Require(NamesInOrder(words->text, KIND_EX),
            AT_LINE "the field is not in the order Re Ex, Im Ex, Re Ey, Im Ey, Re Ez, Im Ez", path, words->line);
  }
  PetscCall(HeaderLengthUnit(path, &header, &Points, warnings, unit));
  for (GlobalIndex row = 0; *unit && row < rows->count; row++) {
    PetscReal *point = rows->values + row * rows->columns;
    for (int axis = 0; axis < 3; axis++) point[axis] = UnitConvert(*unit, point[axis]);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode Read(void *context)
{
  const Reading *reading = context;
  return RowsRead(reading->path, reading->least, reading->most, reading->rows);
}

static PetscErrorCode ShareRows(MPI_Comm comm, Rows *rows)
{
  Rows shared = *rows;

  PetscFunctionBegin;
  PetscCall(Broadcast(comm, sizeof shared, &shared));
  shared.values = rows->values;
  shared.lines = rows->lines;
  shared.above = rows->above;
  *rows = shared;
  PetscCall(BroadcastCopy(comm, &(size_t){rows->count * rows->columns * sizeof *rows->values}, &rows->values));
  PetscCall(BroadcastCopy(comm, &(size_t){rows->count * sizeof *rows->lines}, &rows->lines));
  PetscCall(BroadcastCopy(comm, &(size_t){rows->above_count * sizeof *rows->above}, &rows->above));
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode SharedRowsRead(MPI_Comm comm, const char *path, int least, int most, Rows *rows)
{
  PetscFunctionBegin;
  *rows = (Rows){0};
  PetscCall(CallOnRoot(comm, Read, &(Reading){path, least, most, rows}));
  PetscCall(ShareRows(comm, rows));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* Every rank reads the same header, and so has the same warnings and refusals. */
PetscErrorCode PointTableLoad(MPI_Comm comm, const char *path, int least, int most, Warnings *warnings, Rows *rows,
                              const Unit **unit)
{
  PetscFunctionBegin;
  PetscCall(SharedRowsRead(comm, path, least, most, rows));
  const PetscErrorCode code = HonourHeader(path, rows, warnings, unit);
  if (code) PetscCall(RowsClear(rows));
  PetscFunctionReturn(code);
}

PetscErrorCode PointTableRead(MPI_Comm comm, const char *path, int least, int most, Rows *rows)
{
  const Unit *unit;
  return PointTableLoad(comm, path, least, most, NULL, rows, &unit);
}
