// A field that polygons replace or add to.
#include <algorithm>
#include <set>
#include <utility>

#include "kinlay/case/document/wording.hpp"
#include "kinlay/case/fields/fields.hpp"
#include "kinlay/case/fields/geometry.hpp"

namespace kinlay::input {
namespace {

struct Zone {
  mesh::Index first = 0;
  std::vector<bool> members;  ///< of the cells from `first`
  Field field;
  bool adds = false;

  bool holds(mesh::Index cell) const {
    return cell >= first && cell - first < std::ssize(members) && members[cell - first];
  }
};

Zone read_zone(Context& context, Node& spec, Trial& trial) {
  spec.expect(Node::Kind::table, "{ polygon = \"road.csv\", value = 0.02 }");
  Node& polygon = spec.require("polygon", "[[0, 0], [10, 0], [10, 5]]");
  Node* change = spec.one_of({"value", "add"});
  if (!change) spec.fail("says nothing of the field there; give value or add");
  const std::vector<io::Feature> polygons = read_polygons(context, polygon);
  const auto* outer = std::exchange(trial.zone, &polygons);
  Zone zone{.field = read_form(context, *change, trial), .adds = change->name == "add"};
  trial.zone = outer;
  const auto cells = cells_in(context, polygon, polygons);
  if (cells.empty()) {
    context.note(polygon, "holds the centre of no cell, and so changes nothing");
    return zone;
  }
  zone.first = cells.front();
  zone.members.resize(cells.back() - zone.first + 1);
  for (const mesh::Index cell : cells) zone.members[cell - zone.first] = true;
  return zone;
}

/// Works from the last zone down, so that a field is never asked for a value that is replaced.
void evaluate_zones(const std::vector<Zone>& zones, const Field& base, Sites sites, double time,
                    std::span<double> values) {
  std::ranges::fill(values, 0.0);
  std::vector<bool> settled(sites.size());
  std::vector<std::size_t> chosen;
  std::vector<solver::Site> subset;
  std::vector<double> found;
  const auto add = [&](const Field& field, const Zone* zone) {
    chosen.clear();
    subset.clear();
    for (std::size_t i = 0; i < sites.size(); ++i) {
      if (settled[i] || (zone && !zone->holds(sites[i].cell))) continue;
      chosen.push_back(i);
      subset.push_back(sites[i]);
      settled[i] = zone && !zone->adds;
    }
    found.resize(subset.size());
    if (!subset.empty()) field.evaluate(subset, time, found);
    for (std::size_t k = 0; k < chosen.size(); ++k) values[chosen[k]] += found[k];
  };
  for (auto zone = zones.rbegin(); zone != zones.rend(); ++zone) add(zone->field, &*zone);
  add(base, nullptr);
}

/// Those of all the parts, if every part that varies in time has some.
std::shared_ptr<const std::vector<double>> knots_of(const std::vector<Zone>& zones,
                                                    const Field& base) {
  std::set<double> times;
  const auto add = [&](const Field& part) {
    if (part.knots) times.insert(part.knots->begin(), part.knots->end());
    return part.knots || !part.varies_in_time;
  };
  if (!add(base) || !std::ranges::all_of(zones, add, &Zone::field)) return nullptr;
  return std::make_shared<const std::vector<double>>(times.begin(), times.end());
}

Field read_base(Context& context, Node& spec, Trial& trial) {
  if (Node* base = spec.find("base")) return read_form(context, *base, trial);
  if (trial.use.is_bed && context.file_bed) {
    std::ranges::copy(context.file_bed_trial.sources, std::back_inserter(trial.sources));
    return context.file_bed;
  }
  if (spec.find("zones"))
    spec.fail("base is missing; add the value outside the zones, such as base = 0");
  spec.fail("says nothing of its values; give file, series, points, tide, base or supplied");
}

}  // namespace

Field zoned_field(Context& context, Node& spec, Trial& trial) {
  const Field base = read_base(context, spec, trial);
  Node* list = spec.find("zones");
  if (!list) return base;
  list->expect(Node::Kind::array, "[{ polygon = \"road.csv\", value = 0.02 }]");
  const auto zones = std::make_shared<std::vector<Zone>>();
  bool in_time = base.varies_in_time;
  for (Node* item : list->items()) {
    in_time |= zones->emplace_back(read_zone(context, *item, trial)).field.varies_in_time;
  }
  trial.sources.push_back(counted(zones->size(), "zone"));
  return {[zones, base](Sites sites, double time, std::span<double> values) {
            evaluate_zones(*zones, base, sites, time, values);
          },
          true, in_time, knots_of(*zones, base)};
}

}  // namespace kinlay::input
