// Verdicts that need a faulty or foreign lane of kit's own, which no command line can ask for.

#include "lab/differential/judge.h"

#include <gtest/gtest.h>

#include <cstdlib>

#include "kit/ir/text.h"
#include "kit/opt/optimize.h"
#include "lab/differential/lanes/kit_lanes.h"
#include "lab/differential/report/report.h"

namespace lab {
namespace {

namespace ir = kit::ir;
namespace opt = kit::opt;

/// Returns 12 ^ 10, which is 6. With `or` in place of `xor` it is 14.
constexpr std::string_view xor_program = R"(kir 1
data @input size=4 align=4 { "\x0c" }
function @bystander(%a: i32) -> i32 inline=never {
  ret %a
}
function @victim(%a: i32) -> i32 inline=never {
  %result: i32 = xor %a, 10
  ret %result
}
function @main() -> i32 {
  %value: i32 = load [@input] volatile
  %value = call @bystander(%value)
  %value = call @victim(%value)
  ret %value
}
)";

enum class Fault : uint8_t { WrongPass, CrashingPass, WrongBackEnd };

/// Spoils the first step on `victim`, and passes every step on to the judge's own observer.
class Saboteur final : public opt::Observer {
 public:
  Saboteur(Fault fault, opt::Observer* next) : fault_(fault), next_(next) {}

  void before_step(const opt::Step& step, const opt::Function& function,
                   const ir::Module& module) override {
    if (next_ != nullptr) {
      next_->before_step(step, function, module);
    }
  }

  void after_step(const opt::Step& step, opt::Function& function,
                  const ir::Module& module) override {
    if (step.function == "victim") {
      if (fault_ == Fault::CrashingPass) {
        std::abort();
      }
      for (const opt::NodeId id : function.nodes.ids()) {
        opt::Op& op = function.nodes[id].op;
        op = op == opt::Op::Xor ? opt::Op::Or : op;
      }
    }
    if (next_ != nullptr) {
      next_->after_step(step, function, module);
    }
  }

 private:
  Fault fault_;
  opt::Observer* next_;
};

class FaultyLane final : public Lane {
 public:
  explicit FaultyLane(Fault fault)
      : Lane({.name = "faulty",
              .engine = Engine::Native,
              .target = &kit::abi::host_target(),
              .level = 2}),
        fault_(fault) {}

  Outcome run(const Task& task, Sandbox& sandbox) const override {
    Saboteur saboteur(fault_, task.observer);
    Task spoiled = task;
    if (fault_ == Fault::WrongBackEnd) {
      for (ir::Function& function : task.tape->functions) {
        for (ir::Instruction& instruction : function.instructions) {
          instruction.op = instruction.op == ir::Op::Xor ? ir::Op::Or : instruction.op;
        }
      }
    } else {
      spoiled.observer = &saboteur;
    }
    return JitLane(traits()).run(spoiled, sandbox);
  }

 private:
  Fault fault_;
};

/// Runs a tape as a CPU with other edges would.
class ForeignLane final : public Lane {
 public:
  explicit ForeignLane(const kit::abi::Target& target)
      : Lane({.name = "foreign", .engine = Engine::Native, .target = &target}) {}

