#include "results/report.h"

#include "base/memory.h"
#include "base/phrase.h"
#include "format/units.h"

#include <stdarg.h>

void ReportLine(FILE *stream, const char *label, const char *format, ...)
{
  va_list values;

  (void)fprintf(stream, "%-11s ", label);
  va_start(values, format);
  (void)vfprintf(stream, format, values);
  va_end(values);
  (void)fprintf(stream, "\n");
}

/* What is said of one point. The material is for those that speak of one. */
typedef struct {
  const Record *record;
  int point, material;
} Subject;

typedef Phrase (*Aspect)(const Subject *);

static const PointPlan *PointOf(const Subject *subject) { return &subject->record->plan->point[subject->point]; }

static Phrase Size(const Subject *subject)
{
  const GridPlan *grid = PointOf(subject)->finest;
  if (isnan(grid->eq_radius)) return PhraseOf("not in the file, so efficiencies need -eq_radius");
  return PhraseOf("equal-volume radius %s, size parameter %.4g", PhraseOfLength(grid->eq_radius).text,
                  grid->kd * grid->eq_radius / grid->voxel_size);
}

static Phrase Wavelength(const Subject *subject)
{
  const PetscReal wavelength = PointOf(subject)->wavelength;
  return PhraseOf("%s in vacuum (%s)", PhraseOfLength(wavelength).text,
                  PhraseOfFrequency(SPEED_OF_LIGHT / wavelength).text);
}

static Phrase Index(const Subject *subject)
{
  const PetscScalar *m = PointOf(subject)->index[subject->material];
  const GlobalIndex sites = PointOf(subject)->finest->material_sites[subject->material];
  const PetscReal host = PointOf(subject)->medium;
  Phrase phrase = PhraseOf("m = %s", (m[0] == m[1] && m[0] == m[2] ? PhraseOfComplex(m[0]) : PhraseOfPhasor(m)).text);

  if (!sites && m[0] == host && m[1] == host && m[2] == host) PhraseAppend(&phrase, ", void (the host's index)");
  else PhraseAppend(&phrase, ", %s", PhraseOfCount(sites, "voxel").text);
  return phrase;
}

static Phrase Voxels(const Subject *subject)
{
  const GridPlan *grid = PointOf(subject)->finest;
  return PhraseOf("%d x %d x %d, %s of %s, |m|kd = %.3g", grid->size[0], grid->size[1], grid->size[2],
                  PhraseOfCount(grid->dipoles, "voxel").text, PhraseOfLength(grid->voxel_size).text, grid->mkd);
}

static Phrase Ladder(const Subject *subject)
{
  const PetscReal accuracy = subject->record->description->accuracy;
  const PointPlan *point = PointOf(subject);
  Phrase phrase = accuracy > 0 ? PhraseOf("refined to %g%%, starting with grids of", 100 * accuracy)
                               : PhraseOf("extrapolated from grids of");

  for (int grid = 0; grid < point->grids; grid++)
    PhraseAppend(&phrase, "%s %.4g", grid ? "," : "", point->grid[grid].across);
  PhraseAppend(&phrase, " voxels along x");
  return phrase;
}

static Phrase Method(const Subject *subject)
{
  const Forecast *forecast = FinestForecast(subject->record->schedule, subject->point);
  return PhraseOf("%s%s%s", forecast->solver.method, forecast->solver.spectral ? ", one basis for the sweep" : "",
                  forecast->quarter_turn ? "; Y follows from X by a quarter turn" : "");
}

static Phrase Reason(const Subject *subject)
{
  return PhraseOf("%s", FinestForecast(subject->record->schedule, subject->point)->solver.reason);
}

static Phrase ProductReason(const Subject *subject)
{
  return PhraseOf("%s", FinestForecast(subject->record->schedule, subject->point)->solver.product_reason);
}

static Phrase Host(const Subject *subject)
{
  const PetscReal index = PointOf(subject)->medium;
  return index == 1 ? PhraseOf("%s", "") : PhraseOf("index %.6g", index);
}

/* The subject's material is the layer. */
static Phrase Layer(const Subject *subject)
{
  const Surroundings *surroundings = &subject->record->description->surroundings;
  const int layer = subject->material;
  const PetscScalar m = PointOf(subject)->substrate[layer];

  if (!surroundings->material[layer]) return PhraseOf("a perfect mirror");
  if (layer + 1 < surroundings->layers)
    return PhraseOf("m = %s, %s thick", PhraseOfComplex(m).text, PhraseOfLength(surroundings->thickness[layer]).text);
  return PhraseOf("m = %s, a half space%s", PhraseOfComplex(m).text,
                  cimag(m) > 0 ? " that absorbs all that enters it" : "");
}

