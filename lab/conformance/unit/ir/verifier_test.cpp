// A malformed tape for each rule of the verifier.
#include "kit/ir/verifier.h"

#include <gtest/gtest.h>

#include <random>
#include <set>
#include <vector>

#include "kit/support/file.h"
#include "lab/conformance/unit/ir/parsing.h"

namespace kit::ir {
namespace {

struct Refusal {
  Rule rule;
  /// Part of the message.
  const char* problem;
  std::string text;
  /// Makes the fault that no text can spell, in a well-formed `text`.
  void (*damage)(Tape&) = nullptr;
};

std::string file(const std::string& items) {
  return "kir 1\n" + items;
}

std::string body(const std::string& statements) {
  return in_function(statements) + "declare function @g\ndeclare thread_local @t\n";
}

Instruction& first(Tape& tape) {
  return tape.functions[0].instructions[0];
}

void set_operand(Tape& tape, Instruction& instruction, size_t index, Operand operand) {
  const std::span<Operand> operands = tape.arena.copy(instruction.operands);
  operands[index] = operand;
  instruction.operands = operands;
}

void set_operand(Tape& tape, size_t index, Operand operand) {
  set_operand(tape, first(tape), index, operand);
}

void drop_operand(Tape& tape) {
  first(tape).operands = first(tape).operands.first(first(tape).operands.size() - 1);
}

std::vector<Refusal> definition_refusals() {
  return {
      {Rule::Aggregate, "ends outside", file("type $t size=8 align=4 { 4: i64 }")},
      {Rule::Aggregate, "a leaf is", file("type $t size=8 align=4 { 0: i1 }")},
      {Rule::Alignment, "is 0", file("type $t size=8 align=0")},
      {Rule::Alignment, "3 is not a power", file("function @f() align=3 {\nret\n}")},
      {Rule::Alignment, "at most 256 MiB", file("data @d align=0x20000000 { i8 1 }")},
      {Rule::Aggregate, "2^63 or more", file("type $t size=0x8000000000000000 align=8")},
      {Rule::Data, "2^63 or more", file("data @d size=0xffffffffffffffff")},
      {Rule::Symbol, "empty", file("declare data @\"\"")},
      {Rule::Symbol, "zero byte", file("declare data @\"a\\0\"")},
      {Rule::Symbol, "cannot be common", file("declare function @f common")},
      {Rule::Signature, "parameter cannot be i1", file("function @f(%a: i1) {\nret\n}")},
      {Rule::Signature, "result cannot be valist", file("function @f() -> valist {\ntrap\n}")},
      {Rule::Signature, "only an integer", file("function @f(%a: f32 sext) {\nret\n}")},
      {Rule::Signature, "another type", body("nop"),
       [](Tape& tape) { tape.functions[0].locals[LocalId{1}].type = Type::I8; }},
      {Rule::Signature, "another number", body("nop"),
       [](Tape& tape) { --tape.functions[0].parameter_count; }},
      {Rule::Definition, "twice", file("data @a\ndata @a")},
      {Rule::Definition, "priority", file("function @f() constructor=65536 {\nret\n}")},
      {Rule::Definition, "defined as data", file("data @a"),
       [](Tape& tape) { tape.module.symbol(SymbolId{1}).kind = SymbolKind::Function; }},
      {Rule::Definition, "defined as a function", body("nop"),
       [](Tape& tape) { tape.module.symbol(SymbolId{1}).kind = SymbolKind::Data; }},
      {Rule::Data, "more bytes", file("data @a size=1 { i16 1 }")},
      {Rule::Data, "ends outside", file("data @a size=7 { @a }")},
      {Rule::Data, "only zeros", file("data @a common { i8 1 }")},
      {Rule::Data, "no constant address", file("thread_local @t\ndata @a { @t }")},
      {Rule::Data, "overlap", file("data @a { @a, @a }"),
       [](Tape& tape) {
         const std::span<DataRelocation> pointers = tape.arena.copy(tape.data[0].relocations);
         pointers[1].offset = 4;
         tape.data[0].relocations = pointers;
       }},
      {Rule::Alias, "not defined here", file("declare data @b\nalias @a = @b")},
      {Rule::Alias, "cycle", file("alias @a = @b\nalias @b = @c\nalias @c = @b")},
      {Rule::Alias, "common", file("data @b common\nalias @a = @b")},
      {Rule::Alias, "thread-local", file("declare data @a\nthread_local @b\nalias @a = @b")},
      {Rule::Local, "void", body("local %x: void")},
      {Rule::Local, "register type", body("local %x: i128 unaddressed")},
  };
}

std::vector<Refusal> operand_refusals() {
  return {
      {Rule::UnknownId, "no such op", body("nop"), [](Tape& tape) { first(tape).op = Op{255}; }},
      {Rule::UnknownId, "no such symbol", body("%p = addr_of @g"),
       [](Tape& tape) { set_operand(tape, 1, Operand::global(SymbolId::None)); }},
      {Rule::UnknownId, "no such signature", body("call @g()"),
       [](Tape& tape) { first(tape).reference = 99; }},
      {Rule::UnknownId, "no file", body("nop"),
       [](Tape& tape) { first(tape).location.file = FileId{9}; }},
      {Rule::Local, "not declared", body("%a = neg %a"),
       [](Tape& tape) { set_operand(tape, 1, Operand::local(Type::I32, LocalId{5})); }},
      {Rule::Local, "other than its own", body("%a = neg %a"),
       [](Tape& tape) { set_operand(tape, 1, Operand::local(Type::I32, LocalId{2})); }},
      {Rule::Local, "promised", body("local %x: i8 unaddressed\n%p = addr_of [&%x]")},
      {Rule::Alignment, "power of two", body("%p = alloca 8 align=12")},
      {Rule::Attribute, "flag", body("%a = iadd %a, 1 target_div")},
      {Rule::Attribute, "no alignment", body("nop align=4")},
      {Rule::Attribute, "no memory order", body("%a = load [%p] order=acquire")},
      {Rule::Attribute, "variant", body("nop"), [](Tape& tape) { first(tape).variant = 1; }},
      {Rule::OperandCount, "2 operands, not 3", body("%a = iadd %a, 1"), drop_operand},
      {Rule::OperandKind, "result must be a local", body("%a = neg %a"),
       [](Tape& tape) { set_operand(tape, 0, Operand::immediate(Type::I32, 1)); }},
      {Rule::OperandKind, "last use", body("%a = neg %a"),
       [](Tape& tape) { set_operand(tape, 0, first(tape).operands[0].as_last_use()); }},
      {Rule::OperandKind, "have immediates", body("%f = fneg %f"),
       [](Tape& tape) { set_operand(tape, 1, Operand::immediate(Type::F64, 1)); }},
      {Rule::OperandKind, "must be an address", body("%a = load %p")},
      {Rule::OperandKind, "must be an immediate", body("agg_set [%p], 0, %n")},
      {Rule::OperandKind, "must be a label", body("br @g")},
      {Rule::OperandKind, "argument 1 must be a local", body("call @g(@g)")},
      {Rule::OperandType, "cannot be f64", body("%f = iadd %f, %f")},
      {Rule::OperandType, "cannot be i1", body("%c: i1 = load [%p]")},
      {Rule::OperandType, "must be i1", body("%a = cmp eq %a, 1")},
      {Rule::OperandType, "must be ptr", body("call %n()")},
      {Rule::OperandType, "this check", body("check ftoi_s %a, 0")},
      {Rule::Address, "must be a ptr", body("%a = load [%n]")},
      {Rule::Address, "as wide as a pointer", body("%a = load [%p + %a]")},
      {Rule::Address, "scale", body("%a = load [%p + %n*16]")},
      {Rule::Address, "takes no index", body("%a = load [@g + %n]")},
      {Rule::Address, "thread-local", body("%a = load [@t]")},
      {Rule::Address, "thread-local", body("%p = tls_addr_of @g")},
      {Rule::Address, "never in memory", body("local %c: i1\n%p = addr_of [&%c]")},
      {Rule::Address, "last use", body("%p = addr_of [&%a!]")},
      {Rule::Address, "displacement", body("call [@g + 1]()")},
      {Rule::Address, "displacement", body("lifetime_end [&%a + 1]")},
      {Rule::Width, "must be i32", body("%a = shl %a, %n")},
      {Rule::Width, "must be i32", body("check sadd %a, %n")},
      {Rule::Width, "wider", body("%a = sext %a")},
      {Rule::Width, "narrower", body("%n = trunc %a")},
      {Rule::Width, "size of the source", body("%a = bitcast %f")},
      {Rule::Condition, "f64", body("%c = cmp eq %f, %f")},
      {Rule::Condition, "i32", body("%c = cmp olt %a, 1")},
      {Rule::Condition, "i1", body("%c = cmp lt_u i1 0, 1")},
      {Rule::Constant, "negative", body("agg_copy [%p], [%p], -1")},
      {Rule::Constant, "more bits", body("%f = load_const 1"),
       [](Tape& tape) { set_operand(tape, 2, Operand::immediate(Type::I64, 1)); }},
  };
}

std::vector<Refusal> family_refusals() {
  return {
      {Rule::BitField, "outside", body("%a = bitfield_load [%p] offset=4 width=5 unit=1")},
      {Rule::BitField, "wider", body("bitfield_store [%p], %a offset=0 width=33 unit=8")},
      {Rule::MemoryOrder, "load", body("%a = atomic_load [%p] order=release")},
      {Rule::MemoryOrder, "store", body("atomic_store [%p], %a order=acq_rel")},
      {Rule::MemoryOrder, "release",
       body("%a = atomic_cas [%p], 1, 2 order=seq_cst failure=release")},
      {Rule::MemoryOrder, "stronger",
       body("%a = atomic_cas [%p], 1, 2 order=relaxed failure=acquire")},
      {Rule::Label, "twice", body("^x:\n^x:")},
      {Rule::Label, "never placed", body("^x:\nbr ^x"), [](Tape& tape) { first(tape) = {}; }},
      {Rule::Label, "its data", body("^x:\ndata @d { ^x }"), [](Tape& tape) { first(tape) = {}; }},
      {Rule::Label, "not one of", body("br ^x\n^x:"),
       [](Tape& tape) { set_operand(tape, 0, Operand::label(LabelId{2})); }},
      {Rule::OperandCount, "no label", body("indirect_branch %p { }")},
      {Rule::Scope, "never ends", body("scope_begin block #a")},
      {Rule::Scope, "inner", body("scope_begin block #a\nscope_begin block #b\nscope_end #a")},
      {Rule::Scope, "enclose", body("scope_begin block #a\nscope_end #a\nbreak_to #a")},
      {Rule::Scope, "only a loop", body("scope_begin block #a\ncontinue_to #a\nscope_end #a")},
      {Rule::Scope, "numbered", body("scope_begin block #a\nscope_end #a"),
       [](Tape& tape) { set_operand(tape, 0, Operand::scope(ScopeId{2})); }},
      {Rule::Switch, "value -1", body("^x:\nswitch %a { -1: ^x, 5: ^x, 0xffffffff: ^x }")},
      {Rule::Width, "must be i32", body("^x:\nswitch %a { i8 1: ^x }")},
      {Rule::OperandCount, "no label", body("switch %a { 1: ^x }\n^x:"), drop_operand},
      {Rule::Call, "argument 1 is i32", body("call @g(i64 %a)")},
      {Rule::Call, "0 arguments", body("call @g(%a)"), drop_operand},
      {Rule::Call, "must be i64", body("%a = call @g() -> i64")},
      {Rule::Call, "must be i64", body("call @g() -> i64")},
      {Rule::Call, "no result", body("%a = call @g() tail")},
      {Rule::Call, "what its caller does", body("call @g() -> i32 tail")},
      {Rule::Call, "twice", body("call @g() tail returns_twice")},
      {Rule::Signature, "variadic argument cannot be i8", body("call @g(..., i8 1)")},
      {Rule::Return, "returns i32 from", body("ret %a")},
      {Rule::Return, "returns void from", file("function @f() -> i32 {\nret\n}")},
      {Rule::Varargs, "not variadic", body("va_start %p")},
      {Rule::Assembly, "follows an input", body("asm \"\" (\"r\" %a, \"=r\" %a)")},
      {Rule::Assembly, "in number", body("asm \"\" (\"r\" %a)"), drop_operand},
      {Rule::OperandKind, "a local or an address", body("asm \"\" (\"=r\" i32 1)")},
      {Rule::Terminator, "no instructions", file("function @f() {\n}")},
      {Rule::Terminator, "run past", file("function @f() {\nbr ^x\nret\n^x:\n}")},
      {Rule::Terminator, "run past", file("function @f() {\n^x:\nswitch i8 1 { 1: ^x }\n}")},
      {Rule::Terminator, "run past",
       file("function @f() {\nscope_begin loop #a\nbreak_to #a\nscope_end #a\n}")},
  };
}

std::vector<Refusal> all_refusals() {
  std::vector<Refusal> all;
  for (const auto& group : {definition_refusals(), operand_refusals(), family_refusals()}) {
    all.insert(all.end(), group.begin(), group.end());
  }
  return all;
}

TEST(Verifier, RefusesEachMalformedTape) {
  for (const Refusal& refusal : all_refusals()) {
    Tape tape = parse_text(refusal.text, refusal.damage != nullptr);
    if (refusal.damage != nullptr) {
      refusal.damage(tape);
    }
    const std::optional<Violation> violation = find_violation(tape);
    ASSERT_TRUE(violation) << refusal.text;
    EXPECT_EQ(violation->rule, refusal.rule) << violation->message;
    EXPECT_NE(violation->message.find(refusal.problem), std::string::npos) << violation->message;
  }
}

TEST(Verifier, EveryRuleHasAMalformedTape) {
  std::set<Rule> tested;
  for (const Refusal& refusal : all_refusals()) {
    tested.insert(refusal.rule);
  }
  for (size_t rule = 0; rule < rule_spellings().size(); ++rule) {
    EXPECT_TRUE(tested.contains(static_cast<Rule>(rule))) << rule_spellings()[rule];
  }
}

TEST(Verifier, AllowsAnEndThatNoPathReaches) {
  for (const std::string statements :
       {"ret\nnop", "ret\n^unused:", "%p = load_label_addr ^x\ntrap\n^x:",
        "scope_begin loop #a\ncontinue_to #a\nscope_end #a"}) {
    const Tape tape = parse_text(file("function @f() {\n" + statements + "\n}"), false);
    EXPECT_FALSE(find_violation(tape)) << statements;
  }
}

TEST(Verifier, ReportsAtTheSourceLocation) {
  const Tape tape = parse_text(body("%a = sext %a at \"a.c\":12:7"), false);
  EXPECT_TRUE(error_of([&] { verify(tape); }).starts_with("12:7: malformed IR in @f"));
}

/// A tape that passes must also survive its text form, which fails if a field goes unchecked.
TEST(Verifier, JudgesAnyTape) {
  const Tape original =
      parse_text(read_file(KIT_ROOT "/lab/conformance/unit/ir/Inputs/everything.kir"));
  std::mt19937 random(1);
  const auto pick = [&](auto& list) -> auto& { return list[random() % list.size()]; };
  int refused = 0;
  for (int round = 0; round < 5000; ++round) {
    Tape tape = clone(original);
    Instruction& victim = pick(pick(tape.functions).instructions);
    const Instruction& donor = pick(pick(tape.functions).instructions);
    if (round % 4 == 0) {
      victim.op = static_cast<Op>(random() % (op_count + 1));
    } else if (victim.operands.empty() || donor.operands.empty() || round % 16 == 1) {
      victim.operands = donor.operands;
    } else {
      set_operand(tape, victim, random() % victim.operands.size(), pick(donor.operands));
    }
    const std::string text = print(tape);
    if (find_violation(tape)) {
      ++refused;
    } else {
      ASSERT_EQ(print(parse_text(text)), text);
    }
  }
  EXPECT_GT(refused, 2500);
  EXPECT_LT(refused, 4900);
}

}  // namespace
}  // namespace kit::ir
