// What every part of the C API shares: a compiler's state, and the barrier that stops exceptions.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <memory>
#include <span>
#include <string>
#include <string_view>

#include "kit/include/kit/core.h"
#include "kit/pipeline/compile.h"

namespace kit::api {

/// Each handle holds on to its compiler's, so handles may be freed in any order.
struct Context {
  pipeline::Options options{.optimization = {.level = 1}};
  bool writes_perf_map = false;
  std::string message;
};

/// Thrown to leave a call with a status and a finished message.
struct Refusal {
  KitStatus status;
  std::string message;
};

KitStatus status_of(Severity severity);
[[noreturn]] void misuse(std::string_view problem);

inline void require(bool holds, const char* problem) {
  if (!holds) {
    misuse(problem);
  }
}

/// A caller's array, which may be null only if it is empty.
template <typename Element>
std::span<const Element> array_of(const Element* elements, size_t count) {
  require(elements != nullptr || count == 0, "an array is NULL");
  return {elements, count};
}

/// A copy of a struct that begins with its size. What an older caller's lacks is zero.
template <typename Growing>
Growing read_sized(const Growing& given) {
  require(given.size >= sizeof given.size, "a struct's 'size' is not set");
  const auto* bytes = reinterpret_cast<const unsigned char*>(&given);
  if (std::any_of(bytes + std::min(given.size, sizeof given), bytes + given.size,
                  [](unsigned char byte) { return byte != 0; })) {
    throw Refusal{KIT_UNSUPPORTED, "a struct sets a field that is newer than this library"};
  }
  Growing copy{};
  std::memcpy(&copy, bytes, std::min(given.size, sizeof given));
  return copy;
}

/// For a `catch (...)` in the public function `call`: words the exception, and gives its status.
KitStatus report_exception(const char* call, std::string& message);

template <typename Work>
KitStatus guarded(const char* call, std::string& message, Work work) {
  try {
    work();
    return KIT_OK;
  } catch (...) {
    return report_exception(call, message);
  }
}

/// The same for work that gives a new handle, in a `unique_ptr`. A null `context` is misuse.
template <typename Handle, typename Make>
KitStatus make_handle(const char* call, Context* context, Handle** handle, Make make) {
  if (handle != nullptr) {
    *handle = nullptr;
  }
  if (context == nullptr) {
    return KIT_MISUSE;
  }
  return guarded(call, context->message, [&] {
    require(handle != nullptr, "the place for the result is NULL");
    *handle = make().release();
  });
}

}  // namespace kit::api

struct KitCompiler {
  std::shared_ptr<kit::api::Context> context;
};

struct KitModule {
  std::shared_ptr<kit::api::Context> context;
  const kit::abi::Target* target;
  kit::ir::Tape tape;
};

namespace kit::api {

/// Null for a null handle.
template <typename Handle>
Context* context_of(const Handle* handle) {
  return handle == nullptr ? nullptr : handle->context.get();
}

/// `guarded`, with the message going to the handle's compiler. A null handle is misuse.
template <typename Handle, typename Work>
KitStatus guarded_on(const char* call, const Handle* handle, Work work) {
  return handle == nullptr ? KIT_MISUSE : guarded(call, handle->context->message, work);
}

/// Throws unless the module is one that this process can run.
void require_host_module(const KitModule* module);

}  // namespace kit::api
