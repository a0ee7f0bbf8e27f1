#include "cli/progress.h"

#include "base/phrase.h"
#include "cli/process.h"

#define REDRAW_INTERVAL 0.2    /* s */
#define FIRST_LOG_INTERVAL 10. /* s */
#define LAST_LOG_INTERVAL 600. /* s */

enum { TERMINAL_COLUMNS = 79 };

ProgressLine ProgressLineBegin(PetscBool terminal)
{
  const PetscReal now = ProcessClock();
  return (ProgressLine){
      .terminal = terminal, .started = now, .due = now + (terminal ? REDRAW_INTERVAL : FIRST_LOG_INTERVAL)};
}

static void AppendCount(Phrase *phrase, const char *name, int number, int count)
{
  if (count > 1) PhraseAppend(phrase, "%s %d/%d, ", name, PetscMin(number + 1, count), count);
}

static Phrase Describe(const ProgressLine *line, const Plan *plan, const Progress *progress, PetscReal now)
{
  const PetscReal gained = progress->done - line->first_done;
  Phrase phrase = PhraseOf("%3.0f%%  ", floor(100 * progress->done));

  AppendCount(&phrase, "point", progress->point, plan->points);
  AppendCount(&phrase, "grid", progress->rung, plan->point[progress->point].rungs);
  if (progress->directions) AppendCount(&phrase, "direction", progress->direction, progress->directions);
  else AppendCount(&phrase, "wave", progress->wave, progress->waves);
  PhraseAppend(&phrase, "step %d, residual %.1e", progress->solver.steps, progress->solver.residual);
  if (gained > 0)
    PhraseAppend(&phrase, ", %s left", PhraseOfDuration((now - line->first) * (1 - progress->done) / gained).text);
  return phrase;
}

void ProgressLineShow(ProgressLine *line, const Plan *plan, const Progress *progress)
{
  const PetscReal now = ProcessClock(), elapsed = now - line->started;

  if (line->first == 0) {
    line->first = now;
    line->first_done = progress->done;
  }
  if (now < line->due) return;
  const Phrase phrase = Describe(line, plan, progress, now);
  if (line->terminal) printf("\r%.*s\033[K", TERMINAL_COLUMNS, phrase.text);
  else printf("%-12s%s\n", PhraseOfDuration(elapsed).text, phrase.text);
  (void)fflush(stdout);
  line->drawn = line->terminal;
  line->due =
      now + (line->terminal ? REDRAW_INTERVAL : PetscClipInterval(elapsed / 2, FIRST_LOG_INTERVAL, LAST_LOG_INTERVAL));
}

void ProgressLineErase(ProgressLine *line)
{
  if (line->drawn) printf("\r\033[K");
  line->drawn = PETSC_FALSE;
}