static Phrase SurfaceHeight(const Subject *subject)
{
  const PetscReal gap = subject->record->description->surroundings.gap;
  return PhraseOf("%s under the centre of the box, %s%s the particle",
                  PhraseOfLength(-PointOf(subject)->finest->surface).text, gap > 0 ? PhraseOfLength(gap).text : "",
                  gap > 0 ? " under" : "touching");
}

/* Says it of the first point, and of the last if that differs. */
static void ReportAspect(FILE *stream, const Record *record, const char *label, Aspect aspect, int material)
{
  const Phrase first = aspect(&(Subject){record, 0, material});
  const Phrase last = aspect(&(Subject){record, record->plan->points - 1, material});

  if (strcmp(first.text, last.text) != 0) {
    ReportLine(stream, label, "first: %s", first.text);
    ReportLine(stream, "", "last:  %s", last.text);
  } else if (*first.text) ReportLine(stream, label, "%s", first.text);
}

static void ReportSource(FILE *stream, Material material)
{
  if (!TextToComplex(MaterialDescription(material), &(PetscScalar){0}))
    ReportLine(stream, "", "%s", MaterialDescription(material));
}

static void ReportSurroundings(FILE *stream, const Record *record)
{
  const Surroundings *surroundings = &record->description->surroundings;
  const Phrase along_x = PhraseOfLength(surroundings->period[0]);

  for (int layer = 0; layer < surroundings->layers; layer++) {
    ReportAspect(stream, record, layer ? "" : "Substrate", Layer, layer);
    if (surroundings->material[layer]) ReportSource(stream, surroundings->material[layer]);
  }
  if (surroundings->layers) ReportAspect(stream, record, "Surface", SurfaceHeight, 0);
  if (IsChain(record->description))
    ReportLine(stream, "Array", "every %s along x; cross sections are those of one cell", along_x.text);
  else if (IsArray(record->description))
    ReportLine(stream, "Array", "every %s along x and %s along y; cross sections are those of one cell", along_x.text,
               PhraseOfLength(surroundings->period[1]).text);
}

static void ReportAxes(FILE *stream, const Plan *plan, int material)
{
  const PetscReal *euler = plan->material_axes ? plan->material_axes[material] : NULL;

  if (euler && (euler[0] != 0 || euler[1] != 0 || euler[2] != 0))
    ReportLine(stream, "", "axes turned by the Euler angles %g, %g and %g degrees", euler[0], euler[1], euler[2]);
}

static Phrase Span(const Series *series)
{
  if (series->count == 1) return PhraseOf("%g", series->values[0]);
  return PhraseOf("%g to %g (%d)", series->values[0], series->values[series->count - 1], series->count);
}

static void ReportLight(FILE *stream, const Record *record)
{
  const Description *description = record->description;
  const Frame *frame = &description->frame;

  if (!IsAveraged(description)) {
    ReportLine(stream, "Light", "%s%s along %s", BeamDescription(description->beam),
               BeamFollowsWave(description->beam) ? "" : "; angles from an axis", PhraseOfVector(frame->z).text);
    if (description->unpolarized)
      ReportLine(stream, "", "polarized along X = %s and Y = %s", PhraseOfVector(frame->x).text,
                 PhraseOfVector(frame->y).text);
    else if (BeamFollowsWave(description->beam))
      ReportLine(stream, "", "polarized along %s", PhraseOfPhasor(description->wave.polarization).text);
    return;
  }
  if (description->average == AVERAGE_RANDOM)
    ReportLine(stream, "Light", "plane waves, averaged over all orientations");
  else if (ListsPoses(description))
    ReportLine(stream, "Light", "plane waves at elevations of %s degrees, averaged over turns about the vertical",
               Span(&description->elevation).text);
  else
    ReportLine(stream, "Light", "plane waves at %.6g degrees to the particle's z axis, averaged over turns about it",
               InDegrees(acos(PetscClipInterval(frame->z[2], -1, 1))));
  if (description->average == AVERAGE_CANTED)
    ReportLine(stream, "", "and over Gaussian tilts of the particle's z axis, %s degrees wide",
               Span(&description->canting_width).text);
  const Forecast *forecast = FinestForecast(record->schedule, 0);
  Phrase rule = description->average_order ? PhraseOf("of order %d", description->average_order)
                                           : PhraseOf("refined to %g", description->average_tolerance);
  if (!forecast->degree) PhraseAppend(&rule, ", about %s", PhraseOfCount(forecast->sources, "wave").text);
  ReportLine(stream, "", "quadrature %s", rule.text);
}

