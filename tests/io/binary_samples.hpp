// Small binary files, for the tests and the fuzzers. The meshes are the basin of samples/.
#pragma once

#include <netcdf.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <map>

#include "kinlay/io/file/text.hpp"

namespace kinlay::io {

struct Binary {
  bool big_endian = false;
  std::string bytes;

  template <class T>
  Binary& put(std::initializer_list<T> values) {
    for (const T value : values) {
      std::string raw(sizeof value, '\0');
      std::memcpy(raw.data(), &value, sizeof value);
      if (big_endian != (std::endian::native == std::endian::big)) std::ranges::reverse(raw);
      bytes += raw;
    }
    return *this;
  }
  Binary& text(std::string_view more) { return bytes += more, *this; }
  Binary& record(const std::string& content) {
    return put({int(content.size())}).text(content).put({int(content.size())});
  }
  template <class T>
  Binary& record(std::initializer_list<T> values) {
    return record(Binary{big_endian}.put(values).bytes);
  }
};

template <class Real>
std::string selafin_basin(bool big_endian) {
  Binary out{big_endian};
  out.record(std::string(80, ' ')).record({2, 0});
  out.record("FOND            M               ").record("WATER DEPTH     M               ");
  out.record({1, 0, 1000, 0, 0, 0, 0, 0, 0, 1}).record({2024, 2, 1, 0, 0, 0}).record({3, 5, 3, 1});
  out.record({1, 2, 3, 1, 3, 4, 2, 3, 5}).record({1, 2, 4, 5, 3});
  out.record<Real>({0, 2, 2, 0, 3});
  out.record<Real>({0, 0, 1, 1, 0});
  for (const Real t : {0, 60}) {
    out.record<Real>({t});
    out.record<Real>({-1, -2, -3, -4, -5});
    out.record<Real>({t, t, t, t, t});
  }
  return out.bytes;
}

inline std::string binary_gmsh_basin(bool version_4, bool big_endian) {
  using Size = std::uint64_t;
  const double nodes[5][3] = {{0, 0, -1}, {2, 0, -2}, {2, 1, -3}, {0, 1, -4}, {3, 0, -5}};
  Binary out{big_endian};
  out.text(version_4 ? "$MeshFormat\n4.1 1 8\n" : "$MeshFormat\n2.2 1 8\n")
      .put({1})
      .text("\n$EndMeshFormat\n");
  if (version_4) {
    out.text("$Entities\n").put<Size>({0, 1, 0, 0}).put({1}).put<double>({0, 0, 0, 0, 1, 0});
    out.put<Size>({1}).put({7}).put<Size>({0}).text("\n$EndEntities\n");
    out.text("$Nodes\n").put<Size>({1, 5, 1, 5}).put({2, 1, 0}).put<Size>({5, 1, 2, 3, 4, 5});
    for (const auto& [x, y, z] : nodes) out.put({x, y, z});
    out.text("\n$EndNodes\n$Elements\n")
        .put<Size>({3, 3, 1, 3})
        .put({1, 1, 1})
        .put<Size>({1, 1, 4, 1});
    out.put({2, 1, 3}).put<Size>({1, 2, 1, 2, 3, 4}).put({2, 1, 2}).put<Size>({1, 3, 2, 3, 5});
  } else {
    out.text("$Nodes\n5\n");
    for (int id = 0; const auto& [x, y, z] : nodes) out.put({++id}).put({x, y, z});
    out.text("\n$EndNodes\n$Elements\n3\n")
        .put({1, 1, 2, 1, 7, 1, 4, 1})
        .put({3, 1, 0, 2, 1, 2, 3, 4});
    out.put({2, 1, 0, 3, 2, 3, 5});
  }
  return out.text("\n$EndElements\n").bytes;
}

struct SampleVariable {
  std::string name;
  std::vector<std::string> dimensions;
  std::vector<double> values;
  std::map<std::string, std::string> attributes;  ///< stored as a number if it is one
};

inline void write_netcdf(const std::string& path, const std::map<std::string, int>& sizes,
                         const std::vector<SampleVariable>& variables) {
  int file = 0, id = 0;
  nc_create(path.c_str(), NC_CLOBBER, &file);
  std::map<std::string, int> ids;
  for (const auto& [name, size] : sizes) nc_def_dim(file, name.c_str(), size, &ids[name]);
  for (const SampleVariable& variable : variables) {
    std::vector<int> dimensions;
    for (const auto& name : variable.dimensions) dimensions.push_back(ids.at(name));
    nc_def_var(file, variable.name.c_str(), NC_DOUBLE, int(dimensions.size()), dimensions.data(),
               &id);
    for (const auto& [key, text] : variable.attributes) {
      const auto number = to_number(text);
      number ? nc_put_att_double(file, id, key.c_str(), NC_DOUBLE, 1, &*number)
             : nc_put_att_text(file, id, key.c_str(), text.size(), text.data());
    }
  }
  nc_enddef(file);
  for (id = 0; id < std::ssize(variables); ++id)
    nc_put_var_double(file, id, variables[id].values.data());
  nc_close(file);
}

}  // namespace kinlay::io
