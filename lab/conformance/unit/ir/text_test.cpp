// The `.kir` printer and parser, and the page that describes them.
#include <gtest/gtest.h>

#include <random>
#include <set>
#include <string>

#include "kit/ir/verifier.h"
#include "kit/support/file.h"
#include "lab/conformance/unit/ir/parsing.h"

namespace kit::ir {
namespace {

/// Uses every op and every piece of syntax, as the printer writes them.
std::string everything() {
  return read_file(KIT_ROOT "/lab/conformance/unit/ir/Inputs/everything.kir");
}

UInt128 constant_bits(const std::string& type, const std::string& literal) {
  const Tape tape = parse_text(in_function("%x: " + type + " = load_const " + literal));
  const auto operands = tape.functions[0].instructions[0].operands;
  return UInt128{static_cast<uint64_t>(operands[2].value())} << 64 |
         static_cast<uint64_t>(operands[1].value());
}

TEST(Text, PrintsWhatItParsed) {
  EXPECT_EQ(print(parse_text(everything())), everything());
}

TEST(Text, TheSampleHasEveryOp) {
  std::set<Op> seen;
  for (const Function& function : parse_text(everything()).functions) {
    for (const Instruction& instruction : function.instructions) {
      seen.insert(instruction.op);
    }
  }
  for (unsigned op = 0; op < op_count; ++op) {
    EXPECT_TRUE(seen.contains(static_cast<Op>(op))) << op_infos[op].spelling;
  }
}

TEST(Text, ReplayRecordsTheSameTape) {
  EXPECT_EQ(print(clone(parse_text(everything()))), everything());
}

TEST(Text, ReadsOperandsIntoTheirFields) {
  const Tape tape = parse_text(in_function("store [%p + %n!*4 - 8], i16 0xffff volatile align=2"));
  const Instruction& store = tape.functions[0].instructions[0];
  const Operand base = Operand::local(Type::Ptr, LocalId{3});
  const Operand index = Operand::local(Type::I64, LocalId{2}).as_last_use();
  EXPECT_EQ(store.op, Op::Store);
  EXPECT_EQ(store.operands[0], Operand::indirect(base, -8).with_index(index, 2));
  EXPECT_EQ(store.operands[1], Operand::immediate(Type::I16, -1));
  EXPECT_EQ(store.flags, Flags(Flag::Volatile));
  EXPECT_EQ(store.alignment, 2U);
}

TEST(Text, InfersWhatAWriterLeavesOut) {
  const Tape tape = parse_text(R"(
    ; A comment may come first.
    kir 1
    alias @second = @first
    alias @first = @table
    function @f(%a: i32) -> i64 internal {
      %sum = iadd 1, %a  ; typed by its source
      %wide = call @g() -> i64
      br ^end
    ^end:
      ret 7
    }
    function @g() -> i64 {
      trap
    }
    data @table { i16 -2, zero 2, f32 1.0, @f }
  )");
  EXPECT_EQ(print(tape, {.locations = false}), R"(kir 1
target "callers-target"

declare data @second
declare data @first
declare data @table
declare function @f internal
declare function @g

alias @second = @first
alias @first = @table

function @f(%a: i32) -> i64 {
  %sum: i32 = iadd 1, %a
  %wide: i64 = call @g()
  br ^1
^1:
  ret 7
}

function @g() -> i64 {
  trap
}

data @table size=16 align=8 {
  "\xfe\xff\0\0\0\0\x80?"
  @f
}
)");
  EXPECT_TRUE(tape.functions[0].locals[LocalId{1}].never_addressed);
}

TEST(Text, AnInstructionWithNoLocationIsAtItsOwnLine) {
  const Tape tape = parse_text("kir 1\nfunction @f() {\n\n    nop\n  nop at \"a.c\":9:2\n  ret\n}");
  const std::vector<Instruction>& code = tape.functions[0].instructions;
  EXPECT_EQ(tape.module.files()[code[0].location.file], "test.kir");
  EXPECT_EQ(code[0].location, (SourceLocation{4, 5, code[0].location.file}));
  EXPECT_EQ(tape.module.files()[code[1].location.file], "a.c");
  EXPECT_EQ(code[2].location, (SourceLocation{9, 2, code[1].location.file}));
}

TEST(Text, FloatLiteralsHaveExactBits) {
  EXPECT_EQ(constant_bits("f32", "0.1"), 0x3dcccccdU);
  EXPECT_EQ(constant_bits("f64", "-0x1.8p+1"), 0xc008000000000000U);
  EXPECT_EQ(constant_bits("f64", "-0"), 0x8000000000000000U);
  EXPECT_EQ(constant_bits("f32", "-nan"), 0xffc00000U);
  EXPECT_EQ(constant_bits("f80", "1"), UInt128{0x3fff} << 64 | uint64_t{1} << 63);
  EXPECT_EQ(constant_bits("f128", "0x1p-16494"), 1U);
}

TEST(Text, AnyConstantSurvivesPrinting) {
  std::mt19937_64 random(1);
  for (int round = 0; round < 400; ++round) {
    const Type type = static_cast<Type>(to_index(Type::I128) + round % 5);
    const UInt128 bits = (UInt128{random()} << 64 | random()) >> (128 - bit_width(type));
    Tape tape = parse_text(in_function("%x: " + std::string(spelling(type)) + " = load_const 0"));
    Instruction& load = tape.functions[0].instructions[0];
    const Operand operands[] = {load.operands[0], Operand::immediate(Type::I64, bits),
                                Operand::immediate(Type::I64, bits >> 64)};
    load.operands = operands;
    const Tape again = parse_text(print(tape));
    EXPECT_EQ(again.functions[0].instructions[0].operands[1], operands[1]) << print(tape);
    EXPECT_EQ(again.functions[0].instructions[0].operands[2], operands[2]) << print(tape);
  }
}

TEST(Text, ReadsFilesAsPeopleSaveThem) {
  std::string windows = "\xef\xbb\xbf";
  std::string old_mac;
  std::string utf16 = "\xff\xfe";
  for (char byte : everything()) {
    windows += byte == '\n' ? "\t\f; caf\xe9\r\n" : std::string(1, byte);
    old_mac += byte == '\n' ? '\r' : byte;
    utf16 += {byte, '\0'};
  }
  old_mac.pop_back();
  for (const std::string& text : {windows, old_mac, utf16}) {
    EXPECT_EQ(print(parse_text(text)), everything());
  }
}

TEST(Text, NamesEachMistakeAndItsPlace) {
  const std::pair<std::string, std::string> cases[] = {
      {"", "1:1: expected 'kir 1', which starts every .kir file, but found the end of the file"},
      {"kir 2", "1:5: kir version 2 is not supported"},
      {"kir 1\n// note", "2:1: unexpected character \"/\"; a comment starts with ';'"},
      {"kir 1\nasm \"open\n", "2:5: this string has no closing quote"},
      {"kir 1\nasm \"\\xg0\"", "2:6: expected one of the escapes"},
      {"kir 1\ndata @a { @b }", "2:11: @b is neither defined nor declared"},
      {"kir 1\ndata @a { ^b }", "2:11: data that holds a label belongs inside"},
      {"kir 1\ndata @a { zero 0x10000000000, i8 1 }", "2:36: more than 512 MiB"},
      {"kir 1\ndeclare function @a\ndata @a", "3:6: @a was declared as function"},
      {"kir 1\nfunction @f(%a: $pair)", "2:17: type $pair is not defined above"},
      {"kir 1\nfunction @f() {\nret\n", "4:1: expected an instruction, but found the end of the"},
      {in_function("%x = frob %a"), "3:6: there is no op 'frob'"},
      {in_function("%x = iadd %b, 1"), "3:11: %b is not declared above"},
      {in_function("%x = iadd %a"), "3:13: expected ',', but found the end of the line"},
      {in_function("iadd %a, %a"), "3:1: iadd has 1 result, not 0"},
      {in_function("%x = sext %a"), "3:1: nothing gives %x a type"},
      {in_function("%a: i64 = load [%p]"), "3:1: %a was declared with another type"},
      {in_function("local %a: i32"), "3:7: %a is declared twice"},
      {in_function("%x: i8 = load_imm 256"), "3:19: this integer does not fit i8"},
      {in_function("%x: i8 = load_imm -129"), "3:19: this integer does not fit i8"},
      {in_function("%f = fadd %f, 1"), "3:15: only integers and pointers have immediates"},
      {in_function("store [%p], 1"), "3:13: nothing gives this integer a type"},
      {in_function("%a = load [%p + %n*3]"), "3:20: a scale is 1, 2, 4 or 8"},
      {in_function("%a = load [%p + 2147483648]"), "3:17: a displacement must fit"},
      {in_function("%c = cmp less %a, 1"), "3:10: expected one of eq, ne, lt_s"},
      {in_function("fence"), "3:6: expected 'order='"},
      {in_function("br ^away"), "3:4: label ^away is never placed"},
      {in_function("break_to #away"), "3:10: scope #away does not begin above"},
      {in_function("nop\n  %a = iadd %a, %n"),
       "4:3: malformed IR in @f, instruction 2 (%a = iadd %a, %n): operand 2 is i64, and must be "
       "i32 [width]"},
      {"kir 1\n\ndata @a align=3",
       "3:1: malformed IR in @a: the alignment 3 is not a power of two"},
      {in_function("nop\ndata @inner align=3"), "4:1: malformed IR in @inner"},
      {"kir 1\ntype $t size=1 align=1 { 0: i16 }", "2:6: malformed IR in type $1"},
  };
  for (const auto& [text, expected] : cases) {
    EXPECT_EQ(error_of([&] { parse_text(text); }).substr(0, expected.size()), expected) << text;
  }
}

/// Whatever a damaged file holds, it is refused at a place, or it reads and prints consistently.
TEST(Text, SurvivesDamage) {
  const std::string original = everything();
  std::mt19937 random(1);
  int accepted = 0;
  for (int round = 0; round < 3000; ++round) {
    std::string text = original;
    const size_t place = random() % text.size();
    text.replace(place, random() % 4, original.substr(random() % original.size(), random() % 6));
    std::string printed;
    const std::string error = error_of([&] { printed = print(parse_text(text)); });
    if (error.empty()) {
      ++accepted;
      ASSERT_EQ(print(parse_text(printed)), printed);
    } else {
      ASSERT_FALSE(error.starts_with("0:")) << error;
    }
  }
  EXPECT_GT(accepted, 100);
}

}  // namespace
}  // namespace kit::ir
