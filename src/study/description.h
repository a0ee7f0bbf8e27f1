/* What a study is to compute. Lengths are in um, and vectors are in the particle's frame. */
#pragma once

#include "material/material.h"
#include "particle/particle.h"
#include "source/incident.h"
#include "study/average.h"

#define DEFAULT_CHECKPOINT_INTERVAL 600.0 /* s */

typedef struct {
  int count;
  const PetscReal *values;
} Series;

/* Everything that it points to is borrowed for the life of the study. Zero means "no" or "not given". */
typedef struct {
  Particle particle;
  int materials;
  const Material *material;
  PetscReal medium; /* the host's refractive index */

  /* A point is one wavelength and one size. Wavelengths run fastest. */
  Series wavelength;            /* in vacuum */
  Series eq_radius, voxel_size; /* at most one of the two has several values */
  int grid;                     /* these three as in Resolution */
  PetscReal per_wavelength;
  PetscBool volume_correction;

  const Interaction *interaction;       /* null for the default */
  const Polarizability *polarizability; /* null for the default, which for averages is ldr_mean */

  Frame frame;                     /* of the beam */
  const PetscScalar *polarization; /* three components, of any length but 0; null for both X and Y */
  Beam beam;                       /* null for the plane wave */

  PetscBool averaged;
  AverageKind average_kind;
  PetscReal average_tolerance;
  int average_order;

  Angles angles; /* there may be none */
  PetscBool amplitudes, force, extrapolate;

  /* Not null if the observer wants the solutions. It tells the memory that the observer takes over all the ranks. */
  PetscReal (*solution_bytes)(void *context, const int size[3], PetscReal kd, int ranks, PetscReal voxel_size);
  void *solution_context;

  int groups;                    /* of ranks that work apart; 0 to choose */
  const char *output;            /* the folder under which checkpoints are kept; null for none */
  PetscReal checkpoint_interval; /* s */
  PetscReal time_limit;          /* s, from StudyCreate() */
} Description;
