// A statement leaves the stack as it found it, whatever is on it.
#include <fmt/core.h>

#include "lab/fuzz/stack/function_writer.h"

namespace lab::fuzz::stack {

namespace {

constexpr unsigned usual_depth = 3;
constexpr uint64_t most_repeats = 16;
/// The first call, and those that it may make of itself.
constexpr uint64_t most_activations = 4;

}  // namespace

FunctionWriter::FunctionWriter(Choices& choices, const Definitions& definitions,
                               const Callable& function, uint64_t budget)
    : choices_(choices),
      definitions_(definitions),
      function_(function),
      budget_(budget),
      repeats_(function.is_recursive ? most_activations : 1) {
  for (const Type type : function.parameters) {
    variables_.push_back({new_name("p"), type});
  }
}

void FunctionWriter::emit(std::string_view code) {
  code_.append("  ").append(code).append("\n");
}

void FunctionWriter::place(const std::string& label) {
  code_.append(label).append(":\n");
}

std::string FunctionWriter::new_name(std::string_view stem) {
  return fmt::format("{}{}", stem, name_count_++);
}

std::string FunctionWriter::finish() const {
  std::string parameters = function_.is_recursive ? "depth: i64" : "";
  for (size_t index = function_.parameters.size(); index-- > 0;) {
    parameters = fmt::format("{}: {}{}{}", variables_[index].name,
                             definitions_.spell(variables_[index].type),
                             parameters.empty() ? "" : ", ", parameters);
  }
  return fmt::format("\nfunction {}({}) -> {} {{\n{}{}}}\n",
                     function_.name.substr(function_.name.find('.') + 1), parameters,
                     definitions_.spell(function_.result), locals_, code_);
}

void FunctionWriter::declare_locals() {
  for (uint64_t count = choices_.below(4); count > 0; --count) {
    const Variable local{new_name("v"), definitions_.random_type(choices_)};
    const bool is_inferred = choices_.one_in(2);
    locals_ += fmt::format("  local {}{}\n", local.name,
                           is_inferred ? "" : ": " + definitions_.spell(local.type));
    if (is_inferred || !choices_.one_in(6)) {
      expression(local.type, 1);
      if (is_inferred && local.type.kind == Kind::Class) {
        push_type(local.type, false);
        emit("cast");
      }
      emit("stlocal " + local.name);
    }
    variables_.push_back(local);
  }
}

std::string FunctionWriter::write(unsigned statement_count) {
  declare_locals();
  for (unsigned index = 0; index < statement_count; ++index) {
    statement(usual_depth);
    if (function_.is_recursive && index == 0) {
      recurse();
    }
  }
  for (const Variable& variable : variables_) {
    if (choices_.one_in(2)) {
      emit("ldlocal " + variable.name);
      observe(variable.type);
    }
  }
  expression(function_.result, 2);
  emit("ret");
  cost_ += repeats_;
  return finish();
}

std::string FunctionWriter::write_main() {
  const auto guarded = [&](auto write_body) {
    const std::string name = new_name("step");
    emit(fmt::format("pushtry {0}_body, {0}_threw", name));
    place(name + "_body");
    write_body();
    emit("poptry " + name);
    place(name + "_threw");
    emit("callg class_name  callg print  drop");
    place(name);
    emit("ldg lib.checksum  callg print_i64  drop");
  };
  for (const Variable& global : definitions_.globals) {
    if (global.type.kind == Kind::Class && !choices_.one_in(8)) {
      const Type type{Kind::Class, global.type.class_number};
      guarded([&] {
        constant(type);
        emit("stg " + global.name);
      });
    }
  }
  for (const Callable& callee : definitions_.functions) {
    guarded([&] {
      call(callee, false, 1);
      observe(callee.result);
    });
  }
  // What this throws is not caught.
  for (const Variable& global : definitions_.globals) {
    emit("ldg " + global.name);
    observe(global.type);
  }
  emit("ldg lib.checksum  dup  callg print_i64  drop  trunci32  ret");
  return finish();
}

void FunctionWriter::statements(unsigned depth) {
  for (int64_t count = choices_.between(1, 2); count > 0; --count) {
    statement(depth);
  }
}

void FunctionWriter::statement(unsigned depth) {
  enum Form : uint8_t {
    Local,
    Global,
    Field,
    Observe,
    Choose,
    Loop,
    Catch,
    Subroutine,
    Leave,
    Collect
  };
  constexpr Form simple[] = {Local, Local, Global, Field, Field, Observe};
  constexpr Form others[] = {Local,  Local, Global, Field, Field,      Field, Observe, Observe,
                             Choose, Loop,  Catch,  Catch, Subroutine, Leave, Collect};
  cost_ += repeats_;
  switch (depth < 2 ? choices_.pick(simple) : choices_.pick(others)) {
    case Local:
      return store(variables_, "stlocal", depth);
    case Global:
      return store(definitions_.globals, "stg", depth);
    case Field:
      return store_field(depth);
    case Observe: {
      const Type type = definitions_.random_type(choices_);
      expression(type, depth);
      return observe(type);
    }
    case Choose:
      return choose(depth - 1);
    case Loop:
      return loop(depth - 1);
    case Catch:
      return catch_exceptions(depth - 1);
    case Subroutine:
      return run_subroutine(depth - 1);
    case Leave:
      return leave_early(depth - 1);
    case Collect:
      return emit("callg collect  drop");
  }
}

void FunctionWriter::store(const std::vector<Variable>& variables, std::string_view mnemonic,
                           unsigned depth) {
  if (variables.empty()) {
    return;
  }
  const Variable& variable = choices_.pick(variables);
  if (variable.type.kind == Kind::Class && !variable.type.is_nullable && choices_.one_in(20)) {
    emit("uninitialized");
  } else {
    expression(variable.type, depth);
  }
  emit(fmt::format("{} {}", mnemonic, variable.name));
}

void FunctionWriter::store_field(unsigned depth) {
  const Type object = random_object_type();
  const Variable& field = choices_.pick(definitions_.classes[object.class_number].fields);
  expression(field.type, depth);
  // A store into a new object would never be seen.
  if (choices_.one_in(4) ||
      (!load(variables_, "ldlocal", object) && !load(definitions_.globals, "ldg", object))) {
    expression(object, depth / 2);
  }
  emit(fmt::format("st{} {}", field_suffix(field.type), field.name));
}

void FunctionWriter::choose(unsigned depth) {
  const std::string name = new_name("if");
  expression({Kind::Boolean}, depth);
  emit(fmt::format("branchif {0}_yes, {0}_no", name));
  place(name + "_yes");
  statement(depth);
  emit("branch " + name);
  place(name + "_no");
  statement(depth);
  place(name);
}

void FunctionWriter::loop(unsigned depth) {
  const auto count = static_cast<uint64_t>(choices_.between(2, 5));
  if (repeats_ * count > most_repeats) {
    return statement(depth);
  }
  const std::string name = new_name("loop");
  locals_ += fmt::format("  local {}_left\n", name);
  emit(fmt::format("i32 {}  stlocal {}_left", count, name));
  place(name);
  repeats_ *= count;
  statements(depth);
  repeats_ /= count;
  emit(fmt::format("ldlocal {0}_left  i32 1  subi32  dup  stlocal {0}_left", name));
  emit(fmt::format("i32 0  gti32  branchif {0}, {0}_done", name));
  place(name + "_done");
}

void FunctionWriter::catch_exceptions(unsigned depth) {
  const std::string name = new_name("try");
  emit(fmt::format("pushtry {0}_body, {0}_threw", name));
  place(name + "_body");
  statements(depth);
  if (choices_.one_in(2)) {
    leave_early(depth);
  }
  emit("poptry " + name);
  place(name + "_threw");
  emit(fmt::format("tycd lib.Error  castcbr {0}_error, {0}_other", name));
  place(name + "_other");
  emit(choices_.one_in(5) ? "throw" : "callg lib.observe_class  drop  branch " + name);
  place(name + "_error");
  emit("ld64 lib.Error.code");
  observe({Kind::I64});
  statement(depth / 2);
  place(name);
}

/// Two paths share one block, and a label says where each goes on.
void FunctionWriter::run_subroutine(unsigned depth) {
  const std::string name = new_name("shared");
  const bool uses_local = choices_.one_in(2);
  expression({Kind::Boolean}, depth / 2);
  emit(fmt::format("branchif {0}_yes, {0}_no", name));
  place(name + "_yes");
  emit(fmt::format("label {0}_extra  branch {0}", name));
  place(name + "_no");
  emit(fmt::format("label {}_done", name));
  place(name);
  if (uses_local) {
    locals_ += fmt::format("  local {}_then\n", name);
    emit(fmt::format("stlocal {}_then", name));
  }
  statement(depth);
  emit(uses_local ? fmt::format("ldlocal {}_then  branchl", name) : "branchl");
  place(name + "_extra");
  statement(depth / 2);
  place(name + "_done");
}

void FunctionWriter::leave_early(unsigned depth) {
  const std::string name = new_name("stay");
  expression({Kind::Boolean}, depth);
  emit(fmt::format("branchif {0}_not, {0}", name));
  place(name + "_not");
  if (choices_.one_in(3)) {
    expression(function_.result, depth / 2);
    emit("ret");
  } else {
    emit("allocobj lib.Error");
    expression({Kind::I64}, depth / 2);
    emit("dupi 1  st64 lib.Error.code  throw");
  }
  place(name);
}

void FunctionWriter::recurse() {
  emit("ldlocal depth  i64 0  gti64  branchif deeper, back");
  place("deeper");
  for (const Type parameter : function_.parameters) {
    expression(parameter, 1);
  }
  emit("ldlocal depth  i64 1  subi64  callg " + function_.name);
  observe(function_.result);
  place("back");
}

void FunctionWriter::observe(Type type) {
  const std::string name = definitions_.spell(type);
  if (type.kind == Kind::Class) {
    const char* observer = type.class_number == Type::string ? "string" : "object";
    return emit(fmt::format("{}callg lib.observe_{}  drop",
                            type.class_number == Type::box ? "callg lib.unbox  " : "", observer));
  }
  if (type.kind == Kind::Boolean) {
    return emit("callg print_boolean  drop");
  }
  if (is_float(type.kind)) {
    emit(fmt::format("callg lib.without_nan_{}  ftoi{}", name, bit_width(type.kind)));
  }
  emit(fmt::format("{}callg lib.observe  drop", bit_width(type.kind) < 64 ? "zexti64  " : ""));
}

}  // namespace lab::fuzz::stack