static Phrase Modes(const Subject *subject)
{
  const Forecast *forecast = FinestForecast(subject->record->schedule, subject->point);
  if (!forecast->degree) return PhraseOf("%s", "");
  return PhraseOf("of degree %d, from %s", forecast->degree, PhraseOfCount(forecast->sources, "spherical wave").text);
}

static void ReportMethod(FILE *stream, const Record *record)
{
  ReportAspect(stream, record, "T-matrix", Modes, 0);
  ReportAspect(stream, record, "Grid", Voxels, 0);
  if (record->plan->grids > 1) ReportAspect(stream, record, "", Ladder, 0);
  if (record->plan->fitted) ReportLine(stream, "Model", "fitted boundary, %s interaction", record->interaction);
  else
    ReportLine(stream, "Model", "staircase, %s polarizability, %s interaction", record->polarizability,
               record->interaction);
  ReportAspect(stream, record, "Method", Method, 0);
  ReportAspect(stream, record, "", ProductReason, 0);
  ReportAspect(stream, record, "", Reason, 0);
}

static void ReportFieldPoints(FILE *stream, const Description *description)
{
  const Unit *unit = description->field_points_unit;

  if (!description->fields_points) return;
  ReportLine(stream, "Field at", "%s of %s, in %s", PhraseOfCount(description->field_points.count, "point").text,
             description->fields_points, unit ? unit->name : "um (unit assumed)");
}

static void ReportForecast(FILE *stream, const Schedule *schedule)
{
  const Plan *plan = schedule->plan;
  int largest = 0;

  for (int point = 1; point < plan->points; point++)
    if (plan->point[point].finest->dipoles > plan->point[largest].finest->dipoles) largest = point;
  const GridPlan *grid = plan->point[largest].finest;
  (void)fprintf(stream,
                "\nforecast: peak_memory_bytes=%.0f available_memory_bytes=%.0f ranks=%d points=%d grid=%dx%dx%d "
                "dipoles=%" PetscInt64_FMT " voxel_size=%.17g levels=%d\n",
                schedule->bytes, schedule->available_bytes, schedule->ranks, plan->points, grid->size[0], grid->size[1],
                grid->size[2], grid->dipoles, grid->voxel_size, FinestForecast(schedule, largest)->solver.levels);
}

static void ReportResuming(FILE *stream, int points, const Outcome *outcome)
{
  if (!outcome->found_finished && !outcome->found_begun) return;
  if (points == 1) ReportLine(stream, "Resuming", "from a checkpoint");
  else
    ReportLine(stream, "Resuming", "from checkpoints: %d of %d points are finished, and %d begun",
               outcome->found_finished, points, outcome->found_begun);
}

void ReportPlan(FILE *stream, const Record *record, const Outcome *outcome)
{
  const Description *description = record->description;
  const Schedule *schedule = record->schedule;

  (void)fprintf(stream, "sundog %s on %s", record->version, PhraseOfCount(schedule->ranks, "rank").text);
  if (schedule->groups > 1) (void)fprintf(stream, " in %d groups", schedule->groups);
  if (record->plan->points > 1) (void)fprintf(stream, ", %d points", record->plan->points);
  (void)fputs("\n\n", stream);
  if (description->ddscat) ReportDdscat(stream, record);
  ReportLine(stream, "Particle", "%s", record->particle);
  ReportAspect(stream, record, "Size", Size, 0);
  ReportAspect(stream, record, "Wavelength", Wavelength, 0);
  for (int material = 0; material < description->materials; material++) {
    ReportAspect(stream, record, PhraseOf("Material %d", material + 1).text, Index, material);
    ReportSource(stream, description->material[material]);
    ReportAxes(stream, record->plan, material);
  }
  if (description->particle && ParticleHasAngles(description->particle))
    ReportLine(stream, "Axes", "turned by the angles in the particle's file, as DDSCAT computes them");
  ReportAspect(stream, record, "Host", Host, 0);
  if (description->medium) ReportSource(stream, description->medium);
  ReportSurroundings(stream, record);
  if (DdscatHasGrid(description->ddscat)) ReportDdscatGrid(stream, description->ddscat);
  else ReportLight(stream, record);
  ReportFieldPoints(stream, description);
  if (!IsStored(description)) ReportMethod(stream, record);
  ReportLine(stream, "Memory", "about %s of %s", BytesAsText(schedule->bytes).text,
             BytesAsText(schedule->available_bytes).text);
  ReportResuming(stream, record->plan->points, outcome);
  if (description->dry_run) ReportForecast(stream, schedule);
}
