// Bed friction laws. A new law needs a name in the enum, a row in the table and a case in drag().
#pragma once

#include <array>
#include <string_view>

namespace kinlay::scheme {

enum class FrictionLaw {
  none,
  navier,
  no_slip,
  manning,
  strickler,
  chezy,
  darcy_weisbach,
  log_law
};

struct FrictionEntry {
  FrictionLaw law;
  std::string_view name;                 ///< bed.friction.law in a case file
  std::array<std::string_view, 2> keys;  ///< the keys of its coefficients; empty if unused
  bool turbulent;                        ///< a drag on the depth-mean velocity
  bool allows_zero;                      ///< whether a coefficient may be 0
};

inline constexpr std::array<FrictionEntry, 8> friction_laws{{
    {FrictionLaw::none, "none", {}, false, true},
    {FrictionLaw::navier, "navier", {"linear", "quadratic"}, false, true},
    {FrictionLaw::no_slip, "no_slip", {}, false, true},
    {FrictionLaw::manning, "manning", {"n"}, true, true},
    {FrictionLaw::strickler, "strickler", {"k"}, true, false},
    {FrictionLaw::chezy, "chezy", {"c"}, true, false},
    {FrictionLaw::darcy_weisbach, "darcy_weisbach", {"f"}, true, true},
    {FrictionLaw::log_law, "log_law", {"roughness_height"}, true, false},
}};

}  // namespace kinlay::scheme
