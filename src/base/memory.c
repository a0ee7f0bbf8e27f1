#include "base/memory.h"

#include <sys/resource.h>
#include <unistd.h>

/* OpenBLAS maps a buffer of this size when it is first used, and tries for ever if it cannot. */
enum { BLAS_BUFFER_BYTES = 129 << 20 };

/* The number after a label that begins a line of a file, or infinity if there is none. */
static PetscReal NumberInFile(const char *path, const char *label)
{
  PetscReal number = INFINITY;
  char line[256], *end;
  FILE *stream = fopen(path, "re");
  if (!stream) return number;
  while (fgets(line, sizeof line, stream)) {
    if (strncmp(line, label, strlen(label)) != 0) continue;
    const PetscReal value = strtod(line + strlen(label), &end);
    if (end != line + strlen(label)) number = value;
    break;
  }
  (void)fclose(stream);
  return number;
}

/* Goes up from a cgroup to the top of its hierarchy, which is all that a container may show. */
static PetscReal LeastUpwards(const char *root, const char *hierarchy, const char *cgroup, const char *file)
{
  PetscReal least = INFINITY;
  for (int length = (int)strlen(cgroup); length >= 0; length--) {
    char path[PETSC_MAX_PATH_LEN];
    if (cgroup[length] && cgroup[length] != '/') continue;
    const int written = snprintf(path, sizeof path, "%s/sys/fs/cgroup%s%.*s/%s", root, hierarchy, length, cgroup, file);
    if (written < (int)sizeof path) least = fmin(least, NumberInFile(path, ""));
  }
  return least;
}

PetscReal CgroupLimit(const char *root)
{
  PetscReal least = INFINITY;
  char line[PETSC_MAX_PATH_LEN];
  (void)snprintf(line, sizeof line, "%s/proc/self/cgroup", root);
  FILE *stream = fopen(line, "re");
  if (!stream) return least;
  while (fgets(line, sizeof line, stream)) { /* number:controllers:cgroup */
    char *controllers = strchr(line, ':'), *cgroup = controllers ? strchr(++controllers, ':') : NULL;
    if (!cgroup) continue;
    *cgroup++ = '\0';
    cgroup[strcspn(cgroup, "\n")] = '\0';
    if (!*controllers) { /* version 2, where a process above memory.high is slowed to a crawl */
      least = fmin(least, LeastUpwards(root, "", cgroup, "memory.max"));
      least = fmin(least, LeastUpwards(root, "", cgroup, "memory.high"));
    } else if (strstr(controllers, "memory"))
      least = fmin(least, LeastUpwards(root, "/memory", cgroup, "memory.limit_in_bytes"));
  }
  (void)fclose(stream);
  return least;
}

/* Not getrusage(), whose peak includes that of the program that started this one. */
static PetscReal StatusBytes(const char *label)
{
  const PetscReal kibibytes = NumberInFile("/proc/self/status", label);
  return isfinite(kibibytes) ? 1024 * kibibytes : 0;
}

PetscReal MemoryResident(void) { return StatusBytes("VmRSS:"); }

PetscReal MemoryPeak(void) { return StatusBytes("VmHWM:"); }

/* A resource limit holds for each process, and counts the address space that is mapped, resident or not. */
static void ApplyResourceLimit(int resource, char flag, PetscReal mapped, int node_ranks, MemoryLimit *limit)
{
  struct rlimit allowed;
  if (getrlimit(resource, &allowed) || allowed.rlim_cur == RLIM_INFINITY) return;
  const PetscReal unmapped = (PetscReal)allowed.rlim_cur - mapped - BLAS_BUFFER_BYTES;
  const PetscReal bytes = node_ranks * fmax(0, MemoryResident() + unmapped);
  if (bytes >= limit->bytes) return;
  limit->bytes = bytes;
  (void)snprintf(limit->text, sizeof limit->text, "ulimit -%c allows %s a rank, which beside the libraries leaves %s%s",
                 flag, BytesAsText((PetscReal)allowed.rlim_cur).text, BytesAsText(bytes).text,
                 node_ranks > 1 ? " in all" : "");
}

MemoryLimit MemoryLimitOfNode(int node_ranks)
{
  const PetscReal node = (PetscReal)sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE), cgroup = CgroupLimit("");
  MemoryLimit limit = {.bytes = fmin(node, cgroup)};

  (void)snprintf(limit.text, sizeof limit.text, "%s %s", cgroup < node ? "its cgroup allows" : "the node has",
                 BytesAsText(limit.bytes).text);
  ApplyResourceLimit(RLIMIT_AS, 'v', StatusBytes("VmSize:"), node_ranks, &limit);
  ApplyResourceLimit(RLIMIT_DATA, 'd', StatusBytes("VmData:"), node_ranks, &limit);
  return limit;
}

ByteText BytesAsText(PetscReal bytes)
{
  static const char *const units[] = {"MB", "GB", "TB", "PB"};
  ByteText result;
  PetscReal value = bytes / 1e6;
  int unit = 0;
  for (; value >= 999.5 && unit + 1 < LENGTH_OF(units); unit++) value /= 1000;
  (void)snprintf(result.text, sizeof result.text, "%.3g %s", value, units[unit]);
  return result;
}
