#include "base/subprocess.h"

#include "base/error.h"

#include <errno.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

/* The parent's handlers would report a crash, and end the whole job. */
static _Noreturn void RunChild(SubprocessTask task, void *context, int pipe_end)
{
  static const int fatal[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGPIPE, SIGPROF, SIGINT, SIGTERM};
  FILE *answer = fdopen(pipe_end, "w");

  for (int i = 0; i < LENGTH_OF(fatal); i++) (void)signal(fatal[i], SIG_DFL);
  (void)setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
  if (pipe_end != STDERR_FILENO) (void)close(STDERR_FILENO);
  if (answer) task(context, answer);
  _exit(!answer || fflush(answer));
}

PetscErrorCode SubprocessStart(SubprocessTask task, void *context, Subprocess *child)
{
  int ends[2];

  PetscFunctionBegin;
  Require(!pipe(ends), "cannot make a pipe: %s", strerror(errno));
  *child = (Subprocess){.id = fork()};
  if (!child->id) {
    (void)close(ends[0]);
    RunChild(task, context, ends[1]);
  }
  if (child->id > 0) child->answer = fdopen(ends[0], "r");
  const int cause = errno;
  (void)close(ends[1]);
  if (child->answer) PetscFunctionReturn(PETSC_SUCCESS);
  (void)close(ends[0]);
  SubprocessEnd(child);
  Refuse("cannot start a process: %s", strerror(cause));
}

void SubprocessEnd(Subprocess *child)
{
  if (child->answer) (void)fclose(child->answer);
  while (child->id > 0 && waitpid(child->id, NULL, 0) < 0 && errno == EINTR) continue;
}

void SubprocessLimitTime(int seconds)
{
  (void)setitimer(ITIMER_PROF, &(struct itimerval){.it_value.tv_sec = seconds}, NULL);
}
