// Parses one instruction, in the shape that its row of the op table gives. Whatever can be
// recorded is accepted here, and left for the verifier to judge.
#include <fmt/core.h>

#include <algorithm>

#include "kit/ir/slots.h"
#include "kit/ir/text/parser.h"

namespace kit::ir::text {

namespace {

tsl::robin_map<std::string_view, Op> make_op_index() {
  tsl::robin_map<std::string_view, Op> index;
  for (unsigned number = 0; number < op_count; ++number) {
    index.emplace(op_infos[number].spelling, static_cast<Op>(number));
  }
  return index;
}

}  // namespace

// instruction = ^name ":" [location]
//             | [results "="] op [variant] [operands] [rest] {attribute} [location]
void Parser::instruction() {
  const Position start = in_.peek().position;
  results_.clear();
  sources_.clear();
  if (in_.at(TokenKind::Label)) {
    sources_.push_back({Operand::label(label())});
    in_.expect(":");
    emit({.op = Op::Label}, start);
    return;
  }
  if (in_.at(TokenKind::Local)) {
    results();
  }
  Instruction parsed{.op = op()};
  const Format& format = info(parsed.op).format;
  const auto required = std::count_if(format.slots().begin(), format.slots().end(), [](Slot slot) {
    return slot.role == Role::Result && !slot.optional;
  });
  if (results_.size() > format.result_count || std::ssize(results_) < required) {
    in_.fail(start, fmt::format("{} has {} result{}, not {}", info(parsed.op).spelling,
                                format.result_count, format.result_count == 1 ? "" : "s",
                                results_.size()));
  }
  if (format.variant != VariantKind::None) {
    parsed.variant = in_.expect_word<uint8_t>(variant_spellings(format.variant));
  }
  if (parsed.op == Op::LoadConst) {
    constant_operands();
  } else {
    fixed_operands(parsed.op);
  }
  remaining_operands(parsed);
  attributes(parsed);
  emit(parsed, start);
}

// results = %name [":" type] {"," %name [":" type]}
void Parser::results() {
  do {
    Result result{in_.expect(TokenKind::Local, "a local such as %name")};
    if (in_.accept(":")) {
      result.type = type();
    }
    const auto found = function_->local_ids.find(result.name.spelling);
    if (found != function_->local_ids.end()) {
      const Type declared = function_->locals[found->second].type;
      if (result.type != Type::Void && result.type != declared) {
        in_.fail(result.name.position,
                 fmt::format("{} was declared with another type", result.name.spelling));
      }
      result.type = declared;
    }
    results_.push_back(result);
  } while (in_.accept(","));
  in_.expect("=");
}

Op Parser::op() {
  static const tsl::robin_map<std::string_view, Op> index = make_op_index();
  const Token word = in_.expect(TokenKind::Word, "an instruction");
  const auto found = index.find(word.spelling);
  if (found == index.end()) {
    in_.fail(word.position, fmt::format("there is no op '{}'", word.spelling));
  }
  return found->second;
}

// operand = local | [type] integer | address | @name | ^name | #name
Parser::PendingOperand Parser::operand(Op op) {
  switch (in_.peek().kind) {
    case TokenKind::Local:
      return {local()};
    case TokenKind::Symbol:
      return {Operand::global(symbol())};
    case TokenKind::Label:
      return {Operand::label(label())};
    case TokenKind::Scope:
      return {scope(op == Op::ScopeBegin)};
    default:
      break;
  }
  if (in_.at("[")) {
    return {address()};
  }
  if (const std::optional<Type> stated = accept_type()) {
    return {immediate(integer(), *stated)};
  }
  if (!in_.at(TokenKind::Number) && !in_.at("-")) {
    in_.fail_expected("an operand");
  }
  return {.untyped = integer()};
}

/// An operand in a place that implies no type.
Operand Parser::typed_operand() {
  const PendingOperand pending = operand(Op::Nop);
  return pending.untyped ? immediate(*pending.untyped, Type::Void) : pending.operand;
}

/// Whether what comes is an operand, as opposed to an attribute or the end of the line.
bool Parser::at_operand() const {
  if (!in_.at(TokenKind::Word)) {
    return !in_.at_line_end();
  }
  for (uint32_t index = 0; index < to_index(Type::FirstAggregate); ++index) {
    if (in_.at(spelling(static_cast<Type>(index)))) {
      return true;
    }
  }
  return false;
}

// operands = operand {"," operand}
void Parser::fixed_operands(Op op) {
  const Format& format = info(op).format;
  for (const Slot slot : format.slots().subspan(format.result_count)) {
    const bool is_first = sources_.empty();
    if (slot.optional && !(is_first ? at_operand() : in_.at(","))) {
      sources_.emplace_back();
      continue;
    }
    if (!is_first) {
      in_.expect(",");
    }
    sources_.push_back(operand(op));
  }
}

void Parser::constant_operands() {
  const Result& result = results_[0];
  if (result.type < Type::I1 || result.type > Type::Ptr) {
    in_.fail(result.name.position,
             fmt::format("a constant needs a type, as in '{}: f64'", result.name.spelling));
  }
  const UInt128 bits = constant(result.type);
  sources_.push_back({Operand::immediate(Type::I64, static_cast<int64_t>(bits))});
  sources_.push_back({Operand::immediate(Type::I64, static_cast<int64_t>(bits >> 64))});
}

// rest = arguments | "{" {operand ":" ^name} "}" | "{" {^name} "}" | assembly
void Parser::remaining_operands(Instruction& instruction) {
  switch (info(instruction.op).format.rest) {
    case Rest::None:
      break;
    case Rest::Arguments:
      instruction.reference = to_index(arguments());
      break;
    case Rest::Cases:
      in_.list("{", "}", [&] {
        sources_.push_back(operand(instruction.op));
        in_.expect(":");
        sources_.push_back({Operand::label(label())});
      });
      break;
    case Rest::Labels:
      in_.list("{", "}", [&] { sources_.push_back({Operand::label(label())}); });
      break;
    case Rest::AssemblyOperands:
      instruction.reference = to_index(assembly());
      break;
  }
}

// arguments = "(" {[parameter_type] operand | "..."} ")" ["ms_abi"] ["->" parameter_type]
SignatureId Parser::arguments() {
  Signature signature;
  std::vector<Parameter> types;
  in_.list("(", ")", [&] {
    if (!signature.variadic && in_.accept("...")) {
      signature.variadic = true;
      return;
    }
    const bool is_typed = in_.at(TokenKind::Word) || in_.at(TokenKind::TypeName);
    const Parameter stated = is_typed ? parameter_type() : Parameter{};
    const PendingOperand pending = operand(Op::Call);
    const Operand value =
        pending.untyped ? immediate(*pending.untyped, stated.type) : pending.operand;
    types.push_back(is_typed ? stated : Parameter{value.type()});
    sources_.push_back({value});
    signature.variadic_count += signature.variadic ? 1 : 0;
  });
  signature.parameters = types;
  signature.convention = in_.accept("ms_abi") ? Convention::Microsoft : Convention::Usual;
  if (in_.accept("->")) {
    signature.result = parameter_type();
  } else if (!results_.empty()) {
    signature.result.type = results_[0].type;
  }
  if (!results_.empty() && results_[0].type == Type::Void) {
    results_[0].type = signature.result.type;
  }
  return module_.intern_signature(signature);
}

// assembly = string ["(" {string operand ["name=" string] ["register=" string]} ")"]
//            ["clobbers" "(" {string} ")"]
AssemblyId Parser::assembly() {
  const std::string_view text = in_.string();
  std::vector<AssemblyOperand> rows;
  if (in_.at("(")) {
    in_.list("(", ")", [&] {
      AssemblyOperand row{.constraint = in_.string()};
      sources_.push_back({typed_operand()});
      row.name = in_.accept_key("name") ? in_.string() : "";
      row.fixed_register = in_.accept_key("register") ? in_.string() : "";
      rows.push_back(row);
    });
  }
  std::vector<std::string_view> clobbers;
  if (in_.accept("clobbers")) {
    in_.list("(", ")", [&] { clobbers.push_back(in_.string()); });
  }
  return module_.add_assembly({text, rows, clobbers});
}

// attribute = flag | ("align" | "space" | "offset" | "width" | "unit") "=" number
//           | ("order" | "failure") "=" order
void Parser::attributes(Instruction& instruction) {
  // An order has no default that is safe to assume.
  Attributes unstated = info(instruction.op).format.attributes;
  while (in_.at(TokenKind::Word) && !in_.at("at")) {
    if (const auto flag = in_.accept_word<Flag>(flag_spellings())) {
      instruction.flags |= *flag;
    } else if (in_.accept_key("align")) {
      instruction.alignment = in_.number<uint32_t>();
    } else if (in_.accept_key("space")) {
      instruction.address_space = in_.number<uint8_t>();
    } else if (in_.accept_key("offset")) {
      instruction.bit_field.offset = in_.number<uint8_t>();
    } else if (in_.accept_key("width")) {
      instruction.bit_field.width = in_.number<uint8_t>();
    } else if (in_.accept_key("unit")) {
      instruction.bit_field.unit_size = in_.number<uint8_t>();
    } else if (in_.accept_key("order")) {
      instruction.order = in_.expect_word<MemoryOrder>(memory_order_spellings());
      unstated.remove(Attribute::Order);
    } else if (in_.accept_key("failure")) {
      instruction.failure_order = in_.expect_word<MemoryOrder>(memory_order_spellings());
      unstated.remove(Attribute::FailureOrder);
    } else {
      in_.fail_expected("a flag, an attribute or the end of the line");
    }
  }
  if (unstated.has({Attribute::Order, Attribute::FailureOrder})) {
    in_.fail_expected(unstated.has(Attribute::Order) ? "'order='" : "'failure='");
  }
}

/// `Void` if nothing that has been read gives it.
Type Parser::type_of_slot(Op op, SlotType slot) const {
  if (slot != SlotType::Main && slot != SlotType::Second) {
    return fixed_type(slot, module_.size_type());
  }
  const Format& format = info(op).format;
  for (size_t index = 0; index < results_.size(); ++index) {
    if (slot_type_at(format, index) == slot && results_[index].type != Type::Void) {
      return results_[index].type;
    }
  }
  for (size_t index = 0; index < sources_.size(); ++index) {
    const Type known = sources_[index].operand.type();
    if (slot_type_at(format, format.result_count + index) == slot && known != Type::Void) {
      return known;
    }
  }
  if (op == Op::Check && slot == SlotType::Second) {
    return sources_[0].operand.type();
  }
  return op == Op::Ret ? function_->result : Type::Void;
}

/// Declares the local if this is its first mention.
Operand Parser::assign_result(Op op, size_t slot, const Result& result) {
  const auto found = function_->local_ids.find(result.name.spelling);
  if (found != function_->local_ids.end()) {
    return Operand::local(function_->locals[found->second].type, found->second);
  }
  const Type known = result.type != Type::Void
                         ? result.type
                         : type_of_slot(op, info(op).format.slots()[slot].type);
  if (known == Type::Void) {
    in_.fail(result.name.position,
             fmt::format("nothing gives {0} a type; write '{0}: TYPE'", result.name.spelling));
  }
  recorder_.add_local({.type = known, .name = source_name(result.name)});
  return Operand::local(known, name_local(result.name, known));
}

void Parser::emit(Instruction instruction, Position start) {
  const Op op = instruction.op;
  const Format& format = info(op).format;
  operands_.assign(format.result_count, Operand());
  for (size_t slot = 0; slot < results_.size(); ++slot) {
    operands_[slot] = assign_result(op, slot, results_[slot]);
  }
  for (PendingOperand& source : sources_) {
    if (source.untyped) {
      const SlotType slot = slot_type_at(format, operands_.size());
      source.operand = immediate(*source.untyped, type_of_slot(op, slot));
    }
    operands_.push_back(source.operand);
  }
  if (op == Op::Label && operands_[0].kind() == OperandKind::Label) {
    function_->labels[operands_[0].label_id()].is_placed = true;
  }
  if (in_.at("at")) {
    function_->location = location();
  }
  instruction.operands = operands_;
  instruction.location = function_->location ? *function_->location : own_location(start);
  recorder_.emit(instruction);
  function_->instruction_positions.push_back(start);
}

}  // namespace kit::ir::text
