#include <gtest/gtest.h>

#include <cmath>
#include <cstdlib>
#include <fstream>

#include "kinlay/io/file/checkpoint_file.hpp"
#include "kinlay/io/file/text.hpp"
#include "kinlay/io/netcdf/netcdf_writer.hpp"
#include "kinlay/io/table/csv_writer.hpp"
#include "kinlay/kinlay.hpp"
#include "kinlay/run/output/schedule.hpp"

namespace kinlay {
namespace {

const CaseSource dam_break{.text = R"(
[mesh]
x = [0, 100]
cells = 20
layers = 2
[initial]
depth = "x < 50 ? 2 : 1"
[time]
end = 10
[output]
interval = 3
vtk = true
)"};

class InFolder : public testing::Test {
 protected:
  InFolder() {
    std::string name = std::filesystem::temp_directory_path() / "kinlay-XXXXXX";
    folder = ::mkdtemp(name.data());
  }
  ~InFolder() override { std::filesystem::remove_all(folder); }

  std::filesystem::path folder;
};

std::vector<double> times_of(output::Schedule schedule) {
  std::vector<double> times;
  for (; std::isfinite(schedule.next()); schedule.pass(schedule.next())) {
    times.push_back(schedule.next());
  }
  return times;
}

TEST(Schedule, HasDecimalTimesAndOneEnd) {
  EXPECT_EQ(times_of({0.1, 0.4}), (std::vector{0.0, 0.1, 0.2, 0.3, 0.4}));
  EXPECT_EQ(times_of({0.3333333333, 1}).size(), 4U);
  EXPECT_EQ(times_of({0, 5}), (std::vector{0.0, 5.0}));
  EXPECT_EQ(times_of({1e12, 5}), (std::vector{0.0, 5.0}));
}

TEST(Csv, KeepsTextAndBits) {
  EXPECT_EQ(io::csv_text("=1,\"2\""), "\"'=1,\"\"2\"\"\"");
  EXPECT_EQ(io::csv_row(0.1, std::vector{0.1 + 0.2, 5e-324}), "0.1,0.30000000000000004,5e-324\n");
}

TEST_F(InFolder, AnyChangedByteOfACheckpointIsFound) {
  const auto file = folder / "checkpoint";
  io::CheckpointWriter writer(file);
  writer.put("name", "content");
  writer.put("empty", {});
  writer.commit(folder / "previous");
  io::CheckpointReader whole(file);
  EXPECT_EQ(whole.text(whole.blocks().at(0)), "content");
  std::fstream bytes(file, std::ios::in | std::ios::out | std::ios::binary);
  for (int at = 0; at < static_cast<int>(std::filesystem::file_size(file)); ++at) {
    const int good = bytes.seekg(at).get();
    bytes.seekp(at).put(static_cast<char>(good ^ 1)).flush();
    EXPECT_THROW(io::CheckpointReader{file}, InputError) << "byte " << at;
    bytes.seekp(at).put(static_cast<char>(good)).flush();
  }
}

TEST_F(InFolder, BothNetcdfFormatsDropRecordsExactly) {
  const auto file = folder / "file.nc";
  for (const auto& [largest, magic] : {std::pair{8.0, "CDF\2"}, {5e9, "CDF\5"}}) {
    std::string one_record;
    {
      io::NetcdfWriter writer(file, largest);
      writer.dimension("time", io::NetcdfWriter::unlimited);
      writer.variable("time", io::NetcdfWriter::Type::float64, {"time"});
      writer.end_definitions();
      writer.put("time", std::vector{1.0}, {0});
      writer.commit();
      one_record = io::read_bytes(file);
      writer.put("time", std::vector{2.0}, {1});  // never committed
    }
    EXPECT_TRUE(one_record.starts_with(magic));
    EXPECT_EQ(io::read_bytes(file), one_record);
  }
}

TEST(Simulation, AdvancesToExactTimesWithinTheRun) {
  Simulation simulation(dam_break);
  EXPECT_TRUE(simulation.advance(1.234));
  EXPECT_EQ(simulation.time(), 1.234);
  EXPECT_THROW(simulation.advance(1), InputError);
  EXPECT_THROW(simulation.advance(11), InputError);
  EXPECT_TRUE(simulation.run());
  EXPECT_EQ(simulation.status(), Status::finished);
  simulation.step();
  EXPECT_EQ(simulation.time(), 10);
}

TEST(Simulation, SetsStateByNameAndRefusesNonsense) {
  Simulation simulation(dam_break);
  std::vector<double> layers(40, 1.0);
  std::fill_n(layers.begin(), 20, 0.5);
  simulation.set("u_layer", layers);
  EXPECT_EQ(simulation.get("u_layer"), layers);
  EXPECT_EQ(simulation.get("u"), std::vector(20, 0.75));
  EXPECT_THROW(simulation.get("speed"), InputError);
  EXPECT_THROW(simulation.get("u_layer", 2), InputError);
  EXPECT_THROW(simulation.set("depth", layers), InputError);
  EXPECT_THROW(simulation.set("depth", std::vector(20, -1.0)), InputError);
  EXPECT_THROW(simulation.set("w_layer", layers), InputError);
  simulation.step();
  simulation.set("depth", std::vector(20, 3.0));
  EXPECT_NEAR(simulation.budget().held.volume, 300, 1e-11);
  EXPECT_LT(simulation.summary().volume_error, 1e-14);
}

TEST_F(InFolder, AnObserverStopsARunThatThenResumes) {
  Simulation unbroken(dam_break);
  int calls = 0;
  unbroken.observe([&](Simulation&) { ++calls; }, 4);
  unbroken.run();
  EXPECT_EQ(calls, 3);  // after 4, 8 and 10 s

  Simulation first(dam_break, {.folder = folder});
  first.observe([](Simulation& running) { running.request_stop(); }, 4);
  EXPECT_FALSE(first.run());
  EXPECT_EQ(first.status(), Status::stopped);
  EXPECT_THROW(Simulation(dam_break, {folder, Existing::resume}), InputError);  // still locked
  first.close();

  Simulation second(dam_break, {folder, Existing::resume});
  EXPECT_EQ(second.time(), first.time());
  EXPECT_TRUE(second.run());
  EXPECT_EQ(second.steps(), unbroken.steps());
  EXPECT_EQ(second.get("u_layer"), unbroken.get("u_layer"));
}

}  // namespace
}  // namespace kinlay
