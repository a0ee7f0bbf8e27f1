/* The CSV tables of results. */
#include "results/writers.h"

#include "format/digits.h"

Numeral Exactly(PetscReal value)
{
  Numeral numeral;
  (void)snprintf(numeral.text, sizeof numeral.text, "%.15g", value);
  if (strtod(numeral.text, NULL) != value) (void)snprintf(numeral.text, sizeof numeral.text, "%.17g", value);
  return numeral;
}

/* The cells of a section's entries, or their heads. */
static void WriteCells(FILE *stream, const Place *place, PetscBool heads, const char **comma)
{
  const char *suffix = place->section->column_suffix ? place->section->column_suffix : "";

  for (const Entry *entry = Entries; entry->name; entry++) {
    if (!entry->columns || entry->file || !EntryAppears(place->record, place->section, entry)) continue;
    if (heads) (void)fprintf(stream, "%s%s%s", *comma, entry->columns, suffix);
    for (size_t i = 0; !heads && i < EntryCount(place, entry); i++)
      (void)fprintf(stream, "%s%s", i ? "," : *comma, Exactly(EntryNumber(place, entry, i)).text);
    *comma = ",";
  }
}

PetscErrorCode WriteCrossSections(FILE *stream, const Record *record)
{
  for (int point = -1; point < record->plan->points; point++) {
    const char *comma = "";
    for (const Section *section = POINT_SECTION; section->path; section++)
      if (section->column_suffix) WriteCells(stream, &(Place){record, section, point, 0}, point < 0, &comma);
    (void)fputc('\n', stream);
  }
  return PETSC_SUCCESS;
}

static void AppendCell(Phrase *row, PetscBool heads, const char *head, PetscReal value)
{
  PhraseAppend(row, ",%s", heads ? head : Exactly(value).text);
}

Phrase RowEnd(const Place *place, PetscBool heads)
{
  const Plan *plan = place->record->plan;
  const PointPlan *point = &plan->point[place->point];
  const PetscBool has_size = !place->section->of_bulk;
  Phrase end = {""};

  if (has_size && PlanSweepsSizes(plan)) AppendCell(&end, heads, "eq_radius", point->finest->eq_radius);
  if (has_size && plan->description->voxel_size.count > 1)
    AppendCell(&end, heads, "voxel_size", point->finest->voxel_size);
  if (plan->description->temperature.count > 1) AppendCell(&end, heads, "temperature", point->temperature);
  PhraseAppend(&end, "\n");
  return end;
}

static PetscReal WavelengthAt(const Place *place) { return place->record->plan->point[place->point].wavelength; }

/* Goes through a section's places. The first call must have the index -1. */
static PetscBool NextPlace(Place *place)
{
  if (++place->index == (int)AxisLength(place, place->section->axis)) place->index = 0, place->point++;
  return place->point < PlaceCount(place->record, place->section);
}

/* The wavelength and the temperature of a sum over sizes are among its entries. */
static void WriteSectionRow(FILE *stream, const Place *place, PetscBool heads)
{
  const PetscBool needs_keys = place->section != BULK_SECTION;
  const char *comma = needs_keys ? "," : "";

  if (needs_keys) (void)fputs(heads ? "wavelength" : Exactly(WavelengthAt(place)).text, stream);
  WriteCells(stream, place, heads, &comma);
  (void)fputs(needs_keys ? RowEnd(place, heads).text : "\n", stream);
}

PetscErrorCode WriteSectionTable(FILE *stream, const Record *record, const Section *section)
{
  WriteSectionRow(stream, &(Place){record, section, 0, 0}, PETSC_TRUE);
  for (Place place = {record, section, 0, -1}; NextPlace(&place);) WriteSectionRow(stream, &place, PETSC_FALSE);
  return PETSC_SUCCESS;
}

/* RowEnd(), after the pose if the section has several. */
static Phrase EntryRowEnd(const Place *place, PetscBool heads)
{
  const Description *description = place->record->description;
  const Series *elevation = &description->elevation, *width = &description->canting_width;
  Phrase end = {""};

  if (place->section->axis == AXIS_POSE) {
    AppendCell(&end, heads, "elevation", elevation->values[place->index % elevation->count]);
    AppendCell(&end, heads, "canting_width", width->count ? width->values[place->index / elevation->count] : 0);
  }
  PhraseAppend(&end, "%s", RowEnd(place, heads).text);
  return end;
}

static void WriteByAngle(FILE *stream, const Place *place, const Entry *entry, const Numeral theta[])
{
  const Angles *angles = &place->record->description->angles;
  const Numeral wavelength = Exactly(WavelengthAt(place));
  const Phrase end = EntryRowEnd(place, PETSC_FALSE);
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
  const Numeral wavelength = Exactly(WavelengthAt(place));
  const Phrase end = EntryRowEnd(place, PETSC_FALSE);
  const PetscReal *values = EntryReals(place, entry);

  for (size_t row = 0; row < AxisLength(place, entry->axes[0]); row++) {
    (void)fputs(wavelength.text, stream);
    for (size_t i = 0; i < AxisLength(place, entry->axes[1]); i++) (void)fprintf(stream, ",%.17g", *values++);
    (void)fputs(end.text, stream);
  }
}

PetscErrorCode WriteEntryTable(FILE *stream, const Record *record, const Section *section, const Entry *entry)
{
  const Angles *angles = &record->description->angles;
  const PetscBool by_angle = entry->axes[0] == AXIS_PHI;
  Numeral *theta;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(angles->thetas, &theta));
  for (int t = 0; t < angles->thetas; t++) theta[t] = Exactly(angles->theta[t]);
  (void)fprintf(stream, "wavelength,%s%s%s", by_angle ? "theta,phi," : "", entry->columns,
                EntryRowEnd(&(Place){record, section, 0, 0}, PETSC_TRUE).text);
  for (Place place = {record, section, 0, -1}; NextPlace(&place);)
    if (by_angle) WriteByAngle(stream, &place, entry, theta);
    else WriteRows(stream, &place, entry);
  PetscCall(PetscFree(theta));
  PetscFunctionReturn(PETSC_SUCCESS);
}
