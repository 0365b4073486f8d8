// The case as run, its identity, the examples and the reference.
#include "cases.hpp"
#include "kinlay/case/document/keys.hpp"
#include "kinlay/case/examples.hpp"
#include "kinlay/io/file/text.hpp"

namespace kinlay {

TEST_F(Input, EveryExampleRunsAsWrittenOutFromAnotherFolder) {
  ASSERT_GE(examples().size(), 10U);
  for (const Example& example : examples()) {
    const auto files = example_files(example.name);
    for (const ExampleFile& file : files) {
      EXPECT_EQ(file.content, io::read_bytes(KINLAY_SOURCE "/examples/" + file.name));
      save(file.name, std::string(file.content));
    }
    const Case first = read_case({.file = folder / files.front().name});
    const Case second = read_case({.file = save("elsewhere/again.toml", first.as_run)});
    EXPECT_EQ(first.title, example.title);
    EXPECT_EQ(second.identity, first.identity) << example.name;
    EXPECT_EQ(describe(second), describe(first));
  }
  EXPECT_THROW(example_files("dambreak"), InputError);
}

TEST_F(Input, TheCaseAsRunKeepsTextAndNumbersExactly) {
  const Case first =
      read(channel, {R"(title="a \"b\"\n\\ é")", R"(gauges."=x.y"=0.30000000000000004)",
                     "physics.density=1e22", "time.start=2024-02-01T06:00:00+01:00"});
  const Case second = read(first.as_run);
  EXPECT_EQ(second.title, "a \"b\"\n\\ é");
  EXPECT_EQ(second.gauges.at(0).name, "=x.y");
  EXPECT_EQ(second.gauges.at(0).at.x, 0.1 + 0.2);
  EXPECT_EQ(second.problem.physics.density, 1e22);
  EXPECT_EQ(second.start, 1706763600);
  EXPECT_NE(first.as_run.find("gravity = 9.81\n"), std::string::npos);
}

TEST_F(Input, TheIdentityHoldsWhatBearsOnTheSolution) {
  const std::string text = channel + "[bed]\nelevation = { file = 'bed.csv' }\n";
  save("bed.csv", "x,z\n0,0\n4,8\n");
  const auto identity = read(text).identity;
  EXPECT_EQ(
      read(text, {"time.end=900", "title=Longer", "output.interval=3", "physics.gravity=9.81"})
          .identity,
      identity);
  save("moved/bed.csv", "x;z\r\n0;0\r\n4;8\r\n");
  EXPECT_EQ(read_case({.file = save("moved/other.toml", text)}).identity, identity);

  EXPECT_NE(read(text, {"mesh.layers=2"}).identity.at("mesh.layers"), identity.at("mesh.layers"));
  save("bed.csv", "x,z\n0,0\n4,8.001\n");
  EXPECT_NE(read(text).identity.at("bed.elevation"), identity.at("bed.elevation"));
}

TEST_F(Input, TheReferenceNamesEveryKey) {
  const std::string reference = io::read_text(KINLAY_SOURCE "/docs/case-file.md");
  for (const input::Scope& scope : input::scopes()) {
    for (const input::Key& key : input::keys_of(scope.name)) {
      const std::string name(key.name);
      EXPECT_TRUE(name == "*" || reference.find("`" + name + "`") != std::string::npos)
          << scope.name << "." << name;
    }
  }
}

}  // namespace kinlay
