/* Each built-in shape: which points it holds, its outlines, its bounding box and its volume. */
#include "particle/solid.h"

#include "base/error.h"

#define SQRT3 1.7320508075688772

static PetscReal Square(PetscReal x) { return x * x; }

static void SetExtent(Body *body, PetscReal x, PetscReal y, PetscReal z)
{
  body->extent[0] = x;
  body->extent[1] = y;
  body->extent[2] = z;
}

static void SetBounds(Solid *solid, Body *body, int axis, PetscReal low, PetscReal high)
{
  body->extent[axis] = high - low;
  solid->center[axis] = solid->mirror[axis] ? 0 : (low + high) / 2;
}

/* ---- Round shapes */

static int LocateInEllipsoid(const Dimensions *size, const PetscReal p[3])
{
  const PetscReal level = Square(p[0] / size->radii[0]) + Square(p[1] / size->radii[1]) + Square(p[2] / size->radii[2]);
  int layer = 0;
  while (layer < size->cores && level <= Square(size->fractions[layer])) layer++;
  return level <= 1 ? layer : OUTSIDE;
}

PetscErrorCode BuildEllipsoid(Solid *solid, Body *body)
{
  const Dimensions *size = &solid->dimensions;
  const PetscReal *radii = size->radii, least = PetscMin(radii[0], PetscMin(radii[1], radii[2]));

  PetscFunctionBegin;
  solid->locate = LocateInEllipsoid;
  SetExtent(body, 2 * radii[0], 2 * radii[1], 2 * radii[2]);
  body->domains = size->cores + 1;
  for (int layer = 0; layer < body->domains; layer++) {
    const PetscReal outer = layer ? size->fractions[layer - 1] : 1;
    const PetscReal inner = layer < size->cores ? size->fractions[layer] : 0;
    Require(inner < outer, "-shape_fractions must fall from the outside inwards, starting below 1");
    body->volume[layer] = (BallVolume(outer) - BallVolume(inner)) * radii[0] * radii[1] * radii[2];
    body->thickness = PetscMin(body->thickness, (outer - inner) * least);
  }
  PetscFunctionReturn(PETSC_SUCCESS);
}

int SolidEllipsoids(const Body *body, PetscReal semi_axes[MAX_DOMAINS][3])
{
  const Solid *solid = body->parts;
  const Dimensions *size = &solid->dimensions;

  if (solid->locate != LocateInEllipsoid) return 0;
  for (int layer = 0; layer < body->domains; layer++)
    for (int axis = 0; axis < 3; axis++)
      semi_axes[layer][axis] = size->radii[axis] * (layer ? size->fractions[layer - 1] : 1);
  return body->domains;
}

PetscErrorCode BuildSphere(Solid *solid, Body *body)
{
  for (int axis = 0; axis < 3; axis++) solid->dimensions.radii[axis] = solid->dimensions.radius;
  return BuildEllipsoid(solid, body);
}

/* (a^power + b^power)^(1 / power), without underflow at high powers. */
static PetscReal PowerNorm(PetscReal a, PetscReal b, PetscReal power)
{
  const PetscReal larger = PetscMax(a, b);
  return larger > 0 ? larger * pow(1 + pow(PetscMin(a, b) / larger, power), 1 / power) : 0;
}

static int LocateInSuperellipsoid(const Dimensions *size, const PetscReal p[3])
{
  const PetscReal across = PowerNorm(p[0] / size->radii[0], p[1] / size->radii[1], 2 / size->exponents[0]);
  return PowerNorm(across, p[2] / size->radii[2], 2 / size->exponents[1]) <= 1 ? 0 : OUTSIDE;
}

/* The curve |x|^power + |y|^power = 1, anticlockwise from +x. Its eighths are exact images of each other. */
static void Superellipse(PetscReal power, PetscReal eighths, PetscReal point[2])
{
  const int nearest = (int)round(eighths / 2); /* of the axes, counted in quarter turns */
  const PetscReal slope = eighths - 2 * nearest, norm = PowerNorm(1, fabs(slope), power);
  const PetscReal sign = nearest % 4 < 2 ? 1 : -1;

  point[nearest % 2] = sign / norm;
  point[1 - nearest % 2] = (nearest % 2 ? -sign : sign) * slope / norm;
}

