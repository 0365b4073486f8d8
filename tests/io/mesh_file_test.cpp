#include "binary_samples.hpp"
#include "kinlay/io/file_kind.hpp"
#include "kinlay/io/mesh/mesh_formats.hpp"
#include "support.hpp"

namespace kinlay::io {
namespace {

/// Every sample is one basin: a 2 by 1 rectangle and a clockwise triangle, open on the west.
void expect_basin(const MeshFile& file, const std::string& west, double bed_of_first_cell = -2.5) {
  const mesh::Mesh mesh(file.polygons);
  double area = 0;
  for (mesh::Index cell = 0; cell < mesh.cells(); ++cell) area += mesh.area(cell);
  EXPECT_EQ(area, 2.5);
  EXPECT_EQ(file.bed.value().values, (Numbers{-1, -2, -3, -4, -5}));
  EXPECT_EQ(cell_values(file.polygons, *file.bed)[0], bed_of_first_cell);
  const auto faces = mesh.boundaries().at(west);
  ASSERT_EQ(faces.size(), 1u);
  EXPECT_EQ(mesh.side(faces[0]).normal.x, -1);
}

TEST(MeshFile, EachTextFormatIsReadHoweverItWasSaved) {
  for (const char* name : {"basin-2.2.msh", "basin-4.1.msh", "basin.2dm", "basin.gr3"}) {
    for (const std::string& bytes : as_saved(read_bytes(sample(name)))) {
      SCOPED_TRACE(name);
      const auto file = saved("no_extension", bytes);
      EXPECT_EQ(file_kind(file), FileKind::mesh);
      expect_basin(read_mesh(file), "river mouth");
    }
  }
}

TEST(MeshFile, BoundariesWithoutNamesAreNumbered) {
  const auto edges = [](const char* name, const char* boundary) {
    return read_mesh(sample(name)).polygons.named_edges.at(boundary);
  };
  const std::vector<std::pair<mesh::Index, mesh::Index>> slope{{4, 2}};
  EXPECT_EQ(edges("basin-2.2.msh", "8"), slope);
  EXPECT_EQ(edges("basin-4.1.msh", "8"), slope);
  EXPECT_EQ(edges("basin.2dm", "2"), slope);
  EXPECT_EQ(edges("basin.gr3", "land_1"), slope);
  EXPECT_EQ(edges("basin.gr3", "open_1"), edges("basin.gr3", "river mouth"));
}

TEST(MeshFile, VariablesAreFoundByName) {
  EXPECT_EQ(read_mesh(sample("basin-2.2.msh")).variable("Manning").values, (Numbers{0.02, 0.03}));
  EXPECT_EQ(read_mesh(sample("basin.2dm")).variable("material").values, (Numbers{1, 2}));
  EXPECT_EQ(read_mesh(sample("basin.gr3")).variable("depth").values, (Numbers{1, 2, 3, 4, 5}));
  EXPECT_REFUSED(read_mesh(sample("basin.2dm")).variable("n"), "It has \"material\"");
}

TEST(MeshFile, BinaryFormatsAreReadInBothByteOrders) {
  saved("basin.cli", read_bytes(sample("basin.cli")));
  for (const bool big_endian : {false, true}) {
    for (const bool version_4 : {false, true})
      expect_basin(parse_gmsh(binary_gmsh_basin(version_4, big_endian), ""), "7");
    for (const auto& bytes :
         {selafin_basin<float>(big_endian), selafin_basin<double>(big_endian)}) {
      const MeshFile file = read_mesh(saved("basin.slf", bytes), {.time = 60});
      expect_basin(file, "open_1", -2);
      EXPECT_EQ(file.polygons.nodes[1].x, 1002);
      EXPECT_EQ(file.polygons.named_edges.at("wall").size(), 4u);
      EXPECT_EQ(file.variable("water depth").values[0], 60);
    }
  }
  EXPECT_REFUSED(read_mesh(scratch("basin.slf"), {.time = 50}), "The nearest is at 60 s");
  EXPECT_REFUSED(
      read_mesh(scratch("basin.slf"), {.cli = saved("other.cli", "2 2 2 0 0 0 0 2 0 0 0 9 1")}),
      "another mesh");
}

TEST(MeshFile, ACountInAHeaderIsNotTrusted) {
  const auto edited = [](const char* name, const char* from, const char* to) {
    return read_mesh(saved(name, replaced(read_bytes(sample(name)), from, to)));
  };
  EXPECT_REFUSED(edited("basin-2.2.msh", "$Nodes\n5", "$Nodes\n99999999999"),
                 "claims 99999999999 nodes");
  EXPECT_REFUSED(edited("basin-4.1.msh", "4 4 1 4", "4 2000000000 1 4"),
                 "claims 2000000000 elements");
  EXPECT_REFUSED(edited("basin.gr3", "2 5 !", "2 100000000 !"), "claims 100000000 nodes");
  EXPECT_REFUSED(edited("basin-4.1.msh", "2 1 3 1", "3 1 4 1"), "tetrahedra");
  EXPECT_REFUSED(edited("basin-4.1.msh", "4.1 0", "4 0"), "Export it as 4.1 or 2.2");
  EXPECT_REFUSED(edited("basin.2dm", "ND 7", "ND 8"), "cell 2 (counted from 1) uses node 7");
  EXPECT_REFUSED(edited("basin.2dm", "ND 7", "ND 4"), "two nodes have the number 4");
  EXPECT_REFUSED(edited("basin.2dm", "2 1 -3", "2 1,5 -3"),
                 "basin.2dm, line 6: expected a node's y");
}

TEST(MeshFile, AFileCutShortIsRefused) {
  const std::string selafin = selafin_basin<float>(true), gmsh = binary_gmsh_basin(true, false);
  const std::size_t frame = 12 + 2 * 28, first_frame = selafin.size() - 2 * frame;
  for (std::size_t size = 0; size < first_frame; ++size)
    EXPECT_REFUSED(parse_selafin(selafin.substr(0, size), "cut"), "cut");
  EXPECT_REFUSED(parse_selafin(selafin.substr(0, first_frame + 30), ""),
                 "first frame is cut short");
  EXPECT_TRUE(
      contains(join(parse_selafin(selafin.substr(0, selafin.size() - 9), "").notes), "last frame"));
  for (std::size_t size = 0; size + 1 < gmsh.size(); ++size)
    EXPECT_REFUSED(read_mesh(saved("cut", gmsh.substr(0, size))), "cut");
}

TEST(MeshFile, AnEmptyBoundaryFileIsRefused) {
  saved("unbounded.cli", "");
  EXPECT_REFUSED(read_mesh(saved("unbounded.slf", selafin_basin<float>(true))),
                 "unbounded.cli is empty");
}

TEST(MeshFile, GmshsSignsAndParametersAreNoPartOfTheMesh) {
  const MeshFile file = parse_gmsh(
      "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n1 7 \"sea\"\n$EndPhysicalNames\n"
      "$Entities\n0 2 1 0\n1 0 0 0 1 0 0 1 7 0\n2 0 0 0 0 1 0 1 -7 0\n1 0 0 0 1 1 0 0 "
      "0\n$EndEntities\n"
      "$Nodes\n1 3 1 3\n2 1 0 3\n1\n2\n3\n0 0 0\n1 0 0\n0 1 0\n$EndNodes\n"
      "$Elements\n3 3 1 3\n1 1 1 1\n1 1 2\n1 2 1 1\n2 3 1\n2 1 2 1\n3 1 2 3\n$EndElements\n",
      "");
  EXPECT_EQ(file.polygons.named_edges.size(), 1u);
  EXPECT_EQ(file.polygons.named_edges.at("sea").size(), 2u);
  const MeshFile parametric = parse_gmsh(
      "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$ParametricNodes\n3\n1 0 0 0 0 1\n2 4 0 0 1 1 0.5\n"
      "3 0 3 0 2 1 0.1 0.2\n$EndParametricNodes\n$Elements\n1\n1 2 0 1 2 3\n$EndElements\n",
      "");
  EXPECT_EQ(mesh::Mesh(parametric.polygons).area(0), 6);
}

TEST(MeshFile, TelemacsOpenBoundariesPartWhereTheirCodesChange) {
  MeshFile strip;  // nodes 1 to 5 along the south, and 6 to 10 back along the north
  for (int k = 0; k < 10; ++k)
    strip.polygons.nodes.push_back({k < 5 ? 1.0 * k : 9.0 - k, k < 5 ? 0.0 : 1.0});
  for (mesh::Index k = 0; k < 4; ++k) {
    strip.polygons.corners.insert(strip.polygons.corners.end(), {k, k + 1, 8 - k, 9 - k});
    close_cell(strip.polygons);
  }
  std::string rows;
  for (int node = 0; const std::string codes :
                     {"4 5", "4 5", "5 4", "5 4", "2 2", "2 2", "5 4", "5 4", "2 2", "2 2"})
    rows += codes + " 0 0 0 0 0 0 0 0 0 " + std::to_string(++node) + " 0\n";
  parse_cli(rows, "", strip);
  using Edges = std::vector<std::pair<mesh::Index, mesh::Index>>;
  EXPECT_EQ(strip.polygons.named_edges.at("open_1"), (Edges{{0, 1}, {1, 2}}));
  EXPECT_EQ(strip.polygons.named_edges.at("open_2"), (Edges{{2, 3}}));
  EXPECT_EQ(strip.polygons.named_edges.at("open_3"), (Edges{{6, 7}}));
}

}  // namespace
}  // namespace kinlay::io
