#include "observe/cross_sections.h"

#define OPTICAL_THEOREM_ERROR 1e-4 /* the relative error, at worst, that is accepted from it */

/* Sums over the sites. */
typedef struct {
  PetscReal absorbed;         /* |P|^2 times Loss() */
  PetscReal work;             /* Im(conj(E) P) */
  PetscReal moment, incident; /* |P|^2 and |E|^2 */
} Sums;

static PetscReal RadiativeReaction(PetscReal kd) { return 2 * kd * kd * kd / 3; }

/* Draine's -Im(1/alpha) - 2/3 kd^3. The material's loss and the prescription's are kept apart, so that a weak absorber
   keeps its digits and a lossless one gives 0. */
static PetscReal Loss(const SolvedSystem *system, int domain, int axis)
{
  const Dipoles *const dipoles = system->dipoles;
  const PetscScalar m = dipoles->index[domain][axis];
  if (m == 1) return 0;
  const PetscReal reaction = RadiativeReaction(dipoles->kd);
  const PetscReal excess = cimag(dipoles->polarizability->correction(m, dipoles->kd, system->wave, axis)) - reaction;
  const PetscReal material = 4 * PETSC_PI * cimag(m * m) / AbsSquared((m - 1) * (m + 1));
  return material + (fabs(excess) > 8 * PETSC_MACHINE_EPSILON * reaction ? excess : 0);
}

static PetscErrorCode SumOverSites(const SolvedSystem *system, Sums *total)
{
  Sites sites = system->sites;
  PetscReal loss[MAX_DOMAINS][3];
  Sums sums = {0};

  PetscFunctionBegin;
  for (int domain = 0; domain < sites->lattice->domains; domain++)
    for (int a = 0; a < 3; a++) loss[domain][a] = sites->lattice->domain_sites[domain] ? Loss(system, domain, a) : 0;
  for (PetscInt site = 0; site < sites->count; site++) {
    Sums own = {0};
    for (int a = 0; a < 3; a++) {
      const PetscScalar moment = system->moments[site][a], field = system->incident[site][a];
      own.absorbed += loss[sites->domain[site]][a] * AbsSquared(moment);
      own.work += cimag(conj(field) * moment);
      own.moment += AbsSquared(moment);
      own.incident += AbsSquared(field);
    }
    sums = (Sums){sums.absorbed + own.absorbed, sums.work + own.work, sums.moment + own.moment,
                  sums.incident + own.incident};
  }
  PetscCallMPI(MPI_Allreduce(&sums, total, sizeof sums / sizeof(double), MPI_DOUBLE, MPI_SUM, sites->comm));
  PetscFunctionReturn(PETSC_SUCCESS);
}

/* A kernel's loss weakens only what the dipoles radiate together, and not what each does alone. */
static PetscReal Balance(const Dipoles *dipoles, const Sums *sums, PetscReal radiated)
{
  const PetscReal kd = dipoles->kd, scale = 4 * PETSC_PI * kd;
  const PetscReal together = radiated - scale * RadiativeReaction(kd) * sums->moment;
  return scale * sums->absorbed + radiated - dipoles->interaction->radiation_loss * kd * kd * together;
}

PetscErrorCode ExtinctionByBalance(const SolvedSystem *system, FarField far, PetscReal *extinction)
{
  Sums sums;

  PetscFunctionBegin;
  PetscCall(SumOverSites(system, &sums));
  *extinction = Balance(system->dipoles, &sums, FarFieldRadiated(far).power);
  PetscFunctionReturn(PETSC_SUCCESS);
}

PetscErrorCode CrossSectionsCompute(const SolvedSystem *system, FarField far, CrossSections *sections)
{
  const PetscReal scale = 4 * PETSC_PI * system->dipoles->kd;
  const Radiated radiated = FarFieldRadiated(far);
  Sums sums;

  PetscFunctionBegin;
  PetscCall(SumOverSites(system, &sums));
  *sections = (CrossSections){.extinction = scale * sums.work,
                              .absorption = scale * sums.absorbed,
                              .scattering = radiated.power,
                              .backscatter = radiated.backscatter,
                              .forward_momentum = radiated.forward_momentum};
  const PetscReal work_error = sqrt(sums.moment * sums.incident) * PetscMax(system->residual, PETSC_MACHINE_EPSILON);
  if (work_error > OPTICAL_THEOREM_ERROR * fabs(sums.work))
    sections->extinction = Balance(system->dipoles, &sums, radiated.power);
  PetscFunctionReturn(PETSC_SUCCESS);
}

void CrossSectionsAdd(CrossSections *sum, PetscReal weight, const CrossSections *term)
{
  sum->extinction += weight * term->extinction;
  sum->absorption += weight * term->absorption;
  sum->scattering += weight * term->scattering;
  sum->backscatter += weight * term->backscatter;
  sum->forward_momentum += weight * term->forward_momentum;
}

PetscReal CrossSectionsAsymmetry(const CrossSections *sections)
{
  return sections->scattering > 0 ? sections->forward_momentum / sections->scattering : 0;
}
