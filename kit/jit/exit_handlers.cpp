// The C library's registration functions, tied to an image so that unloading it leaves no handler
// that points into freed code. A shared library gets the same from libc_nonshared.a.
#include <cxxabi.h>

#include <new>

#include "kit/jit/state.h"

extern "C" {
int __cxa_at_quick_exit(void (*handler)(), void* owner);
int __register_atfork(void (*prepare)(), void (*parent)(), void (*child)(), void* owner);
}

namespace kit::jit {

namespace {

using Handler = void (*)();
using Unused = uintptr_t;

void call_handler(void* handler) {
  reinterpret_cast<Handler>(handler)();
}

int bound_atexit(Handler handler, Unused, Unused, void* handle) {
  return __cxxabiv1::__cxa_atexit(call_handler, reinterpret_cast<void*>(handler), handle);
}

int bound_at_quick_exit(Handler handler, Unused, Unused, void* handle) {
  return __cxa_at_quick_exit(handler, handle);
}

int bound_pthread_atfork(Handler prepare, Handler parent, Handler child, void* handle) {
  return __register_atfork(prepare, parent, child, handle);
}

struct StatusHandler {
  void (*function)(int, void*);
  void* argument;
};

/// What `main` returned, while `run_exit_handlers` is at work.
constinit thread_local int returned_status = 0;

/// `exit` passes its status to every handler of `__cxa_atexit` as a second argument, where
/// `__cxa_finalize` passes 0.
void call_status_handler(void* record, int status) {
  const std::unique_ptr<StatusHandler> handler(static_cast<StatusHandler*>(record));
  handler->function(status != 0 ? status : returned_status, handler->argument);
}

int bound_on_exit(void (*function)(int, void*), void* argument, Unused, void* handle) {
  auto* record = new (std::nothrow) StatusHandler{function, argument};
  const auto call =
      reinterpret_cast<void (*)(void*)>(reinterpret_cast<Handler>(call_status_handler));
  return record == nullptr ? -1 : __cxxabiv1::__cxa_atexit(call, record, handle);
}

}  // namespace

void run_exit_handlers(void* handle, int status) {
  returned_status = status;
  __cxxabiv1::__cxa_finalize(handle);
  returned_status = 0;
}

uint64_t find_bound_function(std::string_view name) {
  const std::pair<std::string_view, uint64_t> functions[] = {
      {"atexit", reinterpret_cast<uintptr_t>(bound_atexit)},
      {"at_quick_exit", reinterpret_cast<uintptr_t>(bound_at_quick_exit)},
      {"on_exit", reinterpret_cast<uintptr_t>(bound_on_exit)},
      {"pthread_atfork", reinterpret_cast<uintptr_t>(bound_pthread_atfork)},
  };
  for (const auto& [known, address] : functions) {
    if (known == name) {
      return address;
    }
  }
  return 0;
}

}  // namespace kit::jit
