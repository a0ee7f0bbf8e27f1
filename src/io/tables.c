/* The CSV files of results. */
#include "io/writers.h"

#include "format/digits.h"

typedef char Numeral[32];

/* The shortest of two forms that reads back as the same number, so that 0.55 is not 0.55000000000000004. */
static const char *Exactly(PetscReal value, Numeral text)
{
  (void)snprintf(text, sizeof(Numeral), "%.15g", value);
  if (strtod(text, NULL) != value) (void)snprintf(text, sizeof(Numeral), "%.17g", value);
  return text;
}

static void WriteCells(FILE *stream, int count, const PetscReal values[])
{
  for (int i = 0; i < count; i++) (void)fprintf(stream, ",%.17g", values[i]);
}

static void WriteQuantityNames(FILE *stream, const char *suffix)
{
  for (int q = 0; q < QUANTITIES; q++) (void)fprintf(stream, ",%s%s", QuantityNames[q], suffix);
}

static void WriteCrossSectionsHeader(FILE *stream, const Description *description)
{
  (void)fputs("wavelength,eq_radius,voxel_size,dipoles", stream);
  WriteQuantityNames(stream, "");
  (void)fputs(",iterations,residual,converged", stream);
  if (description->averaged) (void)fputs(",depolarization,average_error", stream);
  if (description->force) (void)fputs(",Cpr_x,Cpr_y,Cpr_z,Ctorque_x,Ctorque_y,Ctorque_z", stream);
  if (BeamIsEmitter(description->beam)) (void)fputs(",decay_total,decay_radiative,decay_nonradiative", stream);
  if (description->extrapolate) {
    WriteQuantityNames(stream, "_extrapolated");
    WriteQuantityNames(stream, "_error");
  }
  (void)fputc('\n', stream);
}

static void WriteCrossSectionsRow(FILE *stream, const Record *record, int point)
{
  const Description *description = record->description;
  const GridPlan *grid = RecordGrid(record, point);
  const Result *result = &record->outcome->result[point];
  const Response mean = RecordMeanResponse(record, point);
  Numeral wavelength, radius, side;

  (void)fprintf(stream, "%s,%s,%s,%" PetscInt64_FMT, Exactly(record->plan->point[point].wavelength, wavelength),
                Exactly(grid->eq_radius, radius), Exactly(grid->voxel_size, side), grid->dipoles);
  WriteCells(stream, QUANTITIES, result->value);
  (void)fprintf(stream, ",%d,%.17g,%d", result->iterations, result->residual, result->converged ? 1 : 0);
  if (description->averaged)
    WriteCells(stream, 2,
               (PetscReal[]){result->average.depolarization, result->average.error < 0 ? NAN : result->average.error});
  if (description->force) {
    WriteCells(stream, 3, mean.force.force);
    WriteCells(stream, 3, mean.force.torque);
  }
  if (BeamIsEmitter(description->beam))
    WriteCells(stream, 3, (PetscReal[]){mean.decay.total, mean.decay.radiative, mean.decay.nonradiative});
  if (description->extrapolate) {
    WriteCells(stream, QUANTITIES, result->extrapolated);
    WriteCells(stream, QUANTITIES, result->error);
  }
  (void)fputc('\n', stream);
}

PetscErrorCode WriteCrossSections(FILE *stream, void *context)
{
  const Record *record = context;

  WriteCrossSectionsHeader(stream, record->description);
  for (int point = 0; point < record->plan->points; point++) WriteCrossSectionsRow(stream, record, point);
  return PETSC_SUCCESS;
}

/* Tables with many rows a point start each with the wavelength, and in a sweep over sizes end it with the size. */
static PetscBool SweepsSizes(const Record *record)
{
  return record->plan->points > record->description->wavelength.count;
}

static void WriteHeader(FILE *stream, const Record *record, const char *keys, const char *values)
{
  (void)fprintf(stream, "wavelength,%s,%s%s\n", keys, values, SweepsSizes(record) ? ",eq_radius" : "");
}

typedef struct {
  Numeral start;
  char end[sizeof(Numeral) + 2];
} RowEnds;

static RowEnds RowEndsOf(const Record *record, int point)
{
  RowEnds ends = {.end = "\n"};
  Numeral radius;

  Exactly(record->plan->point[point].wavelength, ends.start);
  if (SweepsSizes(record))
    (void)snprintf(ends.end, sizeof ends.end, ",%s\n", Exactly(RecordGrid(record, point)->eq_radius, radius));
  return ends;
}

/* A result's values at all angles, `width` to an angle. */
typedef const PetscReal *(*AngleValues)(const Result *);

static PetscErrorCode WriteByAngle(FILE *stream, const Record *record, const char *names, int width, AngleValues of)
{
  const Angles *angles = &record->description->angles;
  const Digits digits = DigitsPrepare();
  char row[3 * sizeof(Numeral) + sizeof(Mueller) / sizeof(PetscReal) * DIGITS_ROOM];
  Numeral *theta, phi;

  PetscFunctionBegin;
  PetscCall(PetscMalloc1(angles->thetas, &theta));
  for (int t = 0; t < angles->thetas; t++) Exactly(angles->theta[t], theta[t]);
  WriteHeader(stream, record, "theta,phi", names);
  for (int point = 0; point < record->plan->points; point++) {
    const RowEnds ends = RowEndsOf(record, point);
    const PetscReal *values = of(&record->outcome->result[point]);
    for (int p = 0; p < angles->phis; p++) {
      Exactly(angles->phi[p], phi);
      for (int t = 0; t < angles->thetas; t++) {
        char *end = row + snprintf(row, sizeof row, "%s,%s,%s", ends.start, theta[t], phi);
        for (int i = 0; i < width; i++) {
          *end++ = ',';
          end = DigitsWrite(&digits, *values++, end);
        }
        (void)fwrite(row, 1, end - row, stream);
        (void)fputs(ends.end, stream);
      }
    }
  }
  PetscCall(PetscFree(theta));
  PetscFunctionReturn(PETSC_SUCCESS);
}

static const PetscReal *MuellerValues(const Result *result) { return (const PetscReal *)result->mueller; }
static const PetscReal *StokesValues(const Result *result) { return (const PetscReal *)result->stokes; }
static const PetscReal *AmplitudeValues(const Result *result) { return (const PetscReal *)result->amplitude; }

PetscErrorCode WriteMueller(FILE *stream, void *record)
{
  return WriteByAngle(stream, record, "s11,s12,s13,s14,s21,s22,s23,s24,s31,s32,s33,s34,s41,s42,s43,s44", 16,
                      MuellerValues);
}

PetscErrorCode WriteStokes(FILE *stream, void *record)
{
  return WriteByAngle(stream, record, "I,Q,U,V", 4, StokesValues);
}

PetscErrorCode WriteAmplitudes(FILE *stream, void *record)
{
  return WriteByAngle(stream, record, "s1_re,s1_im,s2_re,s2_im,s3_re,s3_im,s4_re,s4_im", 8, AmplitudeValues);
}

PetscErrorCode WriteConvergence(FILE *stream, void *context)
{
  const Record *record = context;

  WriteHeader(stream, record, "wave,step", "residual");
  for (int point = 0; point < record->plan->points; point++) {
    const RowEnds ends = RowEndsOf(record, point);
    const Result *result = &record->outcome->result[point];
    for (int i = 0; i < result->history_length; i++) {
      const HistoryEntry *entry = &result->history[i];
      (void)fprintf(stream, "%s,%d,%d,%.17g%s", ends.start, entry->wave, entry->step, entry->residual, ends.end);
    }
  }
  return PETSC_SUCCESS;
}
