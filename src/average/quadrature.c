/* An intensity holds products of two dipoles' phases, exp(i q.(r - r')) with |q| up to 2k, so as a function of the
   beam's direction it has harmonics up to about 4 kr, and up to 4 k rho in phi. Polarization adds 4 to both. */
#include "average/quadrature.h"

#include "base/gauss.h"

#define GROWTH 1.1 /* of the order, from rule to rule */

PetscBool QuadratureIsVertical(const Directions *directions)
{
  return directions->cone && cimag(UnitPhasor(directions->zenith)) == 0;
}

/* The harmonics in phi as a share of those in theta: small for a needle along z. */
static PetscReal Girth(const Directions *directions) { return (directions->krho + 2) / (directions->kr + 2); }

/* Steps in a quadrant of phi. Near the poles, harmonics of high order in phi have no weight, unless the spin about the
 * beam has some. */
static int QuadrantSteps(const Directions *directions, int order, PetscReal theta)
{
  if (directions->cone) return order;
  if (directions->tilted) return (int)ceil(order * Girth(directions) / 2);
  return (int)ceil(PetscMin(order * cimag(UnitPhasor(theta)) + 1, order * Girth(directions)) / 2);
}

/* How many of a circle's nodes, at (step + 1/2) 90 / quadrant degrees, this one stands for: none if an image has a
   lower number. */
static int Images(const Directions *directions, int quadrant, int step)
{
  const PetscBool x = directions->mirror[0], y = directions->mirror[1], quarter = directions->quarter_turn;
  /* phi -> 90 turns + phi, and phi -> 90 turns - phi */
  const PetscBool holds[2][4] = {{PETSC_TRUE, quarter, quarter || (x && y), quarter},
                                 {y, quarter && x, x, quarter && x}};
  int symmetries = 0, fixing = 0;
  for (int flip = 0; flip < 2; flip++)
    for (int turns = 0; turns < 4; turns++) {
      if (!holds[flip][turns]) continue;
      const int image = ((4 + turns) * quadrant + (flip ? -1 - step : step)) % (4 * quadrant);
      if (image < step) return 0;
      symmetries++;
      fixing += image == step;
    }
  return symmetries / fixing;
}

/* A circle of the rule, with the weights summing to 2. One that is left to its mirror image has none. */
static PolarNode Circle(const Directions *directions, int order, int circle)
{
  if (directions->cone) return (PolarNode){directions->zenith, 2};
  PolarNode node = GaussNode(QuadratureCircles(directions, order), circle);
  if (directions->mirror[2] && 2 * circle + 1 != order) node.weight *= 2 * circle < order ? 2 : 0;
  return node;
}

/* Returns their number, and writes them unless `nodes` is null. */
static int ListNodes(const Directions *directions, int order, QuadratureNode nodes[])
{
  if (QuadratureIsVertical(directions)) {
    if (nodes) nodes[0] = (QuadratureNode){directions->zenith, 0, 1, 0};
    return 1;
  }
  int count = 0;
  for (int number = 0; number < QuadratureCircles(directions, order); number++) {
    const PolarNode circle = Circle(directions, order, number);
    const int quadrant = circle.weight > 0 ? QuadrantSteps(directions, order, circle.theta) : 0;
    for (int step = 0; step < 4 * quadrant; step++) {
      const int images = Images(directions, quadrant, step);
      if (images && nodes)
        nodes[count] = (QuadratureNode){circle.theta, (step + 0.5) * 90 / quadrant,
                                        circle.weight * images / (8 * quadrant), number};
      count += images > 0;
    }
  }
  return count;
}

int QuadratureCount(const Directions *directions, int order) { return ListNodes(directions, order, NULL); }

PetscErrorCode QuadratureCreate(const Directions *directions, int order, int *count, QuadratureNode **nodes)
{
  PetscFunctionBegin;
  PetscCall(PetscMalloc1(QuadratureCount(directions, order), nodes));
  *count = ListNodes(directions, order, *nodes);
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The lowest order that integrates all harmonics up to a degree. */
static int OrderForDegree(const Directions *directions, PetscReal degree)
{
  return (int)floor(degree / (directions->cone ? 4 : 2)) + 1;
}

/* Backscatter needs every harmonic up to 4 kr, and coarser rules can agree by chance. Past that, the error falls about
   tenfold for every 2.5 harmonics, and faster for small particles. */
int QuadratureFirstOrder(const Directions *directions, PetscReal tolerance)
{
  const PetscReal size = directions->cone ? directions->krho : directions->kr;
  const PetscReal margin = PetscMax(0, -2.5 * log10(tolerance) - 2) * PetscMin(1, cbrt(size));
  return OrderForDegree(directions, PetscMax(4, 4 * size + margin));
}

int QuadratureNextOrder(const Directions *directions, int order)
{
  const int step = directions->cone ? 1 : (int)ceil(2 / Girth(directions));
  return PetscMax(order + step, (int)ceil(GROWTH * order));
}

int QuadratureExactOrder(const Directions *directions, int far_field_order)
{
  return OrderForDegree(directions, 4 * far_field_order);
}

Frame NodeFrame(const QuadratureNode *node)
{
  const Frame upright = FrameAlong((PetscReal[]){0, 0, 1});
  return FrameAfterTurning(&upright, (PetscReal[]){0, -node->theta, -node->phi});
}
