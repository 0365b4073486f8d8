// One function for each parser. It may throw InputError; anything else is a finding.
#pragma once

#include <cstdlib>
#include <string>

#include "kinlay/error.hpp"

namespace kinlay::fuzz {

inline void require(bool property) {
  if (!property) std::abort();
}

/// So that one refusal does not hide the readers after it.
template <class Action>
void attempt(Action action) {
  try {
    action();
  } catch (const InputError&) {
  }
}

void adcirc(const std::string& bytes);
void ascii_grid(const std::string& bytes);
void case_file(const std::string& bytes);
void checkpoint(const std::string& bytes);
void cli(const std::string& bytes);
void date(const std::string& bytes);
void features(const std::string& bytes);
void gmsh(const std::string& bytes);
void netcdf(const std::string& bytes);
void selafin(const std::string& bytes);
void sms(const std::string& bytes);
void table(const std::string& bytes);

}  // namespace kinlay::fuzz
