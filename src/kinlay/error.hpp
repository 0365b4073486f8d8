// The two ways in which a run can fail.
#pragma once

#include <stdexcept>

namespace kinlay {

/// Bad input (exit status 2). The message names the file, the key or line, and the remedy.
struct InputError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// A run that could not go on (exit status 1).
struct RunError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

}  // namespace kinlay
