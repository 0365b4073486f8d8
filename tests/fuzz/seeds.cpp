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
  std::ofstream(folder / "wkt.txt")
      << "\"POLYGON ((0 0,9 0,9 9,0 0),(5 1,8 1,8 4,5 1))\",b,2\n\"GEOMETRYCOLLECTION (LINESTRING "
         "Z (0 0 "
         "1,1 1 2),POINT Z (1 2 3),CIRCULARSTRING (0 0,1 1,2 0))\",c,3\n";
  std::ofstream(folder / "houses.csv")
      << "X,Y,Building,ring\n1,1,A,0\n3,1,,0\n3,3,,0\n\n6,6,B,0\n9,6,b,0\n9,9,B,0\n";
  std::ofstream(folder / "hec.csv")
      << "Date,Time,\"Flow, cubic feet per second\"\n31Jan2024,2400,1\n01Feb2024,630,2\n";
  std::ofstream(folder / "two-rows.txt")
      << "\tleft\tright\nt (min)\th (cm)\th (cm)\n0\t1\t2\n1\t3\t4\n";
  std::ofstream(folder / "parametric.msh")
      << "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$ParametricNodes\n3\n1 0 0 0 0 1\n2 1 0 0 1 1 "
         ".5\n3 0 1 0 2 "
         "1 0 1\n$EndParametricNodes\n$Elements\n1\n1 2 2 -1 1 1 2 3\n$EndElements\n";
  CheckpointWriter checkpoint(folder / "checkpoint");
  checkpoint.put("depth", "sixteen bytes...");
  checkpoint.commit(folder / "older-checkpoint");
}
