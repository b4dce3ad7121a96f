// What the evaluator tells its caller. The spec_* tables check the values of the ops.
#include "lab/differential/reference/reference.h"

#include <gtest/gtest.h>

#include "kit/ir/text.h"

namespace lab::reference {
namespace {

namespace abi = kit::abi;

/// The first line of `body` is line 3.
Result run(const std::string& body, const Options& options = {}, const std::string& rest = "") {
  const std::string text = "kir 1\nfunction @main() -> i64 {\n" + body + "\n}\n" + rest;
  return evaluate(kit::ir::parse(text, {"test.kir", abi::host_target().triple}), options);
}

TEST(Reference, StopsAtExactlyItsBudget) {
  const std::string three_steps = "nop\nnop\nret 7";
  EXPECT_EQ(run(three_steps, {.step_budget = 3}).value, 7);
  const Result result = run(three_steps, {.step_budget = 2});
  EXPECT_EQ(result.ending, Ending::OutOfBudget);
  EXPECT_EQ(result.cause.kind, "steps");
  EXPECT_EQ(result.steps, 2);
}

TEST(Reference, CountsByOpAndType) {
  OpCounts counts{};
  run("%a: i8 = iadd 1, 2\n%a = iadd %a, 3\n%b: i64 = iadd 1, 2\nret %b", {.counts = &counts});
  const auto& additions = counts[kit::to_index(kit::ir::Op::Iadd)];
  EXPECT_EQ(additions[kit::to_index(kit::ir::Type::I8)], 2);
  EXPECT_EQ(additions[kit::to_index(kit::ir::Type::I64)], 1);
}

TEST(Reference, EndlessRecursionIsNotTakenForAResult) {
  const Result result = run("%a: i64 = call @main()\nret %a");
  EXPECT_EQ(result.ending, Ending::OutOfBudget);
  EXPECT_EQ(result.cause.kind, "stack");
}

TEST(Reference, GoesOnPastAFailedCheckAndKeepsTheFirst) {
  const Result result = run("check sadd i8 127, i8 1\ncheck udiv i32 1, i32 0\nret 5");
  EXPECT_EQ(result.ending, Ending::Exit);
  EXPECT_EQ(result.value, 5);
  ASSERT_NE(result.first_fault(), nullptr);
  EXPECT_EQ(result.first_fault()->kind, "signed-overflow");
  EXPECT_EQ(result.first_fault()->file, "test.kir");
  EXPECT_EQ(result.first_fault()->line, 3);
}

TEST(Reference, ALocalIsUninitialisedAfterItsLastUse) {
  EXPECT_EQ(run("%a: i64 = load_imm 1\n%a = iadd %a!, %a\nret %a").value, 2);
  const Result result = run("%a: i64 = load_imm 1\ndiscard %a!\n%a = iadd %a, 1\nret %a");
  EXPECT_EQ(result.ending, Ending::Undefined);
  EXPECT_EQ(result.cause.kind, "uninitialised-read");
  EXPECT_EQ(result.cause.line, 5);
}

TEST(Reference, FollowsEachUninitialisedBit) {
  const auto with_mask = [](const std::string& mask) {
    return run(
        "local %a: i8\n%a = and %a, 0x0f\n%a = or %a, 0x01\n%b: i64 = sext %a\n"
        "%b = shl %b, 4\n%b = and %b, " +
        mask + "\nret %b");
  };
  EXPECT_EQ(with_mask("-225").value, 0x10);
  EXPECT_EQ(with_mask("0x20").ending, Ending::Undefined);
  EXPECT_EQ(with_mask("0x80").ending, Ending::Undefined);
}

TEST(Reference, DividesByZeroAsTheTargetDoes) {
  abi::Target target = abi::host_target();
  const auto divide = [&](const std::string& op, abi::DivideEdges edges) {
    target.divide_edges = edges;
    return run("%a: i64 = " + op + " 9, 0 target_div\nret %a", {.target = &target});
  };
  EXPECT_EQ(divide("sdiv", abi::DivideEdges::Fault).cause.kind, "arithmetic");
  EXPECT_EQ(divide("sdiv", abi::DivideEdges::QuotientZero).value, 0);
  EXPECT_EQ(divide("udiv", abi::DivideEdges::QuotientAllOnes).value, UINT64_MAX);
  EXPECT_EQ(divide("srem", abi::DivideEdges::QuotientAllOnes).value, 9);
  EXPECT_TRUE(divide("urem", abi::DivideEdges::QuotientZero).target_edge);

  const Result portable = run("%a: i64 = sdiv 9, 0\nret %a");
  EXPECT_EQ(portable.cause.kind, "abort");
  EXPECT_FALSE(portable.target_edge);
}

TEST(Reference, ConvertsANanAsTheTargetDoes) {
  abi::Target target = abi::host_target();
  const auto convert = [&](abi::ConvertEdges edges) {
    target.convert_edges = edges;
    return run("%x: f64 = load_const nan\n%a: i64 = ftoi_s %x target_ftoi\nret %a",
               {.target = &target});
  };
  EXPECT_EQ(convert(abi::ConvertEdges::Indefinite).value, uint64_t{1} << 63);
  EXPECT_EQ(convert(abi::ConvertEdges::Saturate).value, 0);
  EXPECT_EQ(convert(abi::ConvertEdges::SaturateNanHigh).value, INT64_MAX);
  EXPECT_TRUE(convert(abi::ConvertEdges::Saturate).target_edge);
}

TEST(Reference, TheOtherNanSignLastsThroughFurtherArithmetic) {
  const std::string nan = "%x: f64 = load_const 0.0\n%x = fdiv %x, %x\n%x = fadd %x, %x\n";
  const std::string sign = nan + "%a: i64 = bitcast %x\n%a = shr_u %a, 63\nret %a";
  EXPECT_NE(run(sign).value, run(sign, {.other_nan_sign = true}).value);
  EXPECT_EQ(run(sign).exposed_nan.value_or(Event()).line, 6);
  EXPECT_FALSE(run(nan + "%c: i1 = cmp une %x, %x\n%a: i64 = zext %c\nret %a").exposed_nan);
}

TEST(Reference, PrintsAnotherTargetsLongDouble) {
  abi::Target target = abi::host_target();
  target.long_double = kit::ir::Type::F128;
  const Result result =
      run("%text: ptr = addr_of [@text]\n%format: ptr = addr_of [@format]\n"
          "%x: f128 = load_const -2.5\n%n: i32 = call @sprintf(%text, %format, ..., %x)\nret 0",
          {.target = &target, .observed_symbol = "text"},
          "declare function @sprintf\ndata @text size=8 align=1\n"
          "data @format size=8 align=1 { \"%07.2Lf\" }\n");
  EXPECT_STREQ(reinterpret_cast<const char*>(result.observed_bytes.data()), "-002.50");
}

TEST(Reference, WhatItCannotFollowIsUnsupportedAndNotUndefined) {
  EXPECT_EQ(run("asm \"nop\"\nret 0").ending, Ending::Unsupported);
  EXPECT_EQ(run("%a: i32 = call @fork()\nret 0", {}, "declare function @fork\n").ending,
            Ending::Unsupported);
  const Result callback = run("%f: ptr = addr_of [@main]\n%p: ptr = call @signal(i32 2, %f)\nret 0",
                              {}, "declare function @signal\n");
  EXPECT_EQ(callback.ending, Ending::Unsupported);
}

}  // namespace
}  // namespace lab::reference
