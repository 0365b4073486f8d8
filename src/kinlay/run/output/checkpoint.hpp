// What a checkpoint holds: the solver's state, the case that it belongs to, and how far each
// output had come.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "kinlay/io/file/checkpoint_file.hpp"
#include "kinlay/run/output/destination.hpp"
#include "kinlay/run/output/folder.hpp"
#include "kinlay/run/output/schedule.hpp"

namespace kinlay::output {

/// The part of a run's state that is not the solver's.
struct Progress {
  Schedule frames, rows;
  std::int64_t steps = 0;
  double solver_seconds = 0;
  double output_seconds = 0;
  std::vector<std::string> warnings;
};

/// What a run must share with the one that it resumes: the solution, and the shapes of its files.
std::map<std::string, std::string> identity(const Case& description);
std::string digest(const Case& description);

/// Collective. The outputs reach the disk before the checkpoint that counts on them.
void write_checkpoint(const Destination& to, const Progress& progress);

/// A checkpoint that has been found fit for a case.
class Checkpoint {
 public:
  /// Collective; `folder` is null except on rank 0. Takes the newest checkpoint that is whole, and
  /// is empty if there is none at all. Throws InputError if the run cannot resume. Changes no file.
  static std::optional<Checkpoint> find(const Case& description, const std::filesystem::path& path,
                                        const Folder* folder, const Warn& warn);

  /// Collective.
  void restore(solver::Solver& solver, Progress& progress, double end);
  /// On rank 0: takes the outputs back to where they were when the checkpoint was written.
  void cut_outputs(const Progress& progress) const;

 private:
  void open_newest(const Folder& folder, const Warn& warn);
  void require_same(const Case& description);
  void require_outputs();
  std::map<std::string, std::string> texts(std::string_view prefix);
  std::vector<double> next_numbers(const std::string& name);

  std::filesystem::path folder_;
  std::optional<io::CheckpointReader> reader_;  ///< on rank 0
  std::map<std::string, std::int64_t> sizes_;   ///< of the growing files
  std::size_t next_block_ = 0;
};

}  // namespace kinlay::output
