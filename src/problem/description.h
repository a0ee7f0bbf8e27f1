/* What a run is to compute. Lengths are in um, and vectors are in the particle's frame. */
#pragma once

#include "format/rows.h"
#include "format/units.h"
#include "material/material.h"
#include "observe/farfield.h"
#include "particle/readers/load.h"
#include "problem/arguments.h"
#include "source/incident.h"

typedef struct {
  int count;
  PetscReal *values;
} Series;

typedef enum { AVERAGE_NONE = -1, AVERAGE_RANDOM, AVERAGE_HORIZONTAL } AverageKind;

extern const char *const AverageNames[]; /* by AverageKind; ends with a null */

typedef enum { BOUNDARY_AUTO, BOUNDARY_FITTED, BOUNDARY_STAIRCASE } BoundaryKind;

extern const char *const BoundaryNames[]; /* likewise */

enum { AVERAGE_LARGEST_ORDER = 4000 };

/* What a caller of the library has made itself, in place of options. Any of it may be missing. */
typedef struct {
  Particle particle;
  Material material[MAX_DOMAINS];
  PetscBool has_angles;
  Series theta, phi;
} Presets;

/* The table in options.c fills the first part. Zero means "no" or "not given". */
typedef struct {
  const char *shape, *shape_file;
  ShapeFileOptions shape_options;
  Series eq_radius, voxel_size; /* at most one of the two has several values */
  int grid;                     /* these three as in Resolution */
  PetscReal per_wavelength;
  PetscBool volume_correction, extrapolate;
  BoundaryKind boundary;
  PetscReal accuracy; /* relative */

  Series wavelength; /* in vacuum */
  PetscReal direction[3], orientation[3];
  Phasor polarization; /* of any length */
  BeamOptions beam_options;

  const char *material_list, *medium_text;
  Series material_axes; /* triples of Euler angles, in degrees */
  TableOptions tables;
  const Polarizability *polarizability;
  const Interaction *interaction;

  AverageKind average;
  PetscReal average_tolerance;
  int average_order;

  const char *output, *save_shape, *save_centers, *fields_points;
  int theta_intervals;
  Series phi;
  PetscBool amplitudes, force, fields_box, dry_run;
  PetscReal fields_margin; /* negative if not given */

  PetscReal time_limit, checkpoint_interval; /* s */
  int groups;                                /* of ranks that work apart */

  /* What is made from those. */
  const Arguments *arguments; /* these two are borrowed */
  const Presets *presets;
  Particle particle;
  int materials;
  Material material[MAX_DOMAINS], medium;
  PetscBool owns_particle, owns_materials; /* else they are presets */
  Frame frame;                             /* of the beam */
  Beam beam;
  PetscBool unpolarized; /* both X and Y are wanted; otherwise there is one incident field */
  Wave wave;             /* that one, normalised; else X */
  Series theta;
  Angles angles; /* there may be none */
  Rows field_points;
  const Unit *field_points_unit; /* that their header states, or null */
} Description;

/* Collective: rank 0 reads the files. Applies all the rules on options. Destroy the description even if it fails. */
PetscErrorCode DescriptionCreate(MPI_Comm, const Arguments *, const Presets *, Warnings *, Description *);
PetscErrorCode DescriptionDestroy(Description *);

static inline PetscBool IsAveraged(const Description *description) { return description->average != AVERAGE_NONE; }

static inline PetscBool WantsFields(const Description *description)
{
  return description->fields_box || description->fields_points;
}
