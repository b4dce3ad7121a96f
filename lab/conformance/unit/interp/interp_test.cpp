// What an embedder sees. How programs behave is tested from C, in lab/conformance/interp.
#include <gtest/gtest.h>

#include <array>
#include <bit>
#include <deque>

#include "kit/interp/program.h"
#include "kit/interp/stack.h"
#include "kit/ir/text.h"
#include "kit/support/diagnostic.h"

namespace kit::interp {
namespace {

using Words = std::vector<uint64_t>;

ir::Tape parse(const std::string& text) {
  return ir::parse("kir 1\n" + text, {.triple = abi::host_target().triple});
}

void add(Program& program, const std::string& text) {
  ir::Tape tape = parse(text);
  program.add(tape);
}

uint64_t wait_for_value() {
  return Stack::block_caller() ? 0 : 1000;
}

class TestHost final : public Host {
 public:
  void* resolve_symbol(std::string_view name) override {
    return name == "wait" ? reinterpret_cast<void*>(wait_for_value) : nullptr;
  }
  void* translate(uint64_t address, uint64_t size, bool is_write) override {
    const bool is_allowed = address <= memory.size() - size && !(is_write && address == 0);
    return is_allowed ? &memory[address] : nullptr;
  }

  std::array<uint8_t, 16> memory{7};
};

class Interpreter : public testing::TestWithParam<Dispatch> {
 protected:
  TestHost host;
  Options options{.dispatch = GetParam(), .host = &host};
};

INSTANTIATE_TEST_SUITE_P(, Interpreter, testing::Values(Dispatch::Threaded, Dispatch::Switch));

constexpr const char* waiting_sum = R"(
declare function @wait
function @sum(%total: i64) -> i64 {
  %first: i64 = call @wait()
  %second: i64 = call @wait()
  %total = iadd %total, %first
  %total = iadd %total, %second
  ret %total
})";

TEST_P(Interpreter, PassesWordsAndSharesData) {
  Program program(options);
  add(program, R"(
data @scale size=8 align=8
function @scaled(%x: f64) -> f64 {
  %scale: f64 = load [@scale]
  %x = fmul %x, %scale
  ret %x
}
function @negated(%x: i16) -> i16 {
  %x = neg %x
  ret %x
})");
  *static_cast<double*>(program.find_data("scale")) = 4;
  EXPECT_EQ(program.call("scaled", Words{std::bit_cast<uint64_t>(1.5)}).value,
            std::bit_cast<uint64_t>(6.0));
  EXPECT_EQ(program.call("negated", Words{1}).value, 0xffffU);
  EXPECT_THROW(program.call("negated"), Failure);
  EXPECT_THROW(program.call("absent"), Failure);
}

TEST_P(Interpreter, TheNewestFunctionWinsAndAFailedTapeChangesNothing) {
  Program program(options);
  add(program, "function @f() -> i32 {\n ret 1\n}");
  add(program, "function @f() -> i32 {\n ret 2\n}");
  add(program, "declare function @f\nfunction @g() -> i32 {\n %r: i32 = call @f()\n ret %r\n}");
  EXPECT_THROW(add(program, "declare function @h\nfunction @f() -> i32 {\n call @h()\n ret 3\n}"),
               Failure);
  EXPECT_EQ(program.call("f").value, 2U);
  EXPECT_EQ(program.call("g").value, 2U);
}

TEST_P(Interpreter, ManyStacksBlockAndResumeInTurn) {
  Program program(options);
  add(program, waiting_sum);
  std::deque<Stack> stacks;
  for (uint64_t number = 0; number < 1000; ++number) {
    stacks.emplace_back(4096).seed(*program.find_function("sum"), Words{number});
    ASSERT_EQ(stacks.back().resume().status, Status::Blocked);
  }
  for (Stack& stack : stacks) {
    ASSERT_EQ(stack.resume(20).status, Status::Blocked);
  }
  for (uint64_t number = 0; number < stacks.size(); ++number) {
    const Outcome outcome = stacks[number].resume(3);
    ASSERT_EQ(outcome.status, Status::Done);
    ASSERT_EQ(outcome.value, number + 23);
  }
  EXPECT_EQ(stacks.front().resume().status, Status::Error);
}

TEST_P(Interpreter, APlainCallCannotBlock) {
  Program program(options);
  add(program, waiting_sum);
  EXPECT_EQ(program.call("sum", Words{1}).value, 2001U);
}

TEST_P(Interpreter, ALoopStopsWhenItsStepsRunOut) {
  options.count_steps = true;
  Program program(options);
  add(program, R"(
function @collatz(%n: i64) -> i64 {
  %steps: i64 = load_imm 0
^again:
  %steps = iadd %steps, 1
  %odd = and %n, 1
  cmp_branch eq %odd, 0, ^halve
  %n = imul %n, 3
  %n = iadd %n, 1
  br ^again
^halve:
  %n = shr_u %n, 1
  cmp_branch ne %n, 1, ^again
  ret %steps
})");
  Stack stack(4096);
  stack.seed(*program.find_function("collatz"), Words{27});
  Outcome outcome{.status = Status::Blocked};
  int slices = 0;
  for (; outcome.status == Status::Blocked; ++slices) {
    stack.limit_steps(10);
    outcome = stack.resume();
  }
  EXPECT_EQ(outcome.value, 111U);
  EXPECT_GE(slices, 10);
}

TEST_P(Interpreter, AStackCanBeSeededAgainAfterItOverflows) {
  Program program(options);
  add(program, R"(
function @factorial(%n: i64) -> i64 {
  cmp_branch eq %n, 1, ^one
  %less = isub %n, 1
  %rest: i64 = call @factorial(%less)
  %n = imul %n, %rest
^one:
  ret %n
})");
  Stack stack(8192);
  stack.seed(*program.find_function("factorial"), Words{100000});
  const Outcome overflow = stack.resume();
  EXPECT_EQ(overflow.trap, TrapKind::StackOverflow);
  EXPECT_EQ(overflow.backtrace.at(0).function, "factorial");
  stack.seed(*program.find_function("factorial"), Words{5});
  EXPECT_EQ(stack.resume().value, 120U);
}

TEST_P(Interpreter, TheHostCanConfineMemory) {
  options.translate_addresses = true;
  Program program(options);
  add(program, R"(
function @copy(%to: ptr, %from: ptr) {
  %word: i32 = load [%from]
  store [%to], %word
  ret
})");
  EXPECT_EQ(program.call("copy", Words{12, 0}).status, Status::Done);
  EXPECT_EQ(host.memory[12], 7);
  EXPECT_EQ(program.call("copy", Words{4, 13}).trap, TrapKind::Memory);
  EXPECT_EQ(program.call("copy", Words{0, 4}).trap, TrapKind::Memory);
}

TEST(EntryPoints, AreReusedOnceTheirProgramIsGone) {
  constexpr int functions = 500;
  std::string text;
  std::string table = "data @table size=" + std::to_string(8 * functions) + " align=8 {\n";
  for (int number = 0; number < functions; ++number) {
    const std::string name = "@f" + std::to_string(number);
    text += "function " + name + "() -> i32 {\n ret " + std::to_string(number) + "\n}\n";
    table += name + "\n";
  }
  ir::Tape tape = parse(text + table + "}\n");
  for (int round = 0; round < 70; ++round) {
    Program program;
    program.add(tape, {.level = 0});
    ASSERT_EQ(static_cast<int (**)()>(program.find_data("table"))[round](), round);
  }
}

}  // namespace
}  // namespace kit::interp
