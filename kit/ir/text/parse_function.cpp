// Parses a function's header, its locals, and the names that only it can see.
#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <utility>

#include "kit/ir/text/parser.h"

namespace kit::ir::text {

std::string_view source_name(const Token& local) {
  if (local.spelling.starts_with("%\"")) {
    return local.value;
  }
  return is_digit(local.value[0]) ? "" : local.value.substr(0, local.value.find('.'));
}

// function = "function" @name parameters ["ms_abi"] ["->" parameter_type] {function_attribute}
//            "{" NEWLINE {statement NEWLINE} "}"
void Parser::function(Position start) {
  FunctionDescriptor descriptor{.symbol = symbol_of_kind(SymbolKind::Function)};
  function_.emplace(FunctionState{});
  std::vector<Parameter> types;
  std::vector<LocalDescriptor> locals;
  Signature signature = parameters(types, locals);
  signature.convention = in_.accept("ms_abi") ? Convention::Microsoft : Convention::Usual;
  if (in_.accept("->")) {
    signature.result = parameter_type();
  }
  function_->result = signature.result.type;
  descriptor.signature = module_.intern_signature(signature);
  function_attributes(descriptor);
  descriptor.location = function_->location ? *function_->location : own_location(start);
  in_.expect("{");
  recorder_.begin_function(descriptor, locals);
  item_positions_.push_back(start);
  for (in_.expect_line_end(); !in_.accept("}"); in_.expect_line_end()) {
    statement();
  }
  finish_function();
}

// parameters = "(" {%name ":" parameter_type {local_attribute}} ["..."] ")"
Signature Parser::parameters(std::vector<Parameter>& types, std::vector<LocalDescriptor>& locals) {
  bool variadic = false;
  in_.list("(", ")", [&] {
    if (variadic) {
      in_.fail_expected("')'");
    }
    variadic = in_.accept("...");
    if (!variadic) {
      const Token name = in_.expect(TokenKind::Local, "a parameter such as '%name: i32'");
      in_.expect(":");
      types.push_back(parameter_type());
      locals.push_back(local_declaration(name, types.back().type));
    }
  });
  return {.parameters = types, .variadic = variadic};
}

// function_attribute = symbol_attribute | "inline=" policy | "align=" number |
//                      "constructor=" number | "destructor=" number | location
void Parser::function_attributes(FunctionDescriptor& descriptor) {
  while (true) {
    if (in_.accept_key("inline")) {
      descriptor.inline_policy = in_.expect_word<InlinePolicy>(inline_policy_words);
    } else if (in_.accept_key("align")) {
      descriptor.alignment = in_.number<uint32_t>();
    } else if (in_.accept_key("constructor")) {
      descriptor.constructor_priority = in_.number<int32_t>();
    } else if (in_.accept_key("destructor")) {
      descriptor.destructor_priority = in_.number<int32_t>();
    } else if (in_.at("at")) {
      function_->location = location();
    } else if (!symbol_attribute(descriptor.symbol)) {
      return;
    }
  }
}

// statement = "local" %name ":" type {local_attribute} | data | instruction
void Parser::statement() {
  const Position start = in_.peek().position;
  if (in_.accept("local")) {
    const Token name = in_.expect(TokenKind::Local, "a name such as %count");
    in_.expect(":");
    recorder_.add_local(local_declaration(name, type()));
  } else if (in_.accept("data")) {
    data(SymbolKind::Data, start);
  } else if (in_.accept("thread_local")) {
    data(SymbolKind::ThreadLocal, start);
  } else {
    instruction();
  }
}

// local_attribute = "addressable" | "unaddressed" | "align=" number | location
LocalDescriptor Parser::local_declaration(const Token& name, Type type) {
  LocalState& state = function_->locals[name_local(name, type)];
  LocalDescriptor descriptor{.type = type, .name = source_name(name)};
  while (true) {
    if (in_.at("addressable") || in_.at("unaddressed")) {
      descriptor.never_addressed = in_.take().spelling == "unaddressed";
      state.infer_addressing = false;
    } else if (in_.accept_key("align")) {
      descriptor.alignment = in_.number<uint32_t>();
    } else if (in_.at("at")) {
      descriptor.location = location();
    } else {
      return descriptor;
    }
  }
}

LocalId Parser::name_local(const Token& name, Type type) {
  const LocalId id = function_->locals.add({.type = type});
  if (!function_->local_ids.emplace(name.spelling, id).second) {
    in_.fail(name.position, fmt::format("{} is declared twice", name.spelling));
  }
  return id;
}

// local = %name ["!"]
Operand Parser::local() {
  const Token name = in_.expect(TokenKind::Local, "a local such as %name");
  const auto found = function_->local_ids.find(name.spelling);
  if (found == function_->local_ids.end()) {
    in_.fail(name.position,
             fmt::format("{0} is not declared above; assign it first, or add 'local {0}: TYPE'",
                         name.spelling));
  }
  const Operand value = Operand::local(function_->locals[found->second].type, found->second);
  return in_.accept("!") ? value.as_last_use() : value;
}

LabelId Parser::label() {
  const Token name = in_.expect(TokenKind::Label, "a label such as ^name");
  if (!function_) {
    in_.fail(name.position, "data that holds a label belongs inside the label's function");
  }
  LabelId& id = function_->label_ids[name.value];
  if (id == LabelId::None) {
    id = recorder_.add_label();
    function_->labels.add({.first_mention = name});
  }
  return id;
}

Operand Parser::scope(bool begins) {
  const Token name = in_.expect(TokenKind::Scope, "a scope such as #name");
  ScopeId& id = function_->scope_ids[name.value];
  if (begins) {
    id = static_cast<ScopeId>(++function_->scope_count);
  } else if (id == ScopeId::None) {
    in_.fail(name.position, fmt::format("scope {} does not begin above", name.spelling));
  }
  return Operand::scope(id);
}

// address = "[" (local | "&" local | @name) ["+" local ["*" number]] offset "]"
Operand Parser::address() {
  in_.expect("[");
  Operand result;
  if (in_.accept("&")) {
    const Operand base = local();
    result = Operand::storage(base.local_id());
    result = base.is_last_use() ? result.as_last_use() : result;
  } else if (in_.at(TokenKind::Symbol)) {
    result = Operand::global(symbol());
  } else {
    result = Operand::indirect(local());
  }
  bool has_plus = in_.accept("+");
  if (has_plus && in_.at(TokenKind::Local)) {
    const Operand index = local();
    const bool is_scaled = in_.accept("*");
    const Position scale_position = in_.peek().position;
    const uint16_t scale = is_scaled ? in_.number<uint16_t>() : 1;
    if (!std::has_single_bit(scale)) {
      in_.fail(scale_position, "a scale is 1, 2, 4 or 8");
    }
    result = result.with_index(index, std::countr_zero(scale));
    has_plus = in_.accept("+");
  }
  const Position offset_position = in_.peek().position;
  const int64_t displacement = has_plus ? in_.number<int64_t>() : offset();
  if (!fits_signed(displacement, 32)) {
    in_.fail(offset_position, "a displacement must fit a signed i32");
  }
  in_.expect("]");
  return result.with_displacement(static_cast<int32_t>(displacement));
}

void Parser::finish_function() {
  for (LabelId id : function_->labels.ids()) {
    const Token& name = function_->labels[id].first_mention;
    if (!function_->labels[id].is_placed) {
      in_.fail(name.position, fmt::format("label {} is never placed", name.spelling));
    }
  }
  recorder_.end_function();
  Function& recorded = tape_.functions.back();
  for (const Instruction& each : recorded.instructions) {
    for (const Operand used : each.operands) {
      if (used.kind() == OperandKind::Storage) {
        function_->locals[used.local_id()].infer_addressing = false;
      }
    }
  }
  for (LocalId id : recorded.locals.ids()) {
    if (function_->locals[id].infer_addressing) {
      recorded.locals[id].never_addressed = is_register_type(recorded.locals[id].type);
    }
  }
  instruction_positions_.push_back(std::move(function_->instruction_positions));
  function_.reset();
}

}  // namespace kit::ir::text
