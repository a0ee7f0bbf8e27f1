/* Claiming room on a file system without fallocate(), such as NFS 3. A filter on system calls stands in for one. */
#include "support/harness.h"

#include "format/archive.h"
#include "format/files.h"

#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

static void WithdrawFallocate(void)
{
  struct sock_filter steps[] = {
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_fallocate, 0, 1),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EOPNOTSUPP),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  };
  const struct sock_fprog filter = {LENGTH_OF(steps), steps};
  if (prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) || prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &filter)) skip();
}

static PetscErrorCode ReserveAnExabyte(void *archive) { return ArchiveReserve(archive, 1e18); }

static void RoomIsCheckedWithoutWriting(void **state PETSC_UNUSED)
{
  char folder[] = "/tmp/sundog-archive-XXXXXX";
  struct stat status;
  Path path, draft;
  Archive archive;

  WithdrawFallocate();
  assert_non_null(mkdtemp(folder));
  assert_ok(PathJoin(folder, "a.h5", path));
  assert_ok(FileDraftPath(path, draft));
  assert_ok(ArchiveCreate(PETSC_COMM_SELF, path, &archive));
  assert_ok(ArchiveReserve(archive, 20e6));
  assert_ok(stat(draft, &status));
  assert_true(512 * status.st_blocks < 1000000);

  const Failure failure = CallQuietly(ReserveAnExabyte, archive);
  assert_int_equal(failure.code, ERROR_OUTPUT);
  assert_non_null(strstr(failure.message, strerror(ENOSPC)));
  assert_ok(ArchiveDestroy(&archive));
  assert_ok(rmdir(folder));
}

int main(int argc, char **argv)
{
  const struct CMUnitTest tests[] = {cmocka_unit_test(RoomIsCheckedWithoutWriting)};
  return RUN_TESTS(argc, argv, tests);
}
