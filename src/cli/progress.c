#include "cli/progress.h"

#include "cli/process.h"

#include <math.h>
#include <stdio.h>

#define REDRAW_INTERVAL 0.2    /* s */
#define FIRST_LOG_INTERVAL 10. /* s */
#define LAST_LOG_INTERVAL 600. /* s */

/* Clears the rest of the line, and ends it without leaving it: mpirun may hold text back until a newline. */
#define END_IN_PLACE "\033[K\033[A\n"

enum { TERMINAL_COLUMNS = 79 };

ProgressLine ProgressLineBegin(bool terminal)
{
  const double now = ProcessClock();
  return (ProgressLine){
      .terminal = terminal, .started = now, .due = now + (terminal ? REDRAW_INTERVAL : FIRST_LOG_INTERVAL)};
}

void ProgressLineShow(ProgressLine *line, const char *text)
{
  const double now = ProcessClock(), elapsed = now - line->started;

  if (now < line->due) return;
  if (line->terminal) printf("\r%.*s" END_IN_PLACE, TERMINAL_COLUMNS, text);
  else printf("%02d:%02d:%02d    %s\n", (int)elapsed / 3600, (int)elapsed / 60 % 60, (int)elapsed % 60, text);
  (void)fflush(stdout);
  line->drawn = line->terminal;
  line->due = now + (line->terminal ? REDRAW_INTERVAL : fmin(fmax(elapsed / 2, FIRST_LOG_INTERVAL), LAST_LOG_INTERVAL));
}

void ProgressLineErase(ProgressLine *line)
{
  if (line->drawn) printf("\r" END_IN_PLACE);
  line->drawn = false;
}
