/* The CSV tables of results. */
#include "results/writers.h"

#include "base/phrase.h"
#include "format/digits.h"

typedef struct {
  char text[32];
} Numeral;

/* The shorter of two forms that reads back as the same number, so that 0.55 is not 0.55000000000000004. */
static Numeral Exactly(PetscReal value)
{
  Numeral numeral;
  (void)snprintf(numeral.text, sizeof numeral.text, "%.15g", value);
  if (strtod(numeral.text, NULL) != value) (void)snprintf(numeral.text, sizeof numeral.text, "%.17g", value);
  return numeral;
}

/* A point's row, or for point -1 the heads. */
static void WriteCrossSectionsRow(FILE *stream, const Record *record, int point)
{
  const char *comma = "";

  for (const Section *section = POINT_SECTION; section->path; section++)
    for (const Entry *entry = Entries; entry->name && section->column_suffix; entry++) {
      const Place place = {record, section, point, 0};
      if (!entry->columns || entry->file || !EntryAppears(record, section, entry)) continue;
      if (point < 0) (void)fprintf(stream, "%s%s%s", comma, entry->columns, section->column_suffix);
      for (size_t i = 0; point >= 0 && i < EntryCount(&place, entry); i++)
        (void)fprintf(stream, "%s%s", i ? "," : comma, Exactly(EntryNumber(&place, entry, i)).text);
      comma = ",";
    }
  (void)fputc('\n', stream);
}

PetscErrorCode WriteCrossSections(FILE *stream, const Record *record)
{
  for (int point = -1; point < record->plan->points; point++) WriteCrossSectionsRow(stream, record, point);
  return PETSC_SUCCESS;
}

/* Tables with many rows a point start each with the wavelength. In a sweep over sizes they end it with the size, and
   with the voxel's where that is what varies. For point -1, gives the heads. */
static Phrase RowEnd(const Plan *plan, int point)
{
  const GridPlan *grid = point < 0 ? NULL : plan->point[point].finest;
  Phrase end = {""};

  if (PlanSweepsSizes(plan)) PhraseAppend(&end, ",%s", grid ? Exactly(grid->eq_radius).text : "eq_radius");
  if (plan->description->voxel_size.count > 1)
    PhraseAppend(&end, ",%s", grid ? Exactly(grid->voxel_size).text : "voxel_size");
  PhraseAppend(&end, "\n");
  return end;
}

static void WriteByAngle(FILE *stream, const Place *place, const Entry *entry, const Numeral theta[])
{
  const Angles *angles = &place->record->description->angles;
  const Numeral wavelength = Exactly(place->record->plan->point[place->point].wavelength);
  const Phrase end = RowEnd(place->record->plan, place->point);
  const size_t width = AxisLength(place, entry->axes[2]) * AxisLength(place, entry->axes[3]);
  const PetscReal *values = EntryReals(place, entry);
  const Digits digits = DigitsPrepare();
  char row[3 * sizeof(Numeral) + sizeof(Mueller) / sizeof(PetscReal) * DIGITS_ROOM];

  for (int p = 0; p < angles->phis; p++) {
    const Numeral phi = Exactly(angles->phi[p]);
    for (int t = 0; t < angles->thetas; t++) {
      char *at = row + snprintf(row, sizeof row, "%s,%s,%s", wavelength.text, theta[t].text, phi.text);
      for (size_t i = 0; i < width; i++) {
        *at++ = ',';
        at = DigitsWrite(&digits, *values++, at);
      }
      (void)fwrite(row, 1, at - row, stream);
      (void)fputs(end.text, stream);
    }
  }
}

/* A row for each index of the entry's first axis. */
static void WriteRows(FILE *stream, const Place *place, const Entry *entry)
{
  const Numeral wavelength = Exactly(place->record->plan->point[place->point].wavelength);
  const Phrase end = RowEnd(place->record->plan, place->point);
  const PetscReal *values = EntryReals(place, entry);

  for (size_t row = 0; row < AxisLength(place, entry->axes[0]); row++) {
    (void)fputs(wavelength.text, stream);
    for (size_t i = 0; i < AxisLength(place, entry->axes[1]); i++) (void)fprintf(stream, ",%.17g", *values++);
    (void)fputs(end.text, stream);
  }
}

PetscErrorCode WriteEntryTable(FILE *stream, const Record *record, const Entry *entry)
{
  const Angles *angles = &record->description->angles;
  const PetscBool by_angle = entry->axes[0] == AXIS_PHI;
  Numeral *theta;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(angles->thetas, &theta));
  for (int t = 0; t < angles->thetas; t++) theta[t] = Exactly(angles->theta[t]);
  (void)fprintf(stream, "wavelength,%s%s%s", by_angle ? "theta,phi," : "", entry->columns,
                RowEnd(record->plan, -1).text);
  for (Place place = {record, POINT_SECTION, 0, 0}; place.point < record->plan->points; place.point++)
    if (by_angle) WriteByAngle(stream, &place, entry, theta);
    else WriteRows(stream, &place, entry);
  PetscCall(PetscFree(theta));
  PetscFunctionReturn(PETSC_SUCCESS);
}
