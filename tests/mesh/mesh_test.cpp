#include <random>

#include "kinlay/mesh/plane.hpp"
#include "kinlay/mesh/select.hpp"
#include "refusal.hpp"

namespace kinlay::mesh {
namespace {

constexpr Point utm{382250.123, 6354265.456};

Polygons cells_on(std::vector<Point> nodes, const std::vector<std::vector<Index>>& cells) {
  Polygons polygons{std::move(nodes)};
  for (const auto& cell : cells) {
    polygons.corners.insert(polygons.corners.end(), cell.begin(), cell.end());
    polygons.first.push_back(Index(polygons.corners.size()));
  }
  return polygons;
}

/// A square of side n, in irregular triangles and quadrilaterals of either orientation.
Polygons irregular_square(int n, Point origin) {
  std::mt19937 random(7);
  std::uniform_real_distribution<double> shift(-0.2, 0.2);
  std::vector<Point> nodes;
  for (int j = 0; j <= n; ++j) {
    for (int i = 0; i <= n; ++i) {
      nodes.push_back(origin +
                      Point{i + (i % n ? shift(random) : 0), j + (j % n ? shift(random) : 0)});
    }
  }
  std::vector<std::vector<Index>> cells;
  for (int k = 0; k < n * n; ++k) {
    const Index a = k + k / n, b = a + 1, c = b + n + 1, d = a + n + 1;
    if (random() % 3 == 0) {
      cells.push_back({a, d, c, b});
    } else {
      cells.insert(cells.end(), {{a, b, c}, {a, d, c}});
    }
  }
  return cells_on(nodes, cells);
}

std::vector<Face> all_faces(const Mesh& mesh) {
  std::vector<Face> faces;
  for (Index cell = 0; cell < mesh.cells(); ++cell) {
    for (int side = 0; side < mesh.sides(cell); ++side) faces.push_back({cell, side});
  }
  return faces;
}

/// The sum of normal times length: the discharge of a uniform unit flow along each axis.
Point vector_area(const Mesh& mesh, const std::vector<Face>& faces) {
  Point sum;
  for (const Face face : faces) sum = sum + mesh.side(face).length * mesh.side(face).normal;
  return sum;
}

TEST(Mesh, BothCellsOfAnEdgeSeeExactlyTheSameEdge) {
  const Mesh mesh(irregular_square(8, utm));
  int pairs = 0;
  for (const Face face : all_faces(mesh)) {
    const Side side = mesh.side(face);
    for (int k = 0; side.neighbour != none && k < mesh.sides(side.neighbour); ++k) {
      const Side back = mesh.side({side.neighbour, k});
      if (back.neighbour != face.cell) continue;
      EXPECT_TRUE(back.normal == -1 * side.normal && back.length == side.length);
      ++pairs;
    }
  }
  EXPECT_EQ(mesh.outline().size(), 32u);
  EXPECT_EQ(pairs + 32u, all_faces(mesh).size());
}

TEST(Mesh, GaussTheoremHoldsToRoundingAtLargeCoordinates) {
  for (const Mesh& mesh : {Mesh(irregular_square(8, utm)), Mesh(Grid{utm, 2, 0.5, 8, 8})}) {
    double total = 0;
    for (Index cell = 0; cell < mesh.cells(); ++cell) {
      Point closure;
      double flux_of_x = 0;
      for (int k = 0; k < mesh.sides(cell); ++k) {
        const Side side = mesh.side({cell, k});
        closure = closure + side.length * side.normal;
        flux_of_x += side.length * side.normal.x * side.offset.x;
        EXPECT_LT(norm(mesh.centre(cell) + side.offset - mesh.middle({cell, k})), 1e-8);
      }
      EXPECT_LT(norm(closure), 1e-14);
      EXPECT_NEAR(flux_of_x, mesh.area(cell), 1e-14);
      total += mesh.area(cell);
    }
    EXPECT_NEAR(total, 64, 1e-7);
  }
}

TEST(Mesh, TheCentreIsTheCentroid) {
  const Mesh trapezium(cells_on({{0, 0}, {2, 0}, {1, 1}, {0, 1}}, {{0, 1, 2, 3}}));
  EXPECT_LT(norm(trapezium.centre(0) - Point{7.0 / 9, 4.0 / 9}), 1e-15);
}

TEST(Mesh, BadCellsAreRefusedByNumber) {
  const std::vector<Point> nodes{{0, 0}, {1, 0}, {1, 1}, {0, 1}, {2, 0}, {0.5, -1}, {0.5, -2}};
  const auto with_second = [&](std::vector<Index> cell) {
    return Mesh(cells_on(nodes, {{0, 1, 2}, cell}));
  };
  EXPECT_REFUSED(with_second({0, 1, 4}),
                 "cell 2 (counted from 1, with a corner at x = 0, y = 0) has zero area");
  EXPECT_REFUSED(with_second({2, 1, 0}), "is repeated: it is cell 1 again");
  EXPECT_REFUSED(with_second({0, 1, 3}), "overlaps cell 1");
  EXPECT_REFUSED(with_second({0, 2, 4, 3}), "has sides that cross");
  EXPECT_REFUSED(with_second({0, 2, 2, 3}), "two corners at one point");
  EXPECT_REFUSED(with_second({0, 2, 9}), "none of the 7 nodes");
  EXPECT_REFUSED(with_second({0, 2}), "has 2 corners");
  EXPECT_REFUSED(Mesh(cells_on(nodes, {{0, 1, 2}, {0, 1, 5}, {0, 1, 6}})), "non-manifold");
  EXPECT_REFUSED(Mesh(cells_on({utm, utm + Point{0.1, 0.7}, utm + Point{0.3, 2.1}}, {{0, 1, 2}})),
                 "zero area");
  EXPECT_REFUSED(Mesh(Channel{{0, 1, 1}}), "cell 2");
  EXPECT_REFUSED(Mesh(Grid{{}, 1, 1, 1, 1, {0}}), "no cell");
}

TEST(Mesh, LocateAnswersAlikeBeforeAndAfterItsIndexIsBuilt) {
  const Mesh mesh(irregular_square(12, utm));
  const Point node = mesh.polygons()->nodes[40];
  const auto first_answer = mesh.locate(node);
  ASSERT_TRUE(first_answer);
  for (Index cell = 0; cell < mesh.cells(); ++cell) EXPECT_EQ(mesh.locate(mesh.centre(cell)), cell);
  for (const Face face : mesh.outline()) EXPECT_EQ(mesh.locate(mesh.middle(face)), face.cell);
  EXPECT_EQ(mesh.locate(node), first_answer);
  EXPECT_FALSE(mesh.locate(utm + Point{-1e-6, 3}));
  EXPECT_FALSE(mesh.locate({NAN, 0}));
}

TEST(Mesh, AGridHasHolesAndPeriodicEnds) {
  const Mesh mesh(Grid{{10, 20}, 2, 1, 3, 2, {1, 1, 1, 1, 0, 1}, true, false});
  EXPECT_EQ(mesh.cells_inside(), 5);
  EXPECT_EQ(mesh.neighbour({0, 0}), 2);
  EXPECT_EQ(mesh.neighbour({1, 3}), none);
  EXPECT_EQ(mesh.outline().size(), 8u);
  const std::map<std::string, std::vector<Face>> named{{"south", {{0, 2}, {1, 2}, {2, 2}}},
                                                       {"north", {{3, 3}, {5, 3}}}};
  EXPECT_EQ(mesh.boundaries(), named);
  EXPECT_EQ(mesh.locate({16, 22}), 5);
  EXPECT_FALSE(mesh.locate({13, 21.5}));
}

TEST(Mesh, AChannelHasUnevenCells) {
  const Mesh mesh(Channel{{0, 1, 4, 5}});
  EXPECT_EQ(mesh.area(1), 3);
  EXPECT_EQ(mesh.side({1, 0}).offset.x, -1.5);
  EXPECT_EQ(mesh.boundaries().at("right"), (std::vector<Face>{{2, 1}}));
  EXPECT_EQ(mesh.locate({5, 0}), 2);
  EXPECT_EQ(faces_across(mesh, std::vector<Point>{{3, 0}}), (std::vector<Face>{{1, 1}}));
}

TEST(Select, ASectionCarriesAllOfAUniformFlow) {
  // The first line runs through the grid's centres, and the second doubles back.
  const std::vector<Point> lines[] = {{{3.5, 0}, {3.5, 4.5}, {3.5, 8}},
                                      {{2, -1}, {6, 5}, {3, 4}, {2.5, 6.5}, {4, 9}}};
  for (const Mesh& mesh : {Mesh(irregular_square(8, {})), Mesh(Grid{{}, 1, 1, 8, 8})}) {
    for (std::vector<Point> line : lines) {
      EXPECT_NEAR(vector_area(mesh, faces_across(mesh, line)).x, 8, 1e-12);
      std::ranges::reverse(line);
      EXPECT_NEAR(vector_area(mesh, faces_across(mesh, line)).x, -8, 1e-12);
    }
  }
}

TEST(Select, ALineTakesTheOutlineBesideItAndNotRoundTheCorner) {
  for (const Mesh& mesh : {Mesh(irregular_square(8, {})), Mesh(Grid{{}, 1, 1, 8, 8})}) {
    const auto west = outline_along(mesh, std::vector<Point>{{-0.2, -1}, {0.1, 9}});
    EXPECT_LT(norm(vector_area(mesh, west) - Point{-8, 0}), 1e-12);
    EXPECT_EQ(outline_along(mesh, std::vector<Point>{{0, 2}, {0, 0}, {3, 0}}).size(), 5u);
  }
  EXPECT_EQ(outline_along(Mesh(Grid{{}, 10, 1, 4, 1}), std::vector<Point>{{0, 0}, {40, 0}}).size(),
            4u);
}

TEST(Select, RegionsHaveHolesAndShareNoCells) {
  const Mesh mesh(Grid{{}, 1, 1, 8, 8});
  const auto count = [&](const Region& region) { return cells_in(mesh, {&region, 1}).size(); };
  EXPECT_EQ(count(Region({{{1, 1}, {7, 1}, {7, 7}, {1, 7}}, {{3, 3}, {5, 3}, {5, 5}, {3, 5}}})),
            32u);
  EXPECT_EQ(count(Region({{{0, 0}, {8, 0}, {8, 8}}})) + count(Region({{{0, 0}, {8, 8}, {0, 8}}})),
            64u);
  EXPECT_EQ(cells_in_disc(mesh, {3.5, 3.5}, 1).size(), 5u);
  EXPECT_EQ(cells_in_disc(mesh, {3.1, 3.1}, 0), std::vector<Index>{27});
}

}  // namespace
}  // namespace kinlay::mesh
