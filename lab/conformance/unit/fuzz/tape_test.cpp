// The tape generator's promises, and that the in-process differential can fail.
#include <gtest/gtest.h>

#include "kit/abi/target.h"
#include "kit/ir/text.h"
#include "kit/ir/verifier.h"
#include "lab/fuzz/generator.h"
#include "lab/fuzz/in_process/differential.h"
#include "lab/fuzz/tape/statistics.h"
#include "lab/fuzz/tape/tape_generator.h"

namespace lab::fuzz {
namespace {

namespace ir = kit::ir;

reference::Result evaluate(const ir::Tape& tape, reference::Options options = {}) {
  options.observed_symbol = state_symbol;
  return reference::evaluate(tape, options);
}

TEST(TapeGenerator, TapesAreWellFormedDefinedAndExecuteEveryOpAtEveryWidth) {
  Differential reference_alone(Engines{});
  for (uint64_t seed = 1; seed <= 3000; ++seed) {
    ir::Tape tape = tape_for_seed(seed, {});
    ASSERT_GE(count_instructions(tape), least_instruction_count) << seed;
    for (const Difference& difference : reference_alone.check(tape)) {
      FAIL() << seed << ": " << difference.description;
    }
  }
  for (const std::string& pair : never_executed(reference_alone.counts())) {
    // The op table lets a check take types for which there is no kind of check.
    EXPECT_TRUE(pair.starts_with("asm.") || pair == "unreachable" || pair == "check.i1" ||
                pair == "check.ptr")
        << pair;
  }
}

TEST(TapeGenerator, AnyBytesMakeADefinedTape) {
  Differential reference_alone(Engines{});
  for (unsigned byte = 0; byte <= UINT8_MAX; ++byte) {
    const std::vector<uint8_t> bytes(byte * 41 % 4096, byte);
    Choices choices(bytes);
    ir::Tape tape = generate_tape(choices);
    for (const Difference& difference : reference_alone.check(tape)) {
      FAIL() << byte << ": " << difference.description;
    }
  }
}

TEST(TapeGenerator, APortableTapeDependsOnNoTargetAndNoNanBits) {
  kit::abi::Target other = kit::abi::host_target();
  other.divide_edges = kit::abi::DivideEdges::QuotientAllOnes;
  other.convert_edges = kit::abi::ConvertEdges::SaturateNanHigh;
  other.long_double = ir::Type::F128;
  for (uint64_t seed = 1; seed <= 1000; ++seed) {
    const ir::Tape tape = tape_for_seed(seed, {.portable = true});
    const reference::Result here = evaluate(tape);
    const reference::Result there = evaluate(tape, {.target = &other, .other_nan_sign = true});
    ASSERT_FALSE(here.target_edge) << seed;
    ASSERT_EQ(here.value, there.value) << seed;
    ASSERT_EQ(here.observed_bytes, there.observed_bytes) << seed;
  }
}

TEST(TapeGenerator, ABatchKeepsEachSeedsResult) {
  const uint64_t seeds[] = {4, 5, 6};
  const ir::Tape batch = generate_batch(seeds);
  EXPECT_FALSE(ir::find_violation(batch));
  Choices choices(uint64_t{5});
  const ir::Tape alone = generate_tape(choices, {.forbidden = Feature::Traps});
  EXPECT_EQ(reference::evaluate(batch, {.observed_symbol = "seed5_state"}).observed_bytes,
            evaluate(alone).observed_bytes);
}

/// Runs another program than the one that it is given.
class WrongEngine final : public Engine {
 public:
  explicit WrongEngine(std::string text) : Engine("wrong"), text_(std::move(text)) {}

  Observation run(ir::Tape& /*tape*/, TrapGuard& guard) override {
    ir::Tape other = ir::parse(text_, {"wrong.kir", kit::abi::host_target().triple});
    return make_kit_engines().back()->run(other, guard);
  }

 private:
  std::string text_;
};

std::string program(const std::string& body) {
  return "kir 1\ndata @state size=8 align=8\nfunction @main() -> i64 {\n" + body + "\n}\n";
}

std::string difference(const std::string& right, const std::string& wrong) {
  Engines engines;
  engines.push_back(std::make_unique<WrongEngine>(program(wrong)));
  ir::Tape tape = ir::parse(program(right), {"right.kir", kit::abi::host_target().triple});
  const std::vector<Difference> differences = Differential(std::move(engines)).check(tape);
  return differences.empty() ? "none" : differences[0].description;
}

TEST(Differential, NoticesEachWayOfBeingWrong) {
  EXPECT_EQ(difference("trap", "trap"), "none");
  EXPECT_EQ(difference("ret 1", "ret 2"), "gives 0x2, not 0x1");
  EXPECT_EQ(difference("trap", "ret 1"), "gives 0x1, not abort");
  EXPECT_EQ(difference("ret 1", "%p: ptr = load_imm 8\nstore [%p], i8 1 volatile\nret 1"),
            "gives memory, not 0x1");
  EXPECT_EQ(difference("ret 1", "^again:\nbr ^again"), "gives hang, not 0x1");
  EXPECT_EQ(difference("ret 1", "store [@state + 3], i8 1\nret 1"),
            "leaves a different byte at offset 3 of 'state'");
}

}  // namespace
}  // namespace lab::fuzz
