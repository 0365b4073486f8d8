// Writes the binary samples into the folder that it is given, as first inputs for the fuzzers.
#include <fstream>

#include "../io/binary_samples.hpp"
#include "kinlay/io/file/checkpoint_file.hpp"

int main(int, char** arguments) {
  using namespace kinlay::io;
  const std::filesystem::path folder = arguments[1];
  std::ofstream(folder / "single.slf") << selafin_basin<float>(true);
  std::ofstream(folder / "double.slf") << selafin_basin<double>(false);
  std::ofstream(folder / "binary-2.2.msh") << binary_gmsh_basin(false, false);
  std::ofstream(folder / "binary-4.1.msh") << binary_gmsh_basin(true, false);
  std::ofstream(folder / "axis.txt") << "hours since 2024-02-01T06:00:00+01:00";
  std::ofstream(folder / "date.txt") << "1 Feb 2024 6:00 pm PST";
  std::ofstream(folder / "override.txt") << "forcing.rain={ base = 5, units = 'mm/h' }";
  CheckpointWriter checkpoint(folder / "checkpoint");
  checkpoint.put("depth", "sixteen bytes...");
  checkpoint.commit(folder / "older-checkpoint");
}
