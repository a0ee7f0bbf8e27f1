#include "cli/report.h"

#include "base/memory.h"
#include "base/phrase.h"
#include "cli/process.h"
#include "format/units.h"

static Phrase QuantityLabel(Quantity q) { return PhraseOf("%s%s", QuantityNames[q], q <= C_BACK ? ", um^2" : ""); }

static Phrase QuadratureError(const Result *result, const char *otherwise)
{
  return result->average.error < 0 ? PhraseOf("%s", otherwise) : PhraseOf("%.1e", result->average.error);
}

static void ReportQuantities(const Record *record)
{
  const Result *result = record->outcome->result;
  const PetscBool both = record->plan->responses == 2, extrapolated = record->description->extrapolate;
  Phrase heads = PhraseOf("%14s", record->plan->unpolarized ? "unpolarized" : "value");

  if (both) PhraseAppend(&heads, " %14s %14s", "X", "Y");
  if (extrapolated) PhraseAppend(&heads, " %14s", "extrapolated");
  ReportLine("", "%s", heads.text);
  for (int q = 0; q < QUANTITIES; q++) {
    Phrase cells = PhraseOf("%14.7g", result->value[q]);
    if (both) PhraseAppend(&cells, " %14.7g %14.7g", result->response[0].value[q], result->response[1].value[q]);
    if (extrapolated) PhraseAppend(&cells, " %14.7g +- %.2g", result->extrapolated[q], result->error[q]);
    ReportLine(QuantityLabel(q).text, "%s", cells.text);
  }
  printf("\n");
}

static void ReportFurtherResults(const Record *record)
{
  const Description *description = record->description;
  const Result *result = record->outcome->result;

  for (int i = 0; i < record->plan->responses && description->force; i++) {
    const char *name = record->plan->responses == 1 ? "" : i ? "Y: " : "X: ";
    ReportLine(i ? "" : "Force", "%sCpr = %s um^2, Ctorque = %s um^2", name,
               PhraseOfVector(result->response[i].force.force).text,
               PhraseOfVector(result->response[i].force.torque).text);
  }
  if (BeamIsEmitter(description->beam))
    ReportLine("Decay", "total %.7g, radiative %.7g, nonradiative %.7g, over the rate in the host alone",
               result->response->decay.total, result->response->decay.radiative, result->response->decay.nonradiative);
  if (description->averaged) {
    ReportLine("Radar", "linear depolarization ratio %.5g", result->average.depolarization);
    ReportLine("Average", "order %d, %s, quadrature error %s", result->average.order,
               PhraseOfCount(result->average.directions, "direction").text,
               QuadratureError(result, "not estimated").text);
  }
}

/* A line of a sweep's table, and the heads of its columns. */
typedef struct {
  Phrase heads, cells;
} Row;

static void RowAdd(Row *row, int width, const char *head, Phrase cell)
{
  PhraseAppend(&row->heads, " %*s", width, head);
  PhraseAppend(&row->cells, " %*s", width, cell.text);
}

static Row SweepRow(const Record *record, int point, PetscBool by_frequency)
{
  static const Quantity columns[] = {Q_EXT, Q_ABS, Q_SCA, ASYMMETRY, C_BACK};
  const Description *description = record->description;
  const Result *result = &record->outcome->result[point];
  const GridPlan *grid = RecordGrid(record, point);
  const PetscReal wavelength = record->plan->point[point].wavelength;
  Row row = {0};

  if (by_frequency) RowAdd(&row, 11, "frequency", PhraseOfFrequency(SPEED_OF_LIGHT / wavelength));
  else RowAdd(&row, 11, "wavelength", PhraseOfLength(wavelength));
  if (description->wavelength.count < record->plan->points)
    RowAdd(&row, 11, "eq_radius", PhraseOfLength(grid->eq_radius));
  RowAdd(&row, 9, "voxels", PhraseOf("%" PetscInt64_FMT, grid->dipoles));
  for (int i = 0; i < LENGTH_OF(columns); i++)
    RowAdd(&row, 12, QuantityLabel(columns[i]).text, PhraseOf("%.6g", result->value[columns[i]]));
  if (BeamIsEmitter(description->beam))
    RowAdd(&row, 12, "total decay", PhraseOf("%.6g", result->response->decay.total));
  if (description->extrapolate)
    RowAdd(&row, 22, "Qext extrapolated", PhraseOf("%.6g +- %.2g", result->extrapolated[Q_EXT], result->error[Q_EXT]));
  if (description->averaged) {
    RowAdd(&row, 14, "depolarization", PhraseOf("%.4g", result->average.depolarization));
    RowAdd(&row, 10, "quadrature", QuadratureError(result, "-"));
  }
  RowAdd(&row, 7, "steps", PhraseOf("%" PetscInt64_FMT, result->steps));
  if (!result->converged) PhraseAppend(&row.cells, "  NOT CONVERGED");
  return row;
}

static void ReportSweep(const Record *record, PetscBool by_frequency)
{
  printf("%s\n", SweepRow(record, 0, by_frequency).heads.text);
  for (int point = 0; point < record->plan->points; point++)
    printf("%s\n", SweepRow(record, point, by_frequency).cells.text);
  printf("\n");
}

static void ReportSolver(const Record *record)
{
  GlobalIndex steps = 0;
  PetscReal residual = 0;
  int iterations = 0;

  for (const Result *result = record->outcome->result; result < record->outcome->result + record->plan->points;
       result++) {
    steps += result->steps;
    iterations = PetscMax(iterations, result->iterations);
    if (isnan(result->residual) || result->residual > residual) residual = result->residual;
  }
  ReportLine("Solver", "%s: true residual %.1e after %s, at most %d in one linear solve",
             record->outcome->converged ? "converged" : "NOT CONVERGED", residual, PhraseOfCount(steps, "step").text,
             iterations);
  ReportLine("Cost", "%s, %s at the peak", PhraseOfDuration(record->total_seconds).text,
             BytesAsText(record->outcome->peak_bytes).text);
}

void ReportResults(const Record *record, PetscBool by_frequency)
{
  printf("\n");
  if (record->plan->points > 1) ReportSweep(record, by_frequency);
  else {
    ReportQuantities(record);
    ReportFurtherResults(record);
  }
  ReportSolver(record);
}

void ReportEnding(const Record *record, const char *previous)
{
  const Result *result = record->outcome->result;
  const int points = record->plan->points;
  int failed = 0, first = 0;

  if (record->description->output) ReportLine("Files", "in %s", record->description->output);
  if (*previous) ReportLine("", "the earlier results have moved to %s", previous);
  for (int point = 0; point < points; point++)
    if (!result[point].converged && !failed++) first = point;
  if (failed && points == 1) Complain("not converged, so do not trust the results: %s", result->advice);
  else if (failed)
    Complain("%d of %d points have not converged, and are marked; at point %d: %s", failed, points, first + 1,
             result[first].advice);
}

void ReportResuming(const Plan *plan, int finished, int begun)
{
  if (plan->points == 1) ReportLine("Resuming", "from a checkpoint");
  else
    ReportLine("Resuming", "from checkpoints: %d of %d points are finished, and %d begun", finished, plan->points,
               begun);
  (void)fflush(stdout);
}

void ReportStop(const Description *description, const Plan *plan, const Outcome *outcome)
{
  int finished = 0;

  for (int point = 0; point < plan->points; point++) finished += outcome->result[point].finished ? 1 : 0;
  Complain("stopped early%s; the state is saved in %s: repeat the command to carry on",
           plan->points > 1 ? PhraseOf(" with %d of %d points finished", finished, plan->points).text : "",
           description->output);
}
