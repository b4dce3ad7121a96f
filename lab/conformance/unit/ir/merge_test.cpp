// Merging tapes as a linker would.
#include "kit/ir/merge.h"

#include <gtest/gtest.h>

#include "kit/ir/verifier.h"
#include "kit/support/file.h"
#include "lab/conformance/unit/ir/parsing.h"

namespace kit::ir {
namespace {

Tape merge_texts(const std::string& first, const std::string& second) {
  const Tape tapes[] = {parse_text("kir 1\n" + first), parse_text("kir 1\n" + second)};
  const MergeInput inputs[] = {{"a.c", &tapes[0]}, {"b.c", &tapes[1]}};
  Tape merged = merge(inputs);
  verify(merged);
  return merged;
}

void expect_merge(const std::string& first, const std::string& second, const std::string& result) {
  const PrintOptions options{.locations = false};
  EXPECT_EQ(print(merge_texts(first, second), options),
            print(parse_text("kir 1\n" + result), options));
}

TEST(Merge, InternalNamesYieldToAllOthers) {
  expect_merge("data @x internal { @x }\ndata @y internal { i8 1 }",
               "declare data @x\ndata @y internal { @x, @y }",
               "declare data @x\ndata @x.1 internal { @x.1 }\ndata @y internal { i8 1 }\n"
               "data @y.2 internal { @x, @y.2 }");
}

TEST(Merge, TheStrongestDefinitionWins) {
  expect_merge("data @x weak { i8 1 }", "data @x { i8 2 }", "data @x { i8 2 }");
  expect_merge("data @x { i8 1 }", "data @x weak { i8 2 }", "data @x { i8 1 }");
  expect_merge("data @x weak { i8 1 }", "data @x weak { i8 2 }", "data @x weak { i8 1 }");
  expect_merge("data @x common size=1", "data @x { i8 2 }", "data @x { i8 2 }");
  expect_merge("data @x weak { i8 1 }", "data @x common size=4", "data @x common size=4");
  expect_merge("function @f() weak {\ntrap\n}", "function @f() {\nret\n}",
               "function @f() {\nret\n}");
}

TEST(Merge, CommonDefinitionsTakeTheLargestSizeAndAlignment) {
  expect_merge("data @x common size=4 align=16", "data @x common size=40 align=4",
               "data @x common size=40 align=16");
}

TEST(Merge, AReferenceIsWeakOnlyIfAllAre) {
  expect_merge("declare data @x weak\ndeclare data @y weak hidden",
               "declare data @x weak\ndeclare data @y",
               "declare data @x weak\ndeclare data @y hidden");
}

TEST(Merge, AnAliasKeepsTheBodyThatLostItsName) {
  expect_merge("data @x weak { @x }\nalias @y = @x", "data @x { i8 2 }",
               "declare data @x\ndeclare data @y\n"
               "data @x.1 internal { @x }\nalias @y = @x.1\ndata @x { i8 2 }");
}

TEST(Merge, TranslatesTypesAndSignatures) {
  const std::string function = "function @f(%a: $big) {\ncall @f(%a!)\nret\n}";
  expect_merge("type $small size=1 align=1", "type $big size=99 align=1\n" + function,
               "type $small size=1 align=1\ntype $big size=99 align=1\n" + function);
}

TEST(Merge, KeepsEveryInstructionAndLocation) {
  const Tape tape =
      parse_text(read_file(KIT_ROOT "/lab/conformance/unit/ir/Inputs/everything.kir"));
  const MergeInput input{"only", &tape};
  const std::string merged = print(merge({&input, 1}));
  const std::string original = print(tape);
  EXPECT_EQ(merged.substr(merged.find("\ndata ")), original.substr(original.find("\ndata ")));
}

TEST(Merge, NamesBothInputsOfAConflict) {
  EXPECT_EQ(error_of([] { merge_texts("data @x", "function @x() {\nret\n}"); }),
            "0:0: 'x' is defined twice: in a.c and in b.c");
  EXPECT_EQ(error_of([] { merge_texts("thread_local @x", "declare data @x"); }),
            "0:0: 'x' is thread-local in only one of a.c and b.c");
  EXPECT_EQ(error_of([] { merge_texts("target \"one\"", "target \"two\""); }),
            "0:0: a.c and b.c are for different targets: one and two");
}

}  // namespace
}  // namespace kit::ir
