// One function for each parser. It may throw InputError; anything else is a finding.
#pragma once

#include <string>

namespace kinlay::fuzz {

void adcirc(const std::string& bytes);
void ascii_grid(const std::string& bytes);
void cli(const std::string& bytes);
void date(const std::string& bytes);
void gmsh(const std::string& bytes);
void netcdf(const std::string& bytes);
void selafin(const std::string& bytes);
void sms(const std::string& bytes);
void table(const std::string& bytes);

}  // namespace kinlay::fuzz
