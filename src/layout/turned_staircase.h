/* The Response of a staircase with turned axes: the prescription's 1/alpha along each principal axis. */
#pragma once

#include "layout/cell_response.h"

/* Not collective. Sets the cells, the self term and the field tensor of a response, which then borrows the sectors.
   Where the prescription follows the wave, do it again for each. */
void TurnedStaircaseFillResponse(Sectors, const Dipoles *, const Wave *, Response);
