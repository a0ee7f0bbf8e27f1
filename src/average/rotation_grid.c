#include "average/rotation_grid.h"

#include "particle/voxels.h"

#define ON_AXIS 1e-14 /* the sine of a tilt that is only rounding */

static PetscReal SimpsonWeight(int count, int number)
{
  const PetscBool is_end = number == 0 || number == count - 1;
  return (is_end ? 1 : number % 2 ? 4 : 2) / (3.0 * (count - 1));
}

RotationNode RotationNodeAt(const RotationGrid *grid, Rotation rotation, int number)
{
  const RotationRange range = grid->range[rotation];
  const PetscBool has_ends = rotation == ROTATION_THETA && range.count > 1 && range.count % 2;
  const PetscReal share = has_ends ? number / (range.count - 1.0) : (number + 0.5) / range.count;
  RotationNode node = {range.least + share * (range.most - range.least),
                       has_ends ? SimpsonWeight(range.count, number) : 1.0 / range.count};

  if (rotation != ROTATION_THETA) return node;
  /* The sine and cosine of half the angle keep its digits near the poles. */
  const PetscScalar first = UnitPhasor(range.least / 2), last = UnitPhasor(range.most / 2);
  const PetscReal below = (1 - share) * PetscSqr(cimag(first)) + share * PetscSqr(cimag(last));
  const PetscReal above = (1 - share) * PetscSqr(creal(first)) + share * PetscSqr(creal(last));
  node.angle = 2 * InDegrees(atan2(sqrt(below), sqrt(above)));
  return node;
}

static RotationNode NodeOfDirection(const RotationGrid *grid, Rotation rotation, int direction)
{
  const int betas = grid->range[ROTATION_BETA].count;
  return RotationNodeAt(grid, rotation, rotation == ROTATION_BETA ? direction % betas : direction / betas);
}

PetscReal RotationDirectionWeight(const RotationGrid *grid, int direction)
{
  return NodeOfDirection(grid, ROTATION_BETA, direction).weight *
         NodeOfDirection(grid, ROTATION_THETA, direction).weight;
}

Frame RotationLaboratory(const RotationGrid *grid, const Frame *target, int direction)
{
  const PetscReal euler[3] = {RotationNodeAt(grid, ROTATION_PHI, 0).angle,
                              NodeOfDirection(grid, ROTATION_THETA, direction).angle,
                              NodeOfDirection(grid, ROTATION_BETA, direction).angle};
  const Frame upright = FrameAlong((PetscReal[]){0, 0, 1}), seen = FrameAfterTurning(&upright, euler);
  Frame laboratory;

  FrameCompose(target, seen.x, laboratory.x);
  FrameCompose(target, seen.y, laboratory.y);
  FrameCompose(target, seen.z, laboratory.z);
  return laboratory;
}

Frame FrameTurnedAboutBeam(const Frame *frame, PetscReal degrees)
{
  const PetscScalar turn = UnitPhasor(degrees);
  Frame turned = *frame;

  FrameCompose(frame, (PetscReal[]){creal(turn), cimag(turn), 0}, turned.x);
  FrameCompose(frame, (PetscReal[]){-cimag(turn), creal(turn), 0}, turned.y);
  return turned;
}

void FrameCompose(const Frame *frame, const PetscReal parts[3], PetscReal vector[3])
{
  for (int a = 0; a < 3; a++) vector[a] = parts[0] * frame->x[a] + parts[1] * frame->y[a] + parts[2] * frame->z[a];
}

void FrameResolve(const Frame *frame, const PetscReal vector[3], PetscReal parts[3])
{
  parts[0] = RealDot(vector, frame->x), parts[1] = RealDot(vector, frame->y), parts[2] = RealDot(vector, frame->z);
}

/* The frame's axes are the rows of Rz(alpha) Ry(beta) Rz(gamma). */
void FrameEulerAngles(const Frame *frame, PetscReal euler[3])
{
  const PetscReal tilt = hypot(frame->z[0], frame->z[1]);

  if (tilt < ON_AXIS) {
    euler[0] = InDegrees(atan2(-frame->x[1], frame->y[1])), euler[1] = frame->z[2] > 0 ? 0 : 180, euler[2] = 0;
    return;
  }
  euler[0] = InDegrees(atan2(frame->y[2], frame->x[2]));
  euler[1] = InDegrees(atan2(tilt, frame->z[2]));
  euler[2] = InDegrees(atan2(frame->z[1], -frame->z[0]));
}
