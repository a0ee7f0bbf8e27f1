/* How far a run has come: one line that is redrawn on a terminal, or plain lines at growing intervals in a log. */
#pragma once

#include <stdbool.h>

typedef struct {
  bool terminal, drawn;
  double started, due; /* by ProcessClock() */
} ProgressLine;

ProgressLine ProgressLineBegin(bool terminal);
void ProgressLineShow(ProgressLine *, const char *text); /* if it is due */
void ProgressLineErase(ProgressLine *);
