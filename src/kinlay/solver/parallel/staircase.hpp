// The outline that a staircase of a grid's faces stands for.
#pragma once

#include <span>
#include <vector>

#include "kinlay/mesh/mesh.hpp"

namespace kinlay::solver {

/// For each of some faces of the outline, the unit normal of the straight stretch to which it
/// belongs. Over a stretch, the faces' lengths times the cosine between the two normals add up to
/// its true length. A face that is in no staircase, as on any mesh of polygons, keeps its own.
std::vector<mesh::Point> true_normals(const mesh::Mesh& mesh, std::span<const mesh::Face> faces);

}  // namespace kinlay::solver
