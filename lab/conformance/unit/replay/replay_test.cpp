// A tape loses nothing: over real C programs, going through one changes no byte of the object.
#include <glob.h>
#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "kit/ir/text.h"
#include "kit/obj/elf/object_file.h"
#include "kit/pipeline/compile.h"

namespace kit::pipeline {
namespace {

std::vector<std::string> programs() {
  glob_t found{};
  glob(KIT_ROOT "/corpora/{bench,cases,examples}/*.c", GLOB_BRACE, nullptr, &found);
  std::vector<std::string> paths(found.gl_pathv, found.gl_pathv + found.gl_pathc);
  globfree(&found);
  return paths;
}

void expect_same_object(const std::string& path, const Options& options) {
  Diagnostics diagnostics;
  const std::optional<obj::Object> direct = compile(load_source(path), options, diagnostics);
  std::optional<ir::Tape> tape = record(load_source(path), options, diagnostics);
  ASSERT_TRUE(direct && tape) << render(diagnostics.all().back());
  const std::string text = print(*tape);
  ir::Tape parsed = ir::parse(text, {.path = "printed.kir"});
  EXPECT_TRUE(print(parsed) == text) << "the text changes when it is parsed and printed";

  const auto bytes = obj::elf::write_object(*direct);
  EXPECT_TRUE(obj::elf::write_object(compile(*tape, options)) == bytes) << "replay differs";
  EXPECT_TRUE(obj::elf::write_object(compile(parsed, options)) == bytes) << "the text differs";
}

TEST(Replay, GivesTheBytesOfDirectEmission) {
  ASSERT_GT(programs().size(), 10U);
  for (const std::string& path : programs()) {
    for (const int level : {0, 2}) {
      SCOPED_TRACE(path + " -O" + std::to_string(level));
      Options options;
      options.optimization.level = level;
      expect_same_object(path, options);
    }
  }
}

}  // namespace
}  // namespace kit::pipeline
