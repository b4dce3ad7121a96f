#include "lab/differential/reference/libc/library.h"

#include <fmt/core.h>

#include <algorithm>

#include "lab/differential/reference/floats.h"

namespace lab::reference {

namespace {

/// Calls that start threads or processes, deliver signals, or change how the host computes.
constexpr std::string_view unsupported_functions[] = {"fork",
                                                      "vfork",
                                                      "clone",
                                                      "daemon",
                                                      "execl",
                                                      "execle",
                                                      "execlp",
                                                      "execv",
                                                      "execve",
                                                      "execvp",
                                                      "syscall",
                                                      "pthread_create",
                                                      "pthread_exit",
                                                      "pthread_kill",
                                                      "thrd_create",
                                                      "thrd_exit",
                                                      "raise",
                                                      "kill",
                                                      "alarm",
                                                      "setitimer",
                                                      "getcontext",
                                                      "setcontext",
                                                      "swapcontext",
                                                      "fesetround",
                                                      "fesetenv",
                                                      "fetestexcept",
                                                      "feenableexcept",
                                                      "backtrace",
                                                      "brk",
                                                      "sbrk",
                                                      "quick_exit",
                                                      "err",
                                                      "errx",
                                                      "error",
                                                      "malloc_usable_size"};

void check_argument(const LibraryCall& call, size_t index, char kind) {
  const Argument& argument = call.arguments[index];
  if (argument.value.unknown != 0) {
    stop_undefined(Fault::UninitialisedRead, fmt::format("argument {} of '{}' is uninitialised",
                                                         index + 1, call.callee.name));
  }
  call.machine.expose(argument.value);
  const bool is_word = ir::is_integer(argument.type) || argument.type == ir::Type::Ptr;
  if (!is_word && kind != 'a' && kind != 'w') {
    stop_undefined(Fault::WrongCallType, fmt::format("argument {} of '{}' has the wrong type",
                                                     index + 1, call.callee.name));
  }
  const Pointer pointer = call.pointer(index);
  if (kind == 's') {
    call.string(index);
  } else if (kind == 'f') {
    call.memory().access(pointer, 1, Use::Read);
  } else if (kind == 'e' && !pointer.is_null()) {
    call.memory().mark_initialised(pointer, pointer_size);
  } else if (kind == 'w' && (argument.type == ir::Type::Ptr || argument.type == ir::Type::I64 ||
                             ir::is_aggregate(argument.type))) {
    call.memory().share_with_host(pointer);
  }
}

/// Whether this is a NaN that a math function made from numbers, or from another computed NaN.
bool is_computed_nan(const LibraryCall& call, const Value& result) {
  const ir::Type type = call.signature.result.type;
  return ir::is_float(type) && is_nan(type, result.bits) && !call.arguments.empty() &&
         ir::is_float(call.arguments[0].type) && !call.callee.name.starts_with("copysign") &&
         !call.callee.name.starts_with("fabs");
}

void refuse_if_unsupported(const LibraryCall& call) {
  const std::string_view name = call.callee.name;
  const bool has_pointer =
      std::any_of(call.arguments.begin(), call.arguments.end(),
                  [](const Argument& each) { return each.type == ir::Type::Ptr; });
  // Another target's structures may be laid out differently from the host's.
  const bool is_foreign = call.machine.target().triple != kit::abi::host_target().triple;
  if ((has_pointer && is_foreign) ||
      std::find(std::begin(unsupported_functions), std::end(unsupported_functions), name) !=
          std::end(unsupported_functions)) {
    stop_unsupported(fmt::format("a call of '{}'", name));
  }
}

}  // namespace

const Model* find_model(std::string_view name) {
  for (const std::span<const Model> family :
       {heap_models(), string_models(), stream_models(), format_models(), process_models()}) {
    for (const Model& model : family) {
      if (model.name == name) {
        return &model;
      }
    }
  }
  return nullptr;
}

Value call_library(const LibraryCall& call) {
  const Model* model = call.callee.model;
  if (model == nullptr) {
    refuse_if_unsupported(call);
  }
  const std::string_view parameters = model != nullptr ? model->parameters : "";
  const bool has_behaviour = model != nullptr && model->behaviour != nullptr;
  if (call.arguments.size() < parameters.size()) {
    stop_undefined(Fault::WrongCallType,
                   fmt::format("'{}' is called with too few arguments", call.callee.name));
  }
  const size_t checked_count = has_behaviour ? parameters.size() : call.arguments.size();
  for (size_t index = 0; index < checked_count; ++index) {
    check_argument(call, index, index < parameters.size() ? parameters[index] : 'w');
  }

  const ir::Type type = call.signature.result.type;
  if (has_behaviour && (ir::is_float(type) || ir::is_aggregate(type))) {
    stop_undefined(Fault::WrongCallType,
                   fmt::format("'{}' is called with the wrong result type", call.callee.name));
  }
  Value result = has_behaviour ? model->behaviour(call) : call_host(call);
  if (!ir::is_aggregate(type)) {
    result.bits = wrap(result.bits, type);
  }
  if (is_computed_nan(call, result)) {
    return computed_nan(type, result.bits, call.machine.options().other_nan_sign);
  }
  return result;
}

}  // namespace lab::reference