static void SuperellipsoidSection(const Dimensions *size, PetscReal t, PetscReal point[2])
{
  Superellipse(2 / size->exponents[0], t, point);
  for (int axis = 0; axis < 2; axis++) point[axis] *= size->radii[axis];
}

static void SuperellipsoidProfile(const Dimensions *size, PetscReal t, PetscReal point[2])
{
  Superellipse(2 / size->exponents[1], t + 6, point);
  point[1] *= size->radii[2];
}

static PetscReal Beta(PetscReal a, PetscReal b) { return tgamma(a) * tgamma(b) / tgamma(a + b); }

PetscErrorCode BuildSuperellipsoid(Solid *solid, Body *body)
{
  const PetscReal *radii = solid->dimensions.radii;
  const PetscReal e = solid->dimensions.exponents[0], n = solid->dimensions.exponents[1];

  solid->locate = LocateInSuperellipsoid;
  const PetscBool turns_off_z = e == n && e <= 2 && (radii[2] == radii[0] || radii[2] == radii[1]);
  if (!turns_off_z) { /* outlines would lose such a turn */
    solid->section = (Outline){SuperellipsoidSection, 8, PETSC_TRUE};
    solid->profile = (Outline){SuperellipsoidProfile, 4, PETSC_TRUE};
  }
  SetExtent(body, 2 * radii[0], 2 * radii[1], 2 * radii[2]);
  body->volume[0] = 2 * radii[0] * radii[1] * radii[2] * e * n * Beta(n / 2 + 1, n) * Beta(e / 2, e / 2);
  return PETSC_SUCCESS;
}

static int LocateInCylinder(const Dimensions *size, const PetscReal p[3])
{
  return Square(p[0]) + Square(p[1]) <= Square(size->radius) ? 0 : OUTSIDE;
}

static void SetPolar(PetscReal point[2], PetscReal radius, PetscReal turns)
{
  point[0] = radius * cos(2 * PETSC_PI * turns);
  point[1] = radius * sin(2 * PETSC_PI * turns);
}

static void Circle(const Dimensions *size, PetscReal t, PetscReal point[2]) { SetPolar(point, size->radius, t / 4); }

PetscErrorCode BuildCylinder(Solid *solid, Body *body)
{
  const Dimensions *size = &solid->dimensions;

  solid->locate = LocateInCylinder;
  solid->section = (Outline){Circle, 4, PETSC_TRUE};
  SetExtent(body, 2 * size->radius, 2 * size->radius, size->length);
  body->volume[0] = PETSC_PI * Square(size->radius) * size->length;
  return PETSC_SUCCESS;
}

static int LocateInCapsule(const Dimensions *size, const PetscReal p[3])
{
  const PetscReal into_cap = PetscMax(p[2] - size->length / 2, 0);
  return Square(p[0]) + Square(p[1]) + Square(into_cap) <= Square(size->radius) ? 0 : OUTSIDE;
}

/* The lower cap, the wall, and the upper cap. */
static void CapsuleProfile(const Dimensions *size, PetscReal t, PetscReal point[2])
{
  const PetscReal middle = t - 1.5, wall = PetscClipInterval(middle, -0.5, 0.5), cap = PETSC_PI / 2 * (middle - wall);
  point[0] = sin(PETSC_PI / 2 - fabs(cap));
  point[1] = size->length * wall + size->radius * sin(cap);
}

PetscErrorCode BuildCapsule(Solid *solid, Body *body)
{
  PetscFunctionBegin;
  PetscCall(BuildCylinder(solid, body));
  solid->locate = LocateInCapsule;
  solid->profile = (Outline){CapsuleProfile, 3, PETSC_TRUE};
  body->extent[2] += 2 * solid->dimensions.radius;
  body->volume[0] += BallVolume(solid->dimensions.radius);
  PetscFunctionReturn(PETSC_SUCCESS);
}

static PetscReal ChebyshevRadius(const Dimensions *size, PetscReal theta)
{
  return size->radius * (1 + size->amplitude * cos(size->order * theta));
}

static int LocateInChebyshev(const Dimensions *size, const PetscReal p[3])
{
  const PetscReal across = sqrt(Square(p[0]) + Square(p[1])), r = sqrt(Square(across) + Square(p[2]));
  const PetscBool near_surface = fabs(r - size->radius) <= fabs(size->amplitude) * size->radius;
  return r <= (near_surface ? ChebyshevRadius(size, atan2(across, p[2])) : size->radius) ? 0 : OUTSIDE;
}

