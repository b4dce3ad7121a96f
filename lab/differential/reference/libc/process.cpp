// Ending the process, and non-local jumps.
#include <fmt/core.h>

#include "lab/differential/reference/libc/library.h"

namespace lab::reference {

namespace {

Value model_exit(const LibraryCall& call) {
  call.machine.exit(call.integer(0));
}

Value exit_at_once(const LibraryCall& call) {
  call.machine.exit_at_once(call.integer(0));
}

Value model_abort(const LibraryCall& /*call*/) {
  stop_by_abort("abort was called");
}

Value fail_assertion(const LibraryCall& call) {
  stop_by_abort(fmt::format("the assertion '{}' failed", call.string(0)));
}

Value model_atexit(const LibraryCall& call) {
  call.machine.at_exit({call.pointer(0), {}});
  return {};
}

Value at_exit_with_argument(const LibraryCall& call) {
  call.machine.at_exit({call.pointer(0), call.arguments[1].value});
  return {};
}

Value model_setjmp(const LibraryCall& call) {
  call.machine.save_context(call.pointer(0));
  return {};
}

Value model_longjmp(const LibraryCall& call) {
  call.machine.restore_context(call.pointer(0), call.integer(1));
}

constexpr Model process_rows[] = {
    {"exit", "i", model_exit},
    {"_exit", "i", exit_at_once},
    {"_Exit", "i", exit_at_once},
    {"abort", "", model_abort},
    {"__assert_fail", "p", fail_assertion},
    {"atexit", "p", model_atexit},
    {"__cxa_atexit", "pp", at_exit_with_argument},
    {"setjmp", "p", model_setjmp},
    {"_setjmp", "p", model_setjmp},
    {"__sigsetjmp", "p", model_setjmp},
    {"longjmp", "pi", model_longjmp},
    {"_longjmp", "pi", model_longjmp},
    {"siglongjmp", "pi", model_longjmp},
    {"getenv", "s"},
    {"time", "w"},
};

}  // namespace

std::span<const Model> process_models() {
  return process_rows;
}

}  // namespace lab::reference
