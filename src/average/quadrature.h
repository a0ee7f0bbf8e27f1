/* Rules that average over the direction of the beam in the particle's frame. Their pole is the particle's z axis. */
#pragma once

#include "source/frame.h"

/* The directions to average over, and what is known of the particle. */
typedef struct {
  PetscBool cone;                    /* only those at `zenith` from z, and not the whole sphere */
  PetscBool tilted;                  /* the weights will depend on the tilt of z, which takes twice the circles */
  PetscReal zenith;                  /* degrees */
  PetscReal kr;                      /* kd times the distance of the farthest site from the centre */
  PetscReal krho;                    /* and from the z axis */
  PetscBool mirror[3], quarter_turn; /* that may spare directions; the turn is about z */
} Directions;

/* One direction, which stands for its images under the symmetries. The weights of a rule sum to 1. */
typedef struct {
  PetscReal theta, phi; /* degrees */
  PetscReal weight;
  int circle;
} QuadratureNode;

/* On the sphere, `order` Gauss nodes in cos theta, each with as many equal steps in phi as its circle needs. On a cone,
   4 `order` equal steps, or one direction if it is closed. The caller frees the nodes. */
PetscErrorCode QuadratureCreate(const Directions *, int order, int *count, QuadratureNode **);
int QuadratureCount(const Directions *, int order);
static inline int QuadratureCircles(const Directions *directions, int order)
{
  return directions->cone ? 1 : directions->tilted ? 2 * order : order;
}

/* Whether the cone is the z axis itself, so that its directions differ only by a turn about the beam. */
PetscBool QuadratureIsVertical(const Directions *);

/* An order that is likely to reach a tolerance; the next to try, which has more nodes in both angles; and one that is
   exact for far fields of a given order. */
int QuadratureFirstOrder(const Directions *, PetscReal tolerance);
int QuadratureNextOrder(const Directions *, int order);
int QuadratureExactOrder(const Directions *, int far_field_order);

/* X lies in the plane of the beam and z, even for a beam along z. */
Frame NodeFrame(const QuadratureNode *);