/* Each piece is a quarter of a wave. */
static void ChebyshevProfile(const Dimensions *size, PetscReal t, PetscReal point[2])
{
  const PetscReal theta = PETSC_PI * (1 - t / (2 * size->order)), radius = ChebyshevRadius(size, theta);
  point[0] = radius / size->radius * sin(fmin(theta, PETSC_PI - theta));
  point[1] = radius * cos(theta);
}

/* How far the surface reaches in the direction of a polar angle: a search over the meridian, then a finer one. */
static PetscReal ChebyshevReach(const Dimensions *size, PetscReal direction)
{
  enum { STEPS = 2000 };
  PetscReal best = PETSC_PI / 2, reach = 0;

  for (int pass = 0; pass < 2; pass++) {
    const PetscReal middle = best, step = PETSC_PI / 2 / pow(STEPS, pass + 1);
    for (int i = -STEPS; i <= STEPS; i++) {
      const PetscReal theta = middle + i * step, height = ChebyshevRadius(size, theta) * cos(theta - direction);
      if (height > reach) best = theta;
      reach = PetscMax(reach, height);
    }
  }
  return reach;
}

/* Of cos(order theta) over the sphere. */
static PetscReal MeanCosine(int order) { return order % 2 ? 0 : 1 / (1 - Square(order)); }

PetscErrorCode BuildChebyshev(Solid *solid, Body *body)
{
  const Dimensions *size = &solid->dimensions;
  const int n = (int)size->order;
  const PetscReal e = size->amplitude, width = 2 * ChebyshevReach(size, PETSC_PI / 2);

  solid->locate = LocateInChebyshev;
  solid->section = (Outline){Circle, 4, PETSC_TRUE};
  solid->profile = (Outline){ChebyshevProfile, 2 * n, PETSC_TRUE};
  solid->monotonic = PETSC_FALSE;
  solid->mirror[2] = n % 2 == 0;
  body->extent[0] = body->extent[1] = width;
  SetBounds(solid, body, 2, -ChebyshevReach(size, PETSC_PI), ChebyshevReach(size, 0));
  body->thickness = PETSC_PI * size->radius / n;
  body->volume[0] = BallVolume(size->radius) * (1 + 3 * e * MeanCosine(n) + 1.5 * e * e * (1 + MeanCosine(2 * n)) +
                                                0.25 * e * e * e * (3 * MeanCosine(n) + MeanCosine(3 * n)));
  return PETSC_SUCCESS;
}

/* ---- Shapes with flat faces. Every voxel centre lies within the bounding box, so its faces need no test. */

static int LocateInBox(const Dimensions *size PETSC_UNUSED, const PetscReal p[3] PETSC_UNUSED) { return 0; }

static void Rectangle(const Dimensions *size, PetscReal t, PetscReal point[2])
{
  point[0] = (t == 1 || t == 2 ? -0.5 : 0.5) * size->sides[0];
  point[1] = (t == 2 || t == 3 ? -0.5 : 0.5) * size->sides[1];
}

PetscErrorCode BuildBox(Solid *solid, Body *body)
{
  const PetscReal *sides = solid->dimensions.sides;

  solid->locate = LocateInBox;
  solid->section = (Outline){Rectangle, 4, PETSC_FALSE};
  SetExtent(body, sides[0], sides[1], sides[2]);
  body->volume[0] = sides[0] * sides[1] * sides[2];
  return PETSC_SUCCESS;
}

/* The circumradius of the regular polygon through (x, y) that has a vertex on +x. */
static PetscReal PolygonRadius(PetscReal corners, PetscReal x, PetscReal y)
{
  const PetscReal half = PETSC_PI / corners, normal = (2 * floor(atan2(y, x) / (2 * half)) + 1) * half;
  return (x * cos(normal) + y * sin(normal)) / cos(half);
}

static PetscReal HexagonRadius(PetscReal x, PetscReal y)
{
  return PetscMax(2 * fabs(y) / SQRT3, fabs(x) + fabs(y) / SQRT3);
}

static PetscReal PolygonArea(PetscReal corners, PetscReal radius)
{
  return corners / 2 * Square(radius) * sin(2 * PETSC_PI / corners);
}

