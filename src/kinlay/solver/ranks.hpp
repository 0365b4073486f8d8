// The processes that share a run: one, or all those that an MPI launcher started.
#pragma once

#include <span>
#include <string>
#include <vector>

namespace kinlay::solver::ranks {

/// How many processes a launcher started along with this one; 1 without a launcher.
int launched_count();

/// Joins the other processes if a launcher started this one, and does nothing otherwise.
/// Throws InputError under a launcher if this build has no MPI.
void start();
void finish();
/// Ends every process with this exit status.
[[noreturn]] void abort(int status);

int rank();
int count();

// Every rank calls these together. With one rank they do nothing.
void sum(std::span<double> values);
void max(std::span<double> values);
void broadcast(std::string& text, int from = 0);
void broadcast(std::span<double> values, int from = 0);
/// On rank 0, the values of all ranks, one after another; empty elsewhere.
std::vector<double> gather(std::vector<double> values);

/// Messages in flight between neighbouring ranks.
class Exchange {
 public:
  void send(int to, std::span<const double> values);
  void receive(int from, std::span<double> values);
  void wait();

 private:
  std::vector<int> requests_;
};

}  // namespace kinlay::solver::ranks
