// Formulas, by muparser.
#include <muParser.h>

#include <cmath>
#include <numbers>

#include "kinlay/case/document/document.hpp"
#include "kinlay/case/document/wording.hpp"
#include "kinlay/case/fields/fields.hpp"
#include "kinlay/io/file/text.hpp"

namespace kinlay::input {
namespace {

/// A parser, and the variables that it is bound to.
struct Formula {
  mu::Parser parser;
  solver::Site site;
  double time = 0;
};

void define_functions(mu::Parser& parser) {
  parser.DefineFun(
      "log", +[](double x) { return std::log(x); });
  parser.DefineFun(
      "sech", +[](double x) { return 1 / std::cosh(x); });
  parser.DefineFun(
      "floor", +[](double x) { return std::floor(x); });
  parser.DefineFun(
      "ceil", +[](double x) { return std::ceil(x); });
  parser.DefineFun(
      "erf", +[](double x) { return std::erf(x); });
  parser.DefineFun(
      "erfc", +[](double x) { return std::erfc(x); });
  parser.DefineFun(
      "mod", +[](double x, double y) { return x - y * std::floor(x / y); });
  parser.DefineFun(
      "hypot", +[](double x, double y) { return std::hypot(x, y); });
  parser.DefineFun(
      "pow", +[](double x, double y) { return std::pow(x, y); });
}

void define_variables(Formula& formula, const Context& context, const Use& use) {
  mu::Parser& parser = formula.parser;
  solver::Site& site = formula.site;
  parser.ClearConst();  // muparser's own pi has only 13 digits
  parser.DefineConst("pi", std::numbers::pi);
  parser.DefineConst("g", context.gravity);
  if (use.time != Use::Time::constant) parser.DefineVar("t", &formula.time);
  if (use.uniform) return;
  parser.DefineVar("x", &site.x);
  parser.DefineVar("y", &site.y);
  if (!use.is_bed || context.file_bed) parser.DefineVar("bed", &site.bed);
  if (!use.layered) return;
  parser.DefineVar("z", &site.z);
  parser.DefineVar("s", &site.s);
  parser.DefineVar("depth", &site.depth);
}

/// Refuses what is over the limits, and what muparser would accept with a meaning that no user
/// intends: an assignment, a chain of comparisons, a decimal comma.
void screen_formula(const Node& node) {
  const std::string& text = node.content;
  if (std::ssize(text) > io::limits::formula_length) {
    node.fail("the formula has {}, over the limit of {}; put the data in a table",
              counted(text.size(), "character"), io::limits::formula_length);
  }
  std::vector<bool> compared{false};  // for each open bracket: whether the term has a comparison
  int choices = 0;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    const bool before_equals = text[i + 1] == '=';
    if (c == '(') compared.push_back(false);
    if (c == ')' && compared.size() > 1) compared.pop_back();
    if (c == ',' && compared.size() == 1) {
      node.fail("the formula has a comma outside a function; write decimals with a point");
    }
    if (c == '&' || c == '|' || c == '?' || c == ':' || c == ',') compared.back() = false;
    if (c == '=' && !before_equals) node.fail("the formula has a single =; compare with ==");
    if (c == '*' && text[i + 1] == '*') node.fail("the formula has **; write powers with ^");
    if (c == '<' || c == '>' || ((c == '=' || c == '!') && before_equals)) {
      if (compared.back()) node.fail("the formula chains comparisons; write a < x && x < b");
      compared.back() = true;
      i += before_equals;
    }
    choices += (c == '?') - (c == ':');
    if (std::ssize(compared) - 1 + choices > io::limits::formula_nesting) {
      node.fail("the formula is nested over the limit of {} deep; simplify it",
                io::limits::formula_nesting);
    }
  }
}

[[noreturn]] void refuse_name(const Node& node, const mu::Parser& parser, const std::string& name) {
  std::vector<std::string> variables, all;
  for (const auto& entry : parser.GetVar()) variables.push_back(entry.first);
  for (const auto& entry : parser.GetConst()) variables.push_back(entry.first);
  all = variables;
  for (const auto& entry : parser.GetFunDef()) all.push_back(entry.first);
  if (parser.GetFunDef().contains(name)) {
    node.fail("the function {0} needs its bracket right after it; write {0}(...)", name);
  }
  const auto extension = std::filesystem::path(node.content).extension().string();
  if (extension.size() > 2 && std::isalpha(static_cast<unsigned char>(extension[1])) &&
      extension.find_first_of("( *+") == std::string::npos) {
    node.fail("text is a formula; to read a file write {{ file = {} }}", toml_string(node.content));
  }
  const auto near = nearest(name, all);
  node.fail("the formula uses {}, which is not known here; {}it may use {}", io::excerpt(name),
            near ? fmt::format("did you mean {}? Besides functions ", *near) : "",
            listed(variables, "and"));
}

[[noreturn]] void refuse_syntax(const Node& node, const mu::Parser& parser,
                                const mu::ParserError& error) {
  const std::string& token = error.GetToken();
  const std::string name = token.substr(0, token.find_first_not_of(parser.ValidNameChars()));
  if (error.GetCode() == mu::ecUNASSIGNABLE_TOKEN && !name.empty()) refuse_name(node, parser, name);
  std::string problem = error.GetMsg();
  if (problem.ends_with('.')) problem.pop_back();
  node.fail("cannot read the formula {} ({}); write it like \"x < 50 ? 2*x^2 : sin(pi*t)\"",
            io::excerpt(node.content), problem.substr(0, 120));
}

/// In the bed's own formula, `bed` is the bed that came with the mesh.
Field over_file_bed(Field field, const Field& file_bed) {
  field.evaluate = [inner = field.evaluate, file_bed](Sites sites, double time, auto values) {
    std::vector<solver::Site> placed(sites.begin(), sites.end());
    file_bed.evaluate(sites, 0, values);
    for (std::size_t i = 0; i < sites.size(); ++i) placed[i].bed = values[i];
    inner(placed, time, values);
  };
  return field;
}

}  // namespace

Field formula_field(const Context& context, const Node& node, const Use& use) {
  screen_formula(node);
  const auto formula = std::make_shared<Formula>();
  mu::Parser& parser = formula->parser;
  parser.EnableOptimizer(false);  // it would regroup terms, and so change their rounding
  define_functions(parser);
  define_variables(*formula, context, use);
  mu::varmap_type used;
  try {
    parser.SetExpr(node.content);
    parser.Eval();
    used = parser.GetUsedVar();
  } catch (const mu::ParserError& error) {
    refuse_syntax(node, parser, error);
  }

  const bool in_time = used.contains("t"), in_space = used.size() > used.count("t");
  const Field field{[formula, in_space](Sites sites, double time, std::span<double> values) {
                      formula->time = time;
                      if (!in_space) std::ranges::fill(values, formula->parser.Eval());
                      for (std::size_t i = 0; in_space && i < sites.size(); ++i) {
                        formula->site = sites[i];
                        values[i] = formula->parser.Eval();
                      }
                    },
                    in_space, in_time};
  return use.is_bed && used.contains("bed") ? over_file_bed(field, context.file_bed) : field;
}

}  // namespace kinlay::input