static int LocateInPrism(const Dimensions *size, const PetscReal p[3])
{
  return PolygonRadius(size->corners, p[0], p[1]) <= size->radius ? 0 : OUTSIDE;
}

static void RegularPolygon(const Dimensions *size, PetscReal t, PetscReal point[2])
{
  SetPolar(point, size->radius, t / size->corners);
}

static void Hexagon(const Dimensions *size, PetscReal t, PetscReal point[2]) { SetPolar(point, size->radius, t / 6); }

PetscErrorCode BuildPrism(Solid *solid, Body *body)
{
  const Dimensions *size = &solid->dimensions;
  const PetscReal n = size->corners, step = 2 * PETSC_PI / n, radius = size->radius;

  solid->locate = LocateInPrism;
  solid->section = (Outline){RegularPolygon, (int)n, PETSC_FALSE};
  solid->mirror[0] = solid->monotonic = (int)n % 2 == 0;
  SetBounds(solid, body, 0, radius * cos(floor(n / 2) * step), radius);
  body->extent[1] = 2 * radius * sin(round(n / 4) * step);
  body->extent[2] = size->length;
  body->volume[0] = PolygonArea(n, radius) * size->length;
  return PETSC_SUCCESS;
}

/* With a cavity at each end: a pyramid whose base is the end face. */
static int LocateInColumn(const Dimensions *size, const PetscReal p[3])
{
  const PetscReal level = HexagonRadius(p[0], p[1]) / size->radius;
  if (level > 1) return OUTSIDE;
  return p[2] <= size->length / 2 - size->cavity_depth * (1 - level) ? 0 : CAVITY;
}

static void ColumnProfile(const Dimensions *size, PetscReal t, PetscReal point[2])
{
  const PetscReal end = size->length / 2, apex = end - size->cavity_depth;
  const PetscReal corners[4][2] = {{0, -apex}, {1, -end}, {1, end}, {0, apex}};
  memcpy(point, corners[(int)t], sizeof corners[0]);
}

