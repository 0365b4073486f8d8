// A folder for a test's files, and two small cases that each test varies by overrides.
#pragma once

#include <gtest/gtest.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

#include "kinlay/case/case.hpp"
#include "kinlay/error.hpp"

namespace kinlay {

using Texts = std::vector<std::string>;
using Values = std::vector<double>;

/// Four cells, with centres at x = 0.5 to 3.5.
inline const std::string channel =
    "[mesh]\nx = [0, 4]\ncells = 4\n[initial]\ndepth = 2\n[time]\nend = 100\n";
/// Three by two cells of 10 m.
inline const std::string grid =
    "[mesh]\nx = [0, 30]\ny = [0, 20]\ncells = [3, 2]\n[initial]\ndepth = 2\n[time]\nend = 100\n";

class Input : public testing::Test {
 protected:
  Input() {
    std::string pattern = std::filesystem::canonical(testing::TempDir()) / "kinlay-XXXXXX";
    folder = mkdtemp(pattern.data());
  }
  ~Input() override { std::filesystem::remove_all(folder); }

  std::filesystem::path save(const std::string& name, const std::string& content) const {
    std::filesystem::create_directories((folder / name).parent_path());
    std::ofstream(folder / name, std::ios::binary) << content;
    return folder / name;
  }

  Case read(const std::string& text, const Texts& overrides = {}) const {
    return read_case({.file = save("case.toml", text), .overrides = overrides});
  }

  /// Expects an InputError whose message holds each of `parts`.
  void refuses(const std::string& text, const Texts& overrides, const Texts& parts) const {
    try {
      read(text, overrides);
      ADD_FAILURE() << "accepted, in place of: " << parts.front();
    } catch (const InputError& error) {
      const std::string message = error.what();
      for (const std::string& part : parts) {
        EXPECT_NE(message.find(part), std::string::npos) << message << "\nlacks: " << part;
      }
    }
  }

  /// The bed of a case, given as `field`.
  Values bed(const std::string& text, const std::string& field, double time = 0) const {
    const Case found = read(text, {"bed.elevation=" + field});
    return at_centres(found, found.problem.bed, time);
  }

  /// The inflow at the left of the channel, given as `field`.
  solver::Field inflow(const std::string& field, Texts overrides = {}) const {
    overrides.push_back("boundary.left={ type = 'discharge', value = " + field + " }");
    return read(channel, overrides).problem.boundaries.at(0).value;
  }

  static Values at_centres(const Case& found, const solver::Field& field, double time = 0,
                           int layer = 0) {
    Values values;
    for (mesh::Index cell = 0; cell < found.problem.mesh.cells(); ++cell) {
      const mesh::Point centre = found.problem.mesh.centre(cell);
      values.push_back(
          field.at({.x = centre.x, .y = centre.y, .layer = layer, .cell = cell}, time));
    }
    return values;
  }

  static void expect_near(const Values& found, const Values& expected, double tolerance = 1e-12) {
    ASSERT_EQ(found.size(), expected.size());
    for (std::size_t i = 0; i < found.size(); ++i)
      EXPECT_NEAR(found[i], expected[i], tolerance) << i;
  }

  std::filesystem::path folder;
};

}  // namespace kinlay
