/* From a ladder of grids to zero voxel size. docs/accuracy.md gives the method's record. */
#pragma once

#include "experiment/result.h"

/* Fills a result's `extrapolated` and `error` from its values on the grids. */
void Extrapolate(const Plan *, const PointPlan *, Result *);

/* Fills its `error` with how far its values on the finest grid may be off. */
void EstimateErrors(const Plan *, const PointPlan *, Result *);
