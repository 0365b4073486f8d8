// The life of one run: its folder, its steps and outputs, and how it ends. Simulation is its face.
#pragma once

#include <optional>
#include <string>

#include "kinlay/run/output/recorder.hpp"
#include "kinlay/run/simulation.hpp"

namespace kinlay::output {

/// Every call is collective.
class Run {
 public:
  Run(Case description, RunOptions options);
  ~Run();

  const Case& description() const { return description_; }
  const std::filesystem::path& folder() const { return options_.folder; }
  solver::Solver& solver() { return *solver_; }
  double time() const { return solver_->time(); }
  std::int64_t steps() const { return progress_.steps; }
  Status status() const { return status_; }

  /// One step, to no later than `limit`.
  void step(double limit);
  /// Leaves the run ready to resume. It can still go on.
  void stop();
  void close();
  void state_changed();
  Summary summary();

 private:
  void warn(const std::string& message);
  void claim_folder();
  void resume();
  void require_open() const;
  void start();
  void warn_if_dry();
  void conclude(Status status);
  void fail(const std::string& error);
  void measure();
  Summary last_summary() const;
  void write_summary();
  /// Marks the run as failed if `work` throws.
  template <class Work>
  void guarded(Work work);

  Case description_;
  RunOptions options_;
  output::Progress progress_;
  std::optional<output::Folder> folder_;          ///< on rank 0, while the run has it
  std::optional<output::Checkpoint> checkpoint_;  ///< until a resumed run starts
  std::optional<solver::Solver> solver_;
  std::optional<output::Recorder> recorder_;
  Status status_ = Status::running;
  bool started_ = false;
  bool closed_ = false;
  std::string error_;
  Summary measured_;  ///< the parts that need all ranks, as they last stood
};

}  // namespace kinlay::output
