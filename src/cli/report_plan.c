#include "cli/report.h"

#include "base/memory.h"
#include "base/phrase.h"
#include "format/units.h"
#include "sundog.h"

#include <stdarg.h>

void ReportLine(const char *label, const char *format, ...)
{
  va_list values;

  printf("%-11s ", label);
  va_start(values, format);
  (void)vprintf(format, values);
  va_end(values);
  printf("\n");
}

/* What is said of one point. The material is for those that speak of one. */
typedef struct {
  const Description *description;
  const PointPlan *point;
  int material;
} Subject;

typedef Phrase (*Aspect)(const Subject *);

static Phrase Size(const Subject *subject)
{
  const GridPlan *grid = subject->point->grid;
  return PhraseOf("equal-volume radius %s, size parameter %.4g", PhraseOfLength(grid->eq_radius).text,
                  grid->kd * grid->eq_radius / grid->voxel_size);
}

static Phrase Wavelength(const Subject *subject)
{
  const PetscReal wavelength = subject->point->wavelength;
  return PhraseOf("%s in vacuum (%s)", PhraseOfLength(wavelength).text,
                  PhraseOfFrequency(SPEED_OF_LIGHT / wavelength).text);
}

static Phrase Index(const Subject *subject)
{
  const PetscScalar *m = subject->point->index[subject->material];
  const GlobalIndex sites = subject->point->grid->material_sites[subject->material];
  const PetscReal host = subject->description->medium;
  Phrase phrase = PhraseOf("m = %s", (m[0] == m[1] && m[0] == m[2] ? PhraseOfComplex(m[0]) : PhraseOfPhasor(m)).text);

  if (!sites && m[0] == host && m[1] == host && m[2] == host) PhraseAppend(&phrase, ", void (the host's index)");
  else PhraseAppend(&phrase, ", %s", PhraseOfCount(sites, "voxel").text);
  return phrase;
}

static Phrase Grid(const Subject *subject)
{
  const GridPlan *grid = subject->point->grid;
  return PhraseOf("%d x %d x %d, %s of %s, |m|kd = %.3g", grid->size[0], grid->size[1], grid->size[2],
                  PhraseOfCount(grid->dipoles, "voxel").text, PhraseOfLength(grid->voxel_size).text, grid->mkd);
}

static Phrase Ladder(const Subject *subject)
{
  Phrase phrase = PhraseOf("extrapolated from grids of");

  for (int rung = 0; rung < subject->point->rungs; rung++)
    PhraseAppend(&phrase, "%s %d", rung ? "," : "", subject->point->rung[rung].size[0]);
  PhraseAppend(&phrase, " voxels along x");
  return phrase;
}

static Phrase Method(const Subject *subject)
{
  const GridPlan *grid = subject->point->grid;
  return PhraseOf("%s%s", grid->solver.method, grid->quarter_turn ? "; Y follows from X by a quarter turn" : "");
}

static Phrase Reason(const Subject *subject) { return PhraseOf("%s", subject->point->grid->solver.reason); }

/* Says it of the first point, and of the last if that differs. */
static void ReportAspect(const char *label, Aspect aspect, Subject subject, const Plan *plan)
{
  const Phrase first = aspect(&subject);

  subject.point = &plan->point[plan->points - 1];
  const Phrase last = aspect(&subject);
  if (strcmp(first.text, last.text) != 0) {
    ReportLine(label, "first: %s", first.text);
    ReportLine("", "last:  %s", last.text);
  } else if (*first.text) ReportLine(label, "%s", first.text);
}

static void ReportMaterials(Subject subject, const Plan *plan)
{
  for (subject.material = 0; subject.material < subject.description->materials; subject.material++) {
    const char *source = MaterialDescription(subject.description->material[subject.material]);
    PetscScalar constant;
    ReportAspect(PhraseOf("Material %d", subject.material + 1).text, Index, subject, plan);
    if (!TextToComplex(source, &constant)) ReportLine("", "%s", source);
  }
  if (subject.description->medium != 1) ReportLine("Host", "index %.6g", subject.description->medium);
}

static void ReportLight(const Description *description, const Plan *plan)
{
  const Frame *frame = &description->frame;

  if (!description->averaged) {
    ReportLine("Light", "%s%s along %s", BeamDescription(description->beam),
               BeamFollowsWave(description->beam) ? "" : "; angles from an axis", PhraseOfVector(frame->z).text);
    if (plan->unpolarized)
      ReportLine("", "polarized along X = %s and Y = %s", PhraseOfVector(frame->x).text, PhraseOfVector(frame->y).text);
    else if (BeamFollowsWave(description->beam))
      ReportLine("", "polarized along %s", PhraseOfPhasor(plan->wave.polarization).text);
    return;
  }
  if (description->average_kind == AVERAGE_RANDOM) ReportLine("Light", "plane waves, averaged over all orientations");
  else
    ReportLine("Light", "plane waves at %.6g degrees to the particle's z axis, averaged over turns about it",
               acos(PetscClipInterval(frame->z[2], -1, 1)) * 180 / PETSC_PI);
  const Phrase rule = description->average_order ? PhraseOf("of order %d", description->average_order)
                                                 : PhraseOf("refined to %g", description->average_tolerance);
  ReportLine("", "quadrature %s, about %s", rule.text, PhraseOfCount(plan->point[0].grid->solves, "wave").text);
}

static void ReportForecast(const Plan *plan)
{
  const GridPlan *largest = plan->point[0].grid;

  for (int point = 1; point < plan->points; point++)
    if (plan->point[point].grid->dipoles > largest->dipoles) largest = plan->point[point].grid;
  printf("\nforecast: peak_memory_bytes=%.0f available_memory_bytes=%.0f ranks=%d points=%d grid=%dx%dx%d "
         "dipoles=%" PetscInt64_FMT " voxel_size=%.17g levels=%d\n",
         plan->bytes, plan->available_bytes, plan->ranks, plan->points, largest->size[0], largest->size[1],
         largest->size[2], largest->dipoles, largest->voxel_size, largest->solver.levels);
}

void ReportPlan(const Description *description, const Plan *plan, PetscBool dry)
{
  const Subject first = {description, &plan->point[0], 0};

  printf("sundog %s on %s", SUNDOG_VERSION, PhraseOfCount(plan->ranks, "rank").text);
  if (plan->groups > 1) printf(" in %d groups", plan->groups);
  if (plan->points > 1) printf(", %d points", plan->points);
  printf("\n\n");
  ReportLine("Particle", "%s", ParticleDescription(description->particle));
  ReportAspect("Size", Size, first, plan);
  ReportAspect("Wavelength", Wavelength, first, plan);
  ReportMaterials(first, plan);
  ReportLight(description, plan);
  ReportAspect("Grid", Grid, first, plan);
  if (description->extrapolate) ReportAspect("", Ladder, first, plan);
  ReportLine("Model", "%s polarizability, %s interaction", plan->polarizability->name, plan->interaction->name);
  ReportAspect("Method", Method, first, plan);
  ReportAspect("", Reason, first, plan);
  ReportLine("Memory", "about %s of %s", BytesAsText(plan->bytes).text, BytesAsText(plan->available_bytes).text);
  if (dry) ReportForecast(plan);
}
