// Ranks in a build without MPI: there is one.
#include <cstdlib>

#include "kinlay/error.hpp"
#include "kinlay/solver/ranks.hpp"

namespace kinlay::solver::ranks {

void start() {
  if (launched_count() <= 1) return;
  throw InputError(
      "this build of Kinlay has no MPI, so each process would run the whole case; start it without "
      "a launcher, or install libopenmpi-dev and libmetis-dev and build it again");
}

void finish() {}
void abort(int status) { std::_Exit(status); }
int rank() { return 0; }
int count() { return 1; }
void sum(std::span<double>) {}
void max(std::span<double>) {}
void broadcast(std::string&, int) {}
void broadcast(std::span<double>, int) {}
std::vector<double> gather(std::vector<double> values) { return values; }
void Exchange::send(int, std::span<const double>) {}
void Exchange::receive(int, std::span<double>) {}
void Exchange::wait() {}

}  // namespace kinlay::solver::ranks
