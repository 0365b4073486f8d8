// What a run prints.
#pragma once

#include <cstdio>
#include <string>
#include <string_view>

#include "kinlay/run/simulation.hpp"
#include "kinlay/run/stopwatch.hpp"

namespace kinlay::cli {

/// Prints at once, with control characters other than line breaks replaced, so that a name in a
/// case or a file cannot command the terminal.
void print(std::string_view text, std::FILE* stream = stdout);

/// As "4.2 s", "3 min 20 s" or "2 h 05 min".
std::string format_duration(double seconds);

/// A bar on a terminal; elsewhere a line for each tenth of the run, and one a minute.
class Console {
 public:
  explicit Console(bool quiet);
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;
  ~Console() { erase_bar(); }

  void warn(const std::string& message);
  void begin(const Simulation& simulation);
  void update(const Simulation& simulation);
  void end(const Simulation& simulation, const Summary& summary);

 private:
  void draw_bar(double fraction, const std::string& text);
  void erase_bar();

  bool quiet_;
  bool terminal_;
  bool bar_shown_ = false;
  double first_time_ = 0;  ///< of the run, at begin()
  int tenths_ = 0;
  Stopwatch since_begin_, since_update_;
};

}  // namespace kinlay::cli
