#include <fmt/core.h>

#include "kit/support/bits.h"
#include "lab/fuzz/stack/function_writer.h"

namespace lab::fuzz::stack {

namespace {

namespace vm = kit::stackvm;
using vm::Operation;

constexpr const char* floats[] = {"0",   "-0",   "1",   "-1",    "0.5",  "-2.75",      "1e10",
                                  "inf", "-inf", "nan", "1e-40", "3e38", "2147483648", "9.3e18"};

/// A random one of the elements that `suits` accepts, or null.
template <typename Elements, typename Suits>
auto* pick_if(Choices& choices, const Elements& elements, Suits suits) {
  std::vector<decltype(&elements[0])> suitable;
  for (const auto& element : elements) {
    if (suits(element)) {
      suitable.push_back(&element);
    }
  }
  return suitable.empty() ? nullptr : choices.pick(suitable);
}

int64_t random_integer(Choices& choices, unsigned width) {
  uint64_t bits = choices.between(-3, 12);
  if (choices.one_in(3)) {
    bits = choices.word();
  } else if (choices.one_in(3)) {
    const uint64_t power = uint64_t{1} << (choices.one_in(2) ? width - 1 : choices.below(width));
    bits = power + choices.between(-1, 1);
  }
  return kit::sign_extend(bits, width);
}

}  // namespace

std::string field_suffix(Type type) {
  return type.kind == Kind::Class ? "p" : std::to_string(bit_width(type.kind));
}

void FunctionWriter::expression(Type type, unsigned depth) {
  enum Form : uint8_t { Local, Global, Constant, Field, Call, Conditional, Statement, Computed };
  constexpr Form leaves[] = {Local, Local, Local, Global, Constant};
  constexpr Form others[] = {Local,     Field,    Field,    Call,     Call,     Conditional,
                             Statement, Computed, Computed, Computed, Computed, Computed};
  bool is_done = true;
  switch (depth == 0 ? choices_.pick(leaves) : choices_.pick(others)) {
    case Local:
      is_done = load(variables_, "ldlocal", type);
      break;
    case Global:
      is_done = load(definitions_.globals, "ldg", type);
      break;
    case Constant:
      return constant(type);
    case Field:
      is_done = load_field(type, depth - 1);
      break;
    case Call:
      is_done = call_for(type, depth - 1);
      break;
    case Conditional:
      return conditional(type, depth - 1);
    case Statement:
      // The value waits on the stack while something else runs, perhaps the collector or a handler.
      expression(type, depth - 1);
      return statement(depth - 1);
    case Computed:
      is_done = false;
      break;
  }
  if (is_done) {
    return;
  }
  if (depth == 0) {
    constant(type);
  } else if (type.kind == Kind::Class) {
    make_reference(type, depth - 1);
  } else {
    arithmetic(type.kind, depth - 1);
  }
}

void FunctionWriter::constant(Type type) {
  const std::string name = definitions_.spell(type);
  if (type.kind == Kind::Boolean) {
    emit(choices_.one_in(2) ? "true" : "false");
  } else if (is_integer(type.kind)) {
    emit(fmt::format("{} {}", name, random_integer(choices_, bit_width(type.kind))));
  } else if (is_float(type.kind) && choices_.one_in(3)) {
    emit(fmt::format("{} {}", name, choices_.pick(floats)));
  } else if (is_float(type.kind)) {
    emit(fmt::format("{} {}e-2", name, choices_.between(-9999, 9999)));
  } else if (type.is_nullable && choices_.one_in(4)) {
    emit("null");
    push_type(type, false);
    emit("cast");
  } else if (type.class_number == Type::string) {
    emit(choices_.pick({R"(string "")", R"(string "a")", R"(string "nine byte")"}));
  } else {
    allocate(type, 0);
  }
}

bool FunctionWriter::load(const std::vector<Variable>& variables, std::string_view mnemonic,
                          Type type) {
  const Variable* variable = pick_if(choices_, variables, [&](const Variable& each) {
    return definitions_.is_subtype(each.type, type);
  });
  if (variable != nullptr) {
    emit(fmt::format("{} {}", mnemonic, variable->name));
  }
  return variable != nullptr;
}

Type FunctionWriter::random_object_type() {
  return {Kind::Class, static_cast<int>(choices_.below(definitions_.classes.size())),
          choices_.one_in(3)};
}

bool FunctionWriter::load_field(Type type, unsigned depth) {
  const Type object = random_object_type();
  const Variable* field =
      pick_if(choices_, definitions_.classes[object.class_number].fields,
              [&](const Variable& each) { return definitions_.is_subtype(each.type, type); });
  if (field != nullptr) {
    expression(object, depth);
    emit(fmt::format("ld{} {}", field_suffix(type), field->name));
  }
  return field != nullptr;
}

bool FunctionWriter::call_for(Type type, unsigned depth) {
  const auto suits = [&](const Callable& callee) {
    return definitions_.is_subtype(callee.result, type) && cost_ + repeats_ * callee.cost < budget_;
  };
  const Callable* method = pick_if(choices_, definitions_.methods, suits);
  const Callable* callee = pick_if(choices_, definitions_.functions, suits);
  if (method != nullptr && (callee == nullptr || choices_.one_in(2))) {
    callee = method;
  }
  if (callee != nullptr) {
    call(*callee, callee == method, depth);
  }
  return callee != nullptr;
}

void FunctionWriter::call(const Callable& callee, bool is_method, unsigned depth) {
  cost_ += repeats_ * callee.cost;
  if (is_method) {
    expression(random_object_type(), depth);
  }
  for (const Type parameter : callee.parameters) {
    expression(parameter, depth / 2);
  }
  if (callee.is_recursive) {
    emit(fmt::format("i64 {}", choices_.below(4)));
  }
  emit(is_method ? fmt::format("callv {}, {}", callee.parameters.size() + 1, callee.name)
                 : "callg " + callee.name);
}

void FunctionWriter::conditional(Type type, unsigned depth) {
  const std::string name = new_name("pick");
  expression({Kind::Boolean}, depth);
  emit(fmt::format("branchif {0}_yes, {0}_no", name));
  place(name + "_yes");
  expression(type, depth);
  emit("branch " + name);
  place(name + "_no");
  expression(type, depth);
  place(name);
}

void FunctionWriter::arithmetic(Kind kind, unsigned depth) {
  if (kind == Kind::I64 && choices_.one_in(12)) {
    expression({Kind::Class, Type::string}, depth);
    return emit(choices_.pick({"callg length", "i64 1  callg byte_at"}));
  }
  const vm::OpcodeInfo& row =
      *pick_if(choices_, vm::all_opcodes(), [&](const vm::OpcodeInfo& each) {
        return each.result == kind && (is_binary(each.operation) || is_unary(each.operation));
      });
  Type operand{.kind = row.operand, .is_nullable = row.operand == Kind::Class};
  const auto number = [](Kind each) { return static_cast<int64_t>(each); };
  if (row.operation == Operation::Truncate) {
    operand.kind = static_cast<Kind>(choices_.between(number(kind) + 1, number(Kind::I64)));
  } else if (row.operation == Operation::ZeroExtend) {
    operand.kind = static_cast<Kind>(choices_.between(number(Kind::I8), number(kind) - 1));
  }
  expression(operand, depth);
  if (row.operation == Operation::Reinterpret && is_float(operand.kind)) {
    emit("callg lib.without_nan_" + definitions_.spell(operand));
  }
  if (is_binary(row.operation) && choices_.one_in(10)) {
    emit(choices_.pick({"dup", "dupi 0", "nop  dup"}));
  } else if (is_binary(row.operation)) {
    expression(operand, depth);
    if (choices_.one_in(6)) {
      emit("swap");
    }
  }
  const bool divides = row.operation == Operation::Divide || row.operation == Operation::Remainder;
  if (divides && is_integer(kind) && !choices_.one_in(4)) {
    emit(fmt::format("{0} 1  or{0}", definitions_.spell(operand)));
  }
  emit(row.mnemonic);
}

void FunctionWriter::make_reference(Type type, unsigned depth) {
  const std::string& root = definitions_.classes[0].name;
  if (type.class_number == Type::string) {
    // One side is always short, so no loop can double a string's length.
    expression({Kind::Class, Type::string}, depth);
    expression({Kind::I64}, depth / 2);
    emit(choices_.pick({"callg i64_to_string", "callg byte_to_string"}));
    return emit("callg concat");
  }
  if (type.class_number == 0 && choices_.one_in(2)) {
    expression({Kind::Class, Type::box, choices_.one_in(4)}, depth);
    return emit(choices_.one_in(2) ? "callv 1, lib.Box.get"
                                   : fmt::format("tycs {}  callg lib.last_of", root));
  }
  if (type.class_number > 0 && choices_.one_in(2)) {
    return downcast(type, depth);
  }
  allocate(type, depth);
}

void FunctionWriter::allocate(Type type, unsigned depth) {
  const std::vector<Class>& classes = definitions_.classes;
  if (type.class_number == Type::box) {
    const bool is_pair = choices_.one_in(2);
    for (int count = is_pair ? 2 : 1; count > 0; --count) {
      expression({Kind::Class}, depth);
    }
    return emit(fmt::format("tycs {}  callg lib.{}", classes[0].name, is_pair ? "pair" : "box"));
  }
  const Class& made = *pick_if(choices_, classes, [&](const Class& each) {
    return definitions_.is_subtype({Kind::Class, static_cast<int>(&each - classes.data())}, type);
  });
  emit("allocobj " + made.name);
  for (const Variable& field : made.fields) {
    if (depth > 0 && choices_.one_in(2)) {
      expression(field.type, depth - 1);
      emit(fmt::format("dupi 1  st{} {}", field_suffix(field.type), field.name));
    }
  }
}

void FunctionWriter::downcast(Type type, unsigned depth) {
  const bool must_pass = choices_.one_in(3);
  // Most checked casts should pass.
  const int source = must_pass && !choices_.one_in(4) ? type.class_number : 0;
  expression({Kind::Class, source, choices_.one_in(3)}, depth);
  push_type(type, true);
  if (must_pass) {
    return emit("castc");
  }
  const std::string name = new_name("cast");
  emit(fmt::format("castcbr {0}, {0}_failed", name));
  place(name + "_failed");
  emit("drop");
  constant(type);
  place(name);
}

void FunctionWriter::push_type(Type type, bool is_dynamic) {
  const char* mnemonic = is_dynamic ? "tycd" : "tycs";
  if (type.class_number == Type::box) {
    emit(fmt::format("{0} {1}  {0} lib.Box", mnemonic, definitions_.classes[0].name));
  } else {
    emit(fmt::format("{} {}", mnemonic, definitions_.spell({Kind::Class, type.class_number})));
  }
  if (type.is_nullable) {
    emit(is_dynamic ? "tyflagd 1" : "tyflags 1");
  }
}

}  // namespace lab::fuzz::stack
