// Ranks in a build with MPI. Without a launcher MPI is never started.
#include <mpi.h>

#include <cstdlib>
#include <numeric>

#include "kinlay/solver/ranks.hpp"

namespace kinlay::solver::ranks {
namespace {

struct World {
  bool joined = false;
  bool started_here = false;
  int rank = 0;
  int count = 1;
} world;

template <class Container>
int count_of(const Container& values) {
  return static_cast<int>(values.size());
}

void reduce(std::span<double> values, MPI_Op operation) {
  if (world.count > 1)
    MPI_Allreduce(MPI_IN_PLACE, values.data(), count_of(values), MPI_DOUBLE, operation,
                  MPI_COMM_WORLD);
}

}  // namespace

void start() {
  if (world.joined || launched_count() <= 1) return;
  int running = 0;
  MPI_Initialized(&running);
  int granted = 0;
  if (running == 0) MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &granted);
  world = {true, running == 0};
  MPI_Comm_rank(MPI_COMM_WORLD, &world.rank);
  MPI_Comm_size(MPI_COMM_WORLD, &world.count);
}

void finish() {
  if (world.started_here) MPI_Finalize();
  world = {};
}

void abort(int status) {
  if (world.joined) MPI_Abort(MPI_COMM_WORLD, status);
  std::_Exit(status);
}

int rank() { return world.rank; }
int count() { return world.count; }
void sum(std::span<double> values) { reduce(values, MPI_SUM); }
void max(std::span<double> values) { reduce(values, MPI_MAX); }

void broadcast(std::string& text, int from) {
  if (world.count == 1) return;
  int length = count_of(text);
  MPI_Bcast(&length, 1, MPI_INT, from, MPI_COMM_WORLD);
  text.resize(length);
  MPI_Bcast(text.data(), length, MPI_CHAR, from, MPI_COMM_WORLD);
}

void broadcast(std::span<double> values, int from) {
  if (world.count > 1) MPI_Bcast(values.data(), count_of(values), MPI_DOUBLE, from, MPI_COMM_WORLD);
}

std::vector<double> gather(std::vector<double> values) {
  if (world.count == 1) return values;
  const int mine = count_of(values);
  std::vector<int> sizes(world.count), starts(world.count + 1);
  MPI_Gather(&mine, 1, MPI_INT, sizes.data(), 1, MPI_INT, 0, MPI_COMM_WORLD);
  std::partial_sum(sizes.begin(), sizes.end(), starts.begin() + 1);
  std::vector<double> all(starts.back());
  MPI_Gatherv(values.data(), mine, MPI_DOUBLE, all.data(), sizes.data(), starts.data(), MPI_DOUBLE,
              0, MPI_COMM_WORLD);
  return all;
}

void Exchange::send(int to, std::span<const double> values) {
  MPI_Request request{};
  MPI_Isend(values.data(), count_of(values), MPI_DOUBLE, to, 0, MPI_COMM_WORLD, &request);
  requests_.push_back(MPI_Request_c2f(request));
}

void Exchange::receive(int from, std::span<double> values) {
  MPI_Request request{};
  MPI_Irecv(values.data(), count_of(values), MPI_DOUBLE, from, 0, MPI_COMM_WORLD, &request);
  requests_.push_back(MPI_Request_c2f(request));
}

void Exchange::wait() {
  for (const int handle : requests_) {
    MPI_Request request = MPI_Request_f2c(handle);
    MPI_Wait(&request, MPI_STATUS_IGNORE);
  }
  requests_.clear();
}

}  // namespace kinlay::solver::ranks
