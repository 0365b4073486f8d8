// Bad input is refused before any step, with its place, its cause and a remedy.
#include "cases.hpp"

namespace kinlay {

TEST_F(Input, AMessageNamesTheFileTheLineAndTheKey) {
  refuses(channel + "[physics]\ngravty = 9\n", {},
          {"case.toml:9: physics.gravty: unknown key; did you mean gravity?"});
  refuses(channel + "layers = 3\n", {}, {"case.toml:8: time.layers", "belongs in [mesh]"});
  refuses(channel + "[bed]\nfriction = { law = 'maning' }\n", {},
          {"case.toml:9: bed.friction.law", "did you mean manning"});
  refuses(channel + "[bed]\nelevation = x + 1\n", {},
          {"case.toml:9:", "not valid TOML", "in quotes"});
  refuses(channel + "[gauges]\npier = [9]\n", {},
          {"case.toml:9: gauges.pier", "outside", "x 0 to 4"});
  refuses(channel, {"time.ned=5"}, {"--set time.ned=5: time.ned", "did you mean end?"});
  refuses(channel, {"time.end"}, {"--set time.end", "key=value"});
  refuses("", {}, {"case.toml: [mesh] is missing"});
  refuses("[mesh]\nedges = [0, 1]\n[initial]\ndepth = 1\n", {}, {"time.end is missing"});
}

/// An override, and a part of the message that it must draw.
using Mistakes = std::vector<std::pair<std::string, std::string>>;

TEST_F(Input, MistakesInAChannel) {
  for (const auto& [mistake, message] : Mistakes{
           {"mesh.cells='4'", "expected a number, not the text"},
           {"mesh.cells=2.5", "whole number"},
           {"mesh.cells=[4, 4]", "add y for a grid"},
           {"mesh.x=[4, 0]", "smaller end first"},
           {"mesh={ edges = [0, 2, 1] }", "mesh.edges[2]: 1 follows 2"},
           {"mesh.layers=[0.5, 0.4]", "sum to 0.9"},
           {"mesh.layers=[1.5, -0.5]", "more than 0"},
           {"mesh.layers=201", "limit of 200"},
           {"mesh.periodic=y", "use x"},
           {"mesh.file=none.msh", "there is no file"},
           {"initial.depth=-1", "0 or more"},
           {"initial.depth=nan", "is nan"},
           {"initial.depth=3 - x", "is -0.5 at x = 3.5"},
           {"initial.depth=true", "expected a number, a formula"},
           {"initial.depth=[1, 2]", "has 2 values; give one for each of the 4 cells"},
           {"initial.level=1", "keep only one"},
           {"initial.u=log(s - 0.6)", "NaN"},
           {"bed.elevation=sqrt(2 - x)", "NaN) at x = 2.5"},
           {"bed.friction=manning", "needs its coefficient"},
           {"bed.friction={ law = 'chezy', c = 50, n = 1 }", "does not apply to the law chezy"},
           {"bed.friction={ law = 'chezy', c = 'x - 0.5' }", "more than 0"},
           {"bed.friction={ law = 'manning', n = 't' }", "not known here"},
           {"forcing.rain=1e-5*sin(t/10)", "0 or more"},
           {"forcing.rain={ series = [[0, 0], [7.001, 0], [7.002, -1], [7.003, 0], [100, 0]] }",
            "t = 7.002"},
           {"forcing.rain={ series = [[0, 0], [100, 0]], max_gap = 60 }", "gap from t = 0 to 100"},
           {"forcing.rain={ base = 1, units = 'kg' }", "forcing.rain.units"},
           {"forcing.pressure=t > 40 && t < 50 ? 1/(x - 0.5) : 0", "infinite at x = 0.5"},
           {"physics.seawater={ temperature = 't', salinity = 's' }", "no tracer named"},
           {"boundary.west=open", "left or right"},
           {"boundary.left.value=3", "without a type"},
           {"boundary.left.type=level", "value is missing"},
           {"boundary.left={ type = 'discharge', value = 'x' }", "it may use t"},
           {"boundary.left={ type = 'normal_depth', slope = 0.01 }", "turbulent friction law"},
           {"boundary.left={ type = 'rating_curve', value = [[0, 5], [1, 2]] }", "not fall"},
           {"boundary.left={ type = 'open', tracers = { salt = 1 } }", "add [tracer.salt]"},
           {"source.rain={ at = 1, discharge = 1 }", "already has a term"},
           {"tracer.depth=1", "already have a variable"},
           {"tracer.'a/b'=1", "NetCDF"},
           {"particles.at=[1, 5]", "particles.at[1]: x = 5 is outside"},
           {"scheme.order=3", "1 or 2"},
           {"scheme.cfl=1.5", "at most 1"},
           {"time.end=3 m", "seconds"},
           {"time.start=noon", "expected a date"},
           {"output.variables=['dept']", "did you mean depth"},
           {"output.geotiff=true", "only a grid"}}) {
    refuses(channel, {mistake}, {message});
  }
}

TEST_F(Input, MistakesInAGrid) {
  refuses(grid, {"gauges.a=[5]"}, {"write [x, y]"});
  refuses(grid, {"boundary.West=open"}, {"did you mean west", "east, north, south and west"});
  refuses(grid, {"boundary.west=open", "mesh.periodic=['x']"}, {"periodic"});
  refuses(grid, {"boundary.a.where=x > 99"}, {"chooses no face"});
  refuses(grid, {"boundary.a.where=x < 6", "boundary.b.where=y < 1"},
          {"shares the face at (5, 0) with boundary.a"});
  refuses(grid, {"sections.a=[[50, 0], [50, 9]]"}, {"between no cells"});
  refuses(grid, {"source.a={ polygon = 'no*.csv', discharge = 1 }"}, {"no file matches"});
}

TEST_F(Input, AFormulaIsNeverReadInAnUnintendedWay) {
  for (const auto& [formula, message] : Mistakes{{"x = 2 ? 1 : 0", "compare with =="},
                                                 {"1 < x <= 2 ? 1 : 0", "chains comparisons"},
                                                 {"1,5*x", "decimals with a point"},
                                                 {"x**2", "powers with ^"},
                                                 {"sqr(x)", "did you mean sqrt"},
                                                 {"(x + 1", "cannot read the formula"},
                                                 {"", "cannot read the formula"},
                                                 {"bed.csv", "{ file = \"bed.csv\" }"},
                                                 {"z", "not known here"}}) {
    refuses(channel, {"bed.elevation='" + formula + "'"}, {message});
  }
}

TEST_F(Input, LimitsAreRefusedBeforeAnythingIsBuilt) {
  refuses(grid, {"mesh.cells=[1000000, 1000000]"}, {"over the limit", "of memory"});
  refuses(grid, {"mesh={ x = [0, 1], y = [0, 1], cell_size = 1e-300 }"}, {"over the limit"});
  Texts vast{"mesh.cells=[14000, 14000]", "mesh.layers=200"};
  for (int i = 0; i < 100; ++i) vast.push_back("tracer.t" + std::to_string(i) + "=0");
  refuses(grid, vast, {"needs about", "TB of memory"});
  refuses(channel, {"output.interval=1e-6"}, {"1,000,000 frames"});
  refuses(channel, {"bed.elevation=x" + std::string(10'000, ' ')}, {"over the limit of 10000"});
  refuses(channel, {"bed.elevation=" + std::string(101, '(') + "x" + std::string(101, ')')},
          {"nested"});
  refuses("a = " + std::string(5000, '['), {}, {"not valid TOML"});
  std::string deep;
  for (int i = 0; i < 100'000; ++i) deep += "a.";
  refuses(deep + "a = 1", {}, {"case.toml:1", "parts"});
}

}  // namespace kinlay
