/* The code that runs a convolution. It is written once, under engine/, and compiled for each precision. */
#pragma once

#include "convolution/slabs.h"
#include "layout/sectors.h"
#include "physics/response.h"

enum { MAX_SYMBOLS = 4 };

/* y = diagonal x + scale K (scale x), with both by domain and component. */
typedef struct {
  PetscReal scale[MAX_DOMAINS][3];
  Phasor diagonal[MAX_DOMAINS];
  PetscBool has_diagonal;

  /* If there is a scale by cell, it stands for all of the above, and `add_diagonal` is called on each stretch of cells
     while it is in cache. */
  const CellScale *cell_scale;
  void (*add_diagonal)(const void *context, size_t first, size_t end, const Phasor x[], Phasor y[]);
  const void *context;
} Scaling;

typedef struct {
  int sector;
  const Scaling *scaling;
  void *const *symbols; /* by the parity along the axes that are not transformed */
  size_t entries;       /* of a symbol, in one pencil */
  const PetscScalar *x;
  PetscScalar *y;
} Product;

typedef struct {
  int vector_bytes, number_bytes;
  PetscErrorCode (*create)(Sectors, const Slabs *, void **state);
  PetscErrorCode (*destroy)(void *state);
  PetscErrorCode (*run)(void *state, const Product *);
  /* Puts one pencil's entries into a symbol. */
  void (*store)(const Slabs *, void *symbol, int plane, int column, size_t entries, const PetscScalar values[]);
} Engine;

extern const Engine DoubleEngine, SingleEngine;

/* A portable build for x86-64 also has engines for wider vectors, and each rank takes the widest that its CPU has. */
#if defined(__x86_64__) && !defined(__AVX2__) && !defined(__clang__)
#define WIDER_ENGINES
extern const Engine DoubleEngineAvx2, SingleEngineAvx2, DoubleEngineAvx512, SingleEngineAvx512;
#endif