  Outcome run(const Task& task, Sandbox& sandbox) const override {
    Task foreign = task;
    foreign.imitated = traits().target;
    return ReferenceLane(traits()).run(foreign, sandbox);
  }
};

Judgement judge_with(std::unique_ptr<Lane> lane, std::string_view text, Settings settings = {}) {
  const ir::Tape tape =
      ir::parse(text, {.path = "test.kir", .triple = kit::abi::host_target().triple});
  Panel panel = make_panel({.names = {"ref", "jit-O0"}}, Language::Kir);
  panel.lanes.push_back(std::move(lane));
  return judge({.language = Language::Kir, .path = "test.kir", .tape = &tape}, panel, settings);
}

bool contains(const std::string& text, std::string_view part) {
  return text.find(part) != std::string::npos;
}

TEST(Blame, FindsThePassAndTheFunction) {
  const Judgement judgement =
      judge_with(std::make_unique<FaultyLane>(Fault::WrongPass), xor_program);
  EXPECT_EQ(judgement.verdict, Verdict::Mismatch);
  EXPECT_EQ(judgement.suspects, Words{"faulty"});
  EXPECT_EQ(judgement.lanes[0].outcome.code, 6);
  EXPECT_EQ(judgement.lanes[2].outcome.code, 14);
  ASSERT_TRUE(judgement.blame);
  EXPECT_EQ(judgement.blame->stage, Stage::Optimizer);
  EXPECT_EQ(judgement.blame->function, "victim");
  EXPECT_TRUE(contains(judgement.blame->before, " xor"));
  EXPECT_TRUE(contains(judgement.blame->after, " or"));

  const std::string report = render_text(judgement);
  EXPECT_TRUE(contains(report, "pass '" + judgement.blame->pass + "' on function 'victim'"));
  EXPECT_TRUE(contains(report, "\n  - ") && contains(report, "\n  + ")) << report;
  EXPECT_TRUE(report.ends_with("reproduce: kit-diff --lanes ref,faulty test.kir\n")) << report;
}

TEST(Blame, FindsAPassThatCrashes) {
  const Judgement judgement =
      judge_with(std::make_unique<FaultyLane>(Fault::CrashingPass), xor_program);
  EXPECT_EQ(judgement.lanes[2].outcome.status, Status::Crash);
  ASSERT_TRUE(judgement.blame);
  EXPECT_EQ(judgement.blame->function, "victim");
  EXPECT_EQ(judgement.blame->after, "");
}

TEST(Blame, FallsOnTheBackEndWhenNoPassIsNeeded) {
  const Judgement judgement =
      judge_with(std::make_unique<FaultyLane>(Fault::WrongBackEnd), xor_program);
  ASSERT_TRUE(judgement.blame);
  EXPECT_EQ(judgement.blame->stage, Stage::BackEnd);
}

TEST(Judge, SkipsTheCostlyStepsOnRequest) {
  const Judgement judgement =
      judge_with(std::make_unique<FaultyLane>(Fault::WrongPass), xor_program,
                 {.rerun = false, .explain = false, .blame = false});
  EXPECT_EQ(judgement.suspects, Words{"faulty"});
  EXPECT_FALSE(judgement.blame);
}

TEST(Judge, ComparesFinalMemory) {
  const Judgement judgement = judge_with(std::make_unique<FaultyLane>(Fault::WrongBackEnd), R"(kir 1
data @result size=4 align=4
function @main() {
  %value: i32 = xor 12, 10
  store [@result], %value
  ret
})");
  ASSERT_EQ(judgement.verdict, Verdict::Mismatch);
  EXPECT_EQ(judgement.cause->kind, "state");
  EXPECT_TRUE(contains(render_text(judgement), "\"result+0: 0e 00 00 00\""));
}

TEST(Judge, RanksAMismatchAboveWhatOnlyCLeavesUndefined) {
  constexpr std::string_view overflowing = R"(kir 1
function @main() -> i32 {
  check sadd i32 2147483647, i32 1
  %value: i32 = xor 12, 10
  ret %value
})";
  EXPECT_EQ(judge_with(std::make_unique<FaultyLane>(Fault::WrongBackEnd), overflowing).verdict,
            Verdict::Mismatch);
  // This fault needs a function `victim`, so here the lane is right.
  EXPECT_EQ(judge_with(std::make_unique<FaultyLane>(Fault::WrongPass), overflowing).verdict,
            Verdict::Undefined);
}

TEST(Judge, TracesADifferenceToATargetDefinedEdge) {
  kit::abi::Target target = kit::abi::host_target();
  target.divide_edges = kit::abi::DivideEdges::QuotientAllOnes;
  const Judgement judgement = judge_with(std::make_unique<ForeignLane>(target), R"(kir 1
function @main() -> i32 {
  %zero: i32 = load_imm 0
  %quotient: i32 = udiv 7, %zero target_div
  ret %quotient
})");
  ASSERT_EQ(judgement.verdict, Verdict::TargetDependent) << render_text(judgement);
  EXPECT_EQ(judgement.cause->kind, "target-edge");
  EXPECT_EQ(judgement.cause->line, 4U);
}

TEST(Words, SplitAsAShellWouldWithoutExpanding) {
  EXPECT_EQ(split_words(R"( cc  'a b'c "d \" e" f\ g '' $HOME;* )"),
            (Words{"cc", "a bc", "d \" e", "f g", "", "$HOME;*"}));
  const Words awkward = {"it's", "", "a\\b", "\"", "x y"};
  EXPECT_EQ(split_words(quote_words(awkward)), awkward);
}

}  // namespace
}  // namespace lab