PetscErrorCode BuildHexagonalPrism(Solid *solid, Body *body)
{
  const Dimensions *size = &solid->dimensions;

  PetscFunctionBegin;
  Require(size->cavity_depth <= size->length / 2, "-shape_cavity_depth is %g um, more than half of -shape_length",
          size->cavity_depth);
  solid->locate = LocateInColumn;
  solid->section = (Outline){Hexagon, 6, PETSC_FALSE};
  solid->profile = (Outline){ColumnProfile, 3, PETSC_FALSE};
  SetExtent(body, 2 * size->radius, SQRT3 * size->radius, size->length);
  body->volume[0] = PolygonArea(6, size->radius) * (size->length - 2 * size->cavity_depth / 3);
  if (size->cavity_depth > 0) body->thickness = PetscMin(size->radius, size->length) / 2;
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* The faces of a bullet's tip lie at 28 degrees to its axis, as the pyramidal faces of ice do. */
static PetscReal TipLength(PetscReal radius) { return radius * SQRT3 / 2 / tan(28 * PETSC_PI / 180); }

/* Bullets point along +z, -z, +x, -x, +y and -y in turn. Each has a vertex towards the next axis. */
static int BulletAxis(int bullet) { return (bullet / 2 + 2) % 3; }
static PetscReal BulletSign(int bullet) { return bullet % 2 ? -1 : 1; }

static int LocateInRosette(const Dimensions *size, const PetscReal p[3])
{
  const PetscReal tip = TipLength(size->radius);
  for (int bullet = 0; bullet < size->bullets; bullet++) {
    const int axis = BulletAxis(bullet);
    const PetscReal along = BulletSign(bullet) * p[axis];
    if (along < 0 || along > tip + size->length) continue;
    if (HexagonRadius(p[(axis + 1) % 3], p[(axis + 2) % 3]) * tip <= size->radius * PetscMin(along, tip)) return 0;
  }
  return OUTSIDE;
}

static void BulletProfile(const Dimensions *size, PetscReal t, PetscReal point[2])
{
  const PetscReal tip = TipLength(size->radius), end = tip + size->length;
  const PetscReal corners[4][2] = {{0, 0}, {1, tip}, {1, end}, {0, end}};
  memcpy(point, corners[(int)t], sizeof corners[0]);
}

static void PlaceBullet(int bullet, PetscReal point[3])
{
  const PetscReal turned[3] = {BulletSign(bullet) * point[2], point[0], BulletSign(bullet) * point[1]};
  for (int n = 0; n < 3; n++) point[(BulletAxis(bullet) + n) % 3] = turned[n];
}

PetscErrorCode BuildRosette(Solid *solid, Body *body)
{
  const Dimensions *size = &solid->dimensions;
  const int bullets = (int)size->bullets;
  const PetscReal tip = TipLength(size->radius);
  const PetscReal reach[3] = {tip + size->length, size->radius, size->radius * SQRT3 / 2};
  PetscReal bounds[3][2] = {{0}}; /* the reach along each axis, forwards and backwards */

  solid->locate = LocateInRosette;
  solid->section = (Outline){Hexagon, 6, PETSC_FALSE};
  solid->profile = (Outline){BulletProfile, 3, PETSC_FALSE};
  solid->copies = bullets;
  solid->place = PlaceBullet;
  solid->monotonic = PETSC_FALSE;
  if (bullets % 2) solid->mirror[BulletAxis(bullets - 1)] = PETSC_FALSE;
  for (int bullet = 0; bullet < bullets; bullet++)
    for (int turn = 0; turn < 3; turn++)
      for (int side = 0; side < 2; side++) {
        PetscReal *bound = &bounds[(BulletAxis(bullet) + turn) % 3][side];
        if (turn || side == bullet % 2) *bound = PetscMax(*bound, reach[turn]);
      }
  for (int axis = 0; axis < 3; axis++) SetBounds(solid, body, axis, -bounds[axis][1], bounds[axis][0]);
  body->thickness = size->radius;
  body->volume[0] = bullets * PolygonArea(6, size->radius) * (size->length + tip / 3);
  return PETSC_SUCCESS;
}

/* Folds the point onto one side of the starting triangle, which runs from u = -1 to 1 with v pointing out of it, and
   then again and again onto the last of the four pieces that replace a side. */
static int LocateInKoch(const Dimensions *size, const PetscReal p[3])
{
  const PetscReal half_side = SQRT3 / 2 * size->radius;
  PetscReal u = (SQRT3 * p[0] - p[1]) / 2 / half_side, v = (p[0] + SQRT3 * p[1] - size->radius) / 2 / half_side;

  for (int step = 0; step < size->order && v > 0; step++) {
    u = fabs(u) - 1.0 / 3;
    const PetscReal beyond = PetscMax((v - SQRT3 * u) / 2, 0); /* the mirror through the foot of the new peak */
    u = 3 * (u + SQRT3 * beyond) - 1;
    v = 3 * (v - beyond);
  }
  return v <= 0 ? 0 : OUTSIDE;
}

/* Its pieces are the 12 sides of the star that the first step makes. Each step replaces a side by four. */
static void KochCurve(const Dimensions *size, PetscReal t, PetscReal point[2])
{
  const PetscScalar peak = 0.5 - SQRT3 / 6 * I, corners[5] = {0, 1.0 / 3, peak, 2.0 / 3, 1};
  int side = (int)t;
  PetscScalar start = size->radius * (side % 2 ? 1 / SQRT3 : 1) * cexp(I * PETSC_PI * side / 6);
  PetscScalar chord = size->radius * (side % 2 ? 1 : 1 / SQRT3) * cexp(I * PETSC_PI * (side + 1) / 6) - start;

  t -= side;
  for (int step = 1; step < size->order && t > 0; step++) {
    side = (int)(4 * t);
    t = 4 * t - side;
    start += chord * corners[side];
    chord *= corners[side + 1] - corners[side];
  }
  point[0] = creal(start + t * chord);
  point[1] = cimag(start + t * chord);
}

PetscErrorCode BuildKoch(Solid *solid, Body *body)
{
  const Dimensions *size = &solid->dimensions;

  solid->locate = LocateInKoch;
  solid->section = (Outline){KochCurve, 12, PETSC_TRUE};
  solid->monotonic = PETSC_FALSE;
  SetExtent(body, 2 * size->radius, SQRT3 * size->radius, size->length);
  body->volume[0] = PolygonArea(3, size->radius) * (8 - 3 * pow(4.0 / 9, size->order)) / 5 * size->length;
  return PETSC_SUCCESS;
}
