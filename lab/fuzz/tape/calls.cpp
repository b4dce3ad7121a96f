// Random calls and returns.
#include "lab/fuzz/tape/function_writer.h"

namespace lab::fuzz {

namespace {

using ir::Operand;

/// In statements executed, for one call site in one call of its function.
constexpr uint64_t most_cost_of_call = 400;

}  // namespace

bool FunctionWriter::can_afford(const FunctionPlan& callee) const {
  return statements_left_ >= 0 && callee.cost * repetitions_ <= most_cost_of_call;
}

Operand FunctionWriter::argument_for(const FunctionPlan& callee, size_t index, bool is_tail) {
  switch (callee.roles[index]) {
    case ParameterRole::Depth:
      if (&callee == &function_) {
        return builder_.binary(Op::Isub, depth_, builder_.integer(Type::I32, 1));
      }
      return choices_.one_in(2)
                 ? masked(Type::I32, deepest_recursion)
                 : builder_.integer(Type::I32, choices_.between(0, deepest_recursion));
    case ParameterRole::Area:
      // A tail call ends the caller's own areas.
      return is_tail ? pointer_value(0)
                     : builder_.address_of(address_in(any_area(), window_size, area_alignment));
    case ParameterRole::Value:
      break;
  }
  return value(callee.parameters[index].type, choices_.one_in(4) ? 1 : 0);
}

Operand FunctionWriter::callee_operand(const FunctionPlan& callee) {
  if (callee.pointer != ir::SymbolId::None && choices_.one_in(2)) {
    return builder_.load(Type::Ptr, Operand::global(callee.pointer), {random_volatility()});
  }
  const bool by_alias = callee.alias != ir::SymbolId::None && choices_.one_in(2);
  const Operand direct = Operand::global(by_alias ? callee.alias : callee.symbol);
  return choices_.one_in(8) ? builder_.address_of(direct) : direct;
}

Operand FunctionWriter::call(FunctionPlan& callee, ir::Flags flags) {
  if (&callee != &function_) {
    callee.is_called = true;
    function_.cost += callee.cost * repetitions_;
  }
  // A long list of arguments is as much code as several statements.
  statements_left_ -= 1 + (callee.parameters.size() + callee.variadic_types.size()) / 4;
  std::vector<ir::Parameter> parameters = callee.parameters;
  std::vector<Operand> arguments;
  arguments.reserve(parameters.size());
  for (size_t index = 0; index < parameters.size(); ++index) {
    arguments.push_back(argument_for(callee, index, flags.has(ir::Flag::Tail)));
  }
  for (const Type type : callee.variadic_types) {
    parameters.push_back({type});
    arguments.push_back(value(type, 0));
  }
  const ir::Signature signature{callee.result, parameters, callee.is_variadic,
                                static_cast<uint32_t>(callee.variadic_types.size())};
  const Operand target = callee_operand(callee);
  return builder_.call(builder_.module().intern_signature(signature), target, arguments, flags);
}

void FunctionWriter::call_statement() {
  FunctionPlan* callee = plan_.functions.empty() ? nullptr : &choices_.pick(plan_.functions);
  if (callee == nullptr || callee->cost * repetitions_ > most_cost_of_call) {
    assignment();
    return;
  }
  const Operand result = call(*callee);
  const Variable* variable = find_variable(result.type());
  if (variable != nullptr && choices_.one_in(2)) {
    builder_.assign(variable->local, result);
    observe(variable->local);
  } else {
    observe(result);
  }
}

/// The C library clobbers every register that the ABI lets it, and needs an aligned stack.
void FunctionWriter::host_call() {
  ir::Module& module = builder_.module();
  const bool scales = plan_.has(Feature::Floats) && choices_.one_in(2);
  const ir::Parameter type{scales ? Type::F64 : Type::I64};
  const ir::Parameter parameters[] = {type, {Type::I32, ir::Extension::Sign}};
  std::vector<Operand> arguments{value(type.type)};
  if (scales) {
    arguments.push_back(masked(Type::I32, 63));
  }
  const ir::SymbolId symbol =
      module.intern_symbol(scales ? "ldexp" : "llabs", ir::SymbolKind::Function);
  const ir::Signature signature{type, std::span(parameters, arguments.size())};
  observe(builder_.call(module.intern_signature(signature), Operand::global(symbol), arguments));
}

/// Unlike kit's own variadic functions, the C library's rely on all that the ABI tells them.
void FunctionWriter::variadic_host_call() {
  static constexpr uint8_t format[] = "%g %d";
  ir::Module& module = builder_.module();
  const ir::SymbolId text = module.add_private_symbol("format", ir::SymbolKind::Data);
  builder_.target().define_data(
      {.symbol = text, .size = sizeof format, .read_only = true, .bytes = format});
  const ir::Parameter integer{Type::I32, ir::Extension::Sign};
  const ir::Parameter parameters[] = {{Type::Ptr}, {Type::I64}, {Type::Ptr}, {Type::F64}, integer};
  const Operand arguments[] = {builder_.address_of(address_in(any_area(), window_size, 1)),
                               builder_.size(window_size),
                               builder_.address_of(Operand::global(text)),
                               without_computed_nan(value(Type::F64)), value(Type::I32, 0)};
  const ir::SymbolId symbol = module.intern_symbol("snprintf", ir::SymbolKind::Function);
  const ir::SignatureId signature = module.intern_signature({integer, parameters, true, 2});
  observe(builder_.call(signature, Operand::global(symbol), arguments));
}

void FunctionWriter::recursive_call(ir::Flags flags) {
  const ir::LabelId deep_enough = builder_.new_label();
  builder_.branch(ir::Condition::Eq, depth_, builder_.integer(Type::I32, 0), deep_enough);
  if (flags.has(ir::Flag::Tail)) {
    publish_hash();
  }
  observe(call(function_, flags));
  builder_.place(deep_enough);
}

void FunctionWriter::read_variadic_arguments() {
  const auto new_list = [&] { return Operand::storage(new_local(Type::VaList).local_id()); };
  Operand list = new_list();
  builder_.emit({.op = Op::VaStart}, {builder_.address_of(list)});
  for (const Type type : function_.variadic_types) {
    const auto next = [&](Operand from) {
      return builder_.produce({.op = Op::VaArg}, type, {builder_.address_of(from)});
    };
    if (choices_.one_in(5)) {
      const Operand copy = new_list();
      builder_.emit({.op = Op::VaCopy}, {builder_.address_of(copy), builder_.address_of(list)});
      builder_.discard(next(list));
      builder_.emit({.op = Op::VaEnd}, {builder_.address_of(list)});
      list = copy;
    }
    observe(next(list));
    --statements_left_;
  }
  builder_.emit({.op = Op::VaEnd}, {builder_.address_of(list)});
}

void FunctionWriter::return_statement() {
  const Type type = function_.result.type;
  for (FunctionPlan& callee : plan_.functions) {
    if (plan_.has(Feature::TailCalls) && callee.result == function_.result &&
        callee.cost <= most_cost_of_call && !choices_.one_in(3)) {
      publish_hash();
      call(callee, ir::Flag::Tail);
      return;
    }
  }
  if ((type == Type::I32 || type == Type::I64) && choices_.one_in(2)) {
    // The result carries the hash, so the function may be free of side effects.
    observe(value(type));
    const Operand high = builder_.binary(Op::ShrU, hash_, builder_.integer(Type::I64, 32));
    builder_.return_value(builder_.resize(type, builder_.binary(Op::Xor, hash_, high), false));
    return;
  }
  const Operand result = type == Type::Void ? Operand() : value(type);
  publish_hash();
  builder_.return_value(result);
}

}  // namespace lab::fuzz
