/* For the tests of surfaces: a particle cut into voxels, with the shares of its whole box. */
#pragma once

#include "particle/surface/surface.h"
#include "support/particles.h"

typedef struct {
  Particle particle;
  double spacing;
  Surface surface;
  int size[3], cells; /* of a grid with an empty margin */
  VoxelShares voxels;
  double *shares; /* of each domain in turn, x fastest */
} CutBody;

/* Takes the particle over. */
CutBody CutParticle(Particle, double spacing);
CutBody CutShape(NamedShape, double spacing);
void CutBodyClear(CutBody *);

void CutVoxelAt(const CutBody *, int cell, int index[3]);
/* Sets of domains are as in SurfaceDepolarization(). Volumes are in the particle's unit. */
double CutShare(const CutBody *, const PetscBool domains[], int cell);
double CutVolume(const CutBody *, const PetscBool domains[]);
/* Of every voxel, to be freed. */
SymmetricTensor *CutTensors(const CutBody *, const PetscBool source[], const PetscBool over[]);
/* The mean of L over whole domains. */
void CutMeanTensor(const CutBody *, const PetscBool source[], const PetscBool over[], SymmetricTensor mean);

/* Each string names the axes that have one. */
void AssertSymmetry(const CutBody *, const char *mirrors, const char *turns);
void AssertTensor(const SymmetricTensor value, const SymmetricTensor expected, double tolerance);
