#include "problem/help.h"

#include "problem/options.h"
#include "solver/solver.h"

enum { HELP_COLUMN = 32, HELP_WIDTH = 110, OPTION_INDENT = 2, CHOICE_INDENT = 6 };

static const char Introduction[] =
    "sundog: light scattering by the discrete dipole approximation\n"
    "\n"
    "Usage: [mpirun -n RANKS] sundog OPTIONS\n"
    "  sundog -shape sphere -shape_radius 500nm -wavelength 550nm -material 1.5+0.01i\n"
    "  sundog -shape_file snow.dat -voxel_size 40um -frequency 94GHz -material ice.yml -average random -output snow\n"
    "\n"
    "A run needs a particle with its size, a wavelength and a material. A later option wins.\n"
    "A LENGTH takes a unit (nm um mm cm m); a bare number is in um. A TIME is 90s, 20min, 12h, 2d or 12:00:00.\n"
    "Plurals such as LENGTHS are one value, a list A,B,C or a range FIRST:LAST:COUNT.\n";

static const char Ending[] =
    "\nExit status: 0 done, 2 bad input, 3 not converged, 4 stopped early and resumable, 1 anything else.\n";

static void PrintEntry(FILE *stream, int indent, const char *name, const char *value, const char *help)
{
  int column = fprintf(stream, "%*s%s%s%s", indent, "", name, *value ? " " : "", value);

  for (PetscBool first = PETSC_TRUE; *help; first = PETSC_FALSE) {
    const int length = (int)strcspn(help, " ");
    if (first ? column >= HELP_COLUMN : column + length >= HELP_WIDTH) column = fprintf(stream, "\n") - 1;
    column += fprintf(stream, "%*s%.*s", PetscMax(HELP_COLUMN - column, 1), "", length, help);
    help += length + strspn(help + length, " ");
  }
  (void)fputc('\n', stream);
}

static void PrintShapes(FILE *stream)
{
  for (int i = 0; ShapeHelpAt(i); i++) {
    const ShapeHelp *shape = ShapeHelpAt(i);
    char line[1024];
    int length = snprintf(line, sizeof line, "%.500s", shape->help);
    for (int p = 0; p < MAX_SHAPE_PARAMETERS && shape->parameters[p]; p++)
      length += snprintf(line + length, sizeof line - length, "%s%.100s", p ? " " : ": ", shape->parameters[p]->option);
    PrintEntry(stream, CHOICE_INDENT, shape->name, "", line);
  }
  for (int i = 0; ShapeParameterAt(i); i++)
    PrintEntry(stream, OPTION_INDENT, ShapeParameterAt(i)->option, ShapeParameterAt(i)->value,
               ShapeParameterAt(i)->help);
}

/* PETSc lists its options as a solver reads them. */
static PetscErrorCode PrintSolverOptions(MPI_Comm comm)
{
  Solver solver;

  PetscFunctionBegin;
  PetscCall(SolverCreate(comm, NULL, &solver));
  PetscCall(PetscOptionsSetValue(NULL, "-help", NULL));
  const PetscErrorCode code = SolverSetFromOptions(solver);
  PetscCall(PetscOptionsClearValue(NULL, "-help"));
  PetscCall(SolverDestroy(&solver));
  PetscFunctionReturn(code);
}

PetscErrorCode HelpWrite(MPI_Comm comm, const char *topic, FILE *stream)
{
  const char *name, *help;

  if (topic && !strcmp(topic, "petsc")) return PrintSolverOptions(comm);
  (void)fputs(Introduction, stream);
  for (const Option *option = Options; option->help; option++) {
    if (option->name) PrintEntry(stream, OPTION_INDENT, option->name, option->value, option->help);
    else (void)fprintf(stream, "\n%s\n", option->help);
    if (option == OptionFind("-shape")) PrintShapes(stream);
    for (int i = 0; option->choices && option->choices(i, &name, &help); i++)
      PrintEntry(stream, CHOICE_INDENT, name, "", help);
  }
  (void)fputs(Ending, stream);
  return PETSC_SUCCESS;
}
