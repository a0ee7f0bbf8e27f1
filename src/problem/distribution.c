#include "problem/distribution.h"

#include "base/error.h"
#include "base/phrase.h"
#include "format/header.h"
#include "format/point_table.h"

#define OPTION "-size_distribution"

typedef struct DistributionKind_ {
  const char *name, *help;
  int parameters;
  PetscReal above[MOST_DISTRIBUTION_PARAMETERS]; /* each must be */
  PetscReal (*density)(const PetscReal parameter[], const PetscReal ends[2], PetscReal radius);
} Kind;

static PetscReal Lognormal(const PetscReal p[], const PetscReal ends[2] PETSC_UNUSED, PetscReal r)
{
  const PetscReal width = log(p[1]);
  return exp(-PetscSqr(log(r / p[0]) / width) / 2) / (sqrt(2 * PETSC_PI) * width * r);
}

static PetscReal Gamma(const PetscReal p[], const PetscReal ends[2] PETSC_UNUSED, PetscReal r)
{
  return exp(p[1] * log(r / p[0]) - r / p[0] - lgamma(p[1] + 1)) / p[0];
}

static PetscReal Power(const PetscReal p[], const PetscReal ends[2], PetscReal r)
{
  const PetscReal span = log(ends[1] / ends[0]), rise = 1 - p[0];
  if (r < ends[0] || r > ends[1]) return 0;
  return pow(r / ends[0], rise) / r / (rise != 0 ? expm1(rise * span) / rise : span);
}

/* The first of two parameters is a length. */
static const Kind Kinds[] = {
    {"lognormal",
     "R,S[,N]: median radius, geometric standard deviation, and particles in a m^3 (default 1)",
     2,
     {0, 1},
     Lognormal},
    {"gamma", "R,MU[,N]: in proportion to r^MU exp(-r / R)", 2, {0, -1}, Gamma},
    {"power", "P[,N]: in proportion to r^-P, between the ends of the sweep", 1, {-50}, Power},
    {0},
};

PetscBool DistributionKindAt(int number, const char **name, const char **help)
{
  *name = Kinds[number].name, *help = Kinds[number].help;
  return *name != NULL;
}

static PetscErrorCode ParseFormula(const char *text, Distribution *distribution)
{
  const char *at = strchr(text, ':');
  int row, count = 0;

  PetscFunctionBegin;
  PetscCall(ParseName(OPTION, PhraseOf("%.*s", (int)(at - text), text).text, Kinds, sizeof *Kinds, &row));
  const Kind *kind = distribution->kind = &Kinds[row];
  const Phrase form = PhraseOf("%s:%.*s", kind->name, (int)strcspn(kind->help, ":"), kind->help);
  distribution->number = 1;
  for (; *at && count <= kind->parameters; at += strcspn(at + 1, ",") + 1, count++) {
    const Phrase item = PhraseOf("%.*s", (int)strcspn(at + 1, ","), at + 1);
    const PetscBool is_number = count == kind->parameters;
    PetscReal *value = is_number ? &distribution->number : &distribution->parameter[count];
    const PetscReal least = is_number ? 0 : kind->above[count];
    PetscCall((count == 0 && kind->parameters == 2 ? ParseLength : ParseReal)(OPTION, item.text, value));
    Require(*value > least, OPTION " %s: '%s' must be over %g", form.text, item.text, least);
  }
  Require(!*at && count >= kind->parameters, OPTION " takes %s, not '%s'", form.text, text);
  PetscFunctionReturn(PETSC_SUCCESS);
}

enum { RADIUS, DIAMETER, NUMBER };

static const ColumnKind Columns[] = {{"r radius a", UNIT_LENGTH, PARTS_NONE},
                                     {"d diameter", UNIT_LENGTH, PARTS_NONE},
                                     {"n number concentration", NO_DIMENSION, PARTS_NONE}};
static const Vocabulary Sizes = {LENGTH_OF(Columns), Columns, .is_geometry = PETSC_FALSE};

/* Gives the radius, in um, that 1 in the first column stands for. Any words must be plain labels, since a table of
   dN/dlog r or of another unit looks the same. */
static PetscErrorCode HonourHeader(const char *path, const Rows *rows, Warnings *warnings, PetscReal *scale)
{
  Header header;

  PetscFunctionBegin;
  HeaderRead(rows, &Sizes, &header);
  const Column *size = &header.columns[0], *number = &header.columns[1];
  const PetscBool plain = header.line && header.count == 2 && (size->kind == RADIUS || size->kind == DIAMETER) &&
                          number->kind == NUMBER && !size->tagged && !number->tagged && !size->unclear &&
                          !number->unclear && !number->unit && !size->less_one && !number->less_one;
  Require(
      plain || !rows->above_count,
      "%s: label its columns as in 'radius (mm), n' or 'diameter (um), n', where n is the particles in a cubic metre "
      "for each unit of the first column",
      path);
  PetscCall(HeaderWarnOfOtherUnit(path, &header, size->unit, !size->unit, warnings));
  *scale = (size->unit ? UnitConvert(size->unit, 1) : 1) * (size->kind == DIAMETER ? 0.5 : 1);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscErrorCode ReadTable(MPI_Comm comm, const char *path, Warnings *warnings, Distribution *distribution)
{
  Rows *rows = &distribution->table;
  PetscReal scale = 1;

  PetscFunctionBegin;
  PetscCall(SharedRowsRead(comm, path, 2, 2, rows));
  PetscCall(HonourHeader(path, rows, warnings, &scale));
  for (GlobalIndex n = 0; n < rows->count; n++) {
    PetscReal *row = rows->values + 2 * n;
    row[0] *= scale, row[1] /= scale;
    Require(row[0] >= 0 && row[1] >= 0 && (!n || row[0] > row[-2]), AT_LINE "sizes must rise, and nothing be negative",
            path, rows->lines[n]);
    if (n) distribution->number += (row[0] - row[-2]) * (row[1] + row[-1]) / 2;
  }
  Require(distribution->number > 0 && isfinite(distribution->number), "%s needs two or more rows, and some particles",
          path);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A formula's name is letters alone before a colon. Write ./ before a file's name that looks so. */
PetscErrorCode DistributionCreate(MPI_Comm comm, const char *text, Warnings *warnings, Distribution *distribution)
{
  const size_t letters = strspn(text, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ");
  return letters && text[letters] == ':' ? ParseFormula(text, distribution)
                                         : ReadTable(comm, text, warnings, distribution);
}

PetscErrorCode DistributionClear(Distribution *distribution) { return RowsClear(&distribution->table); }

PetscReal DistributionDensity(const Distribution *distribution, const PetscReal ends[2], PetscReal radius)
{
  const PetscReal(*row)[2] = (const PetscReal(*)[2])distribution->table.values;
  GlobalIndex low = 0, high = distribution->table.count - 1;

  if (distribution->kind) return distribution->kind->density(distribution->parameter, ends, radius);
  /* A sweep's radii are rounded, and may lie just outside a table that has the same ends. */
  if (radius < row[low][0] * (1 - 1e-9) || radius > row[high][0] * (1 + 1e-9)) return 0;
  while (high - low > 1) *(row[(low + high) / 2][0] <= radius ? &low : &high) = (low + high) / 2;
  const PetscReal share = PetscClipInterval((radius - row[low][0]) / (row[high][0] - row[low][0]), 0, 1);
  return ((1 - share) * row[low][1] + share * row[high][1]) / distribution->number;
}
