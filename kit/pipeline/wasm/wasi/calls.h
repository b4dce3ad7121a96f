// The system calls of WASI preview 1. Each is a function of WASI's name, whose parameters after the
// `Process` give its WebAssembly type.
#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <utility>

#include "kit/pipeline/wasm/wasi/process.h"

namespace kit::pipeline::wasm::wasi {

struct Call {
  std::string_view name;
  std::span<const ValueType> parameters;
  void (*run)(Process& process, std::span<const uint64_t> words);
};

template <auto function>
struct Adapter;

template <typename... Parameters, void (*function)(Process&, Parameters...)>
struct Adapter<function> {
  static constexpr std::array<ValueType, sizeof...(Parameters)> parameters{
      (sizeof(Parameters) == sizeof(uint64_t) ? ValueType::I64 : ValueType::I32)...};

  template <size_t... index>
  static void unpack(Process& process, [[maybe_unused]] std::span<const uint64_t> words,
                     std::index_sequence<index...> /*indices*/) {
    function(process, static_cast<Parameters>(words[index])...);
  }

  static void run(Process& process, std::span<const uint64_t> words) {
    unpack(process, words, std::index_sequence_for<Parameters...>());
  }
};

#define KIT_WASI_CALL(name)                              \
  Call {                                                 \
    #name, Adapter<name>::parameters, Adapter<name>::run \
  }

std::span<const Call> descriptor_calls();
std::span<const Call> path_calls();
std::span<const Call> system_calls();

/// The function keeps a reference to `process`.
std::optional<External> find_call(Process& process, const obj::wasm::Import& import);

}  // namespace kit::pipeline::wasm::wasi
