#include "kinlay/io/file/memory.hpp"

#include <fmt/core.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>

#include "kinlay/error.hpp"

namespace kinlay::io {

double memory_limit() {
  double limit = double(sysconf(_SC_PHYS_PAGES)) * double(sysconf(_SC_PAGESIZE));
  for (const char* file :
       {"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}) {
    if (double bytes = 0; std::ifstream(file) >> bytes) limit = std::min(limit, bytes);
  }
  if (rlimit process{}; getrlimit(RLIMIT_AS, &process) == 0 && process.rlim_cur != RLIM_INFINITY) {
    limit = std::min(limit, double(process.rlim_cur));
  }
  return limit;
}

void require_memory(double bytes, std::string_view what) {
  static const double limit = memory_limit();
  if (bytes <= limit) return;
  throw InputError(fmt::format(
      "{} needs about {} of memory, and there is {}. Make it smaller, or use a larger machine",
      what, format_bytes(bytes), format_bytes(limit)));
}

std::string format_bytes(double bytes) {
  for (const char* unit : {"bytes", "kB", "MB", "GB"}) {
    if (bytes < 999.5) return fmt::format("{:.3g} {}", bytes, unit);
    bytes /= 1000;
  }
  return fmt::format("{:.3g} TB", bytes);
}

}  // namespace kinlay::io
