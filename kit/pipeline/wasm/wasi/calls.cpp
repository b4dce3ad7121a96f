#include "kit/pipeline/wasm/wasi/calls.h"

#include <algorithm>
#include <new>

namespace kit::pipeline::wasm::wasi {

namespace {

HostFunction bind(Process& process, const Call& call) {
  FunctionType type{{call.parameters.begin(), call.parameters.end()}};
  if (call.name != "proc_exit") {
    type.results.push_back(ValueType::I32);
  }
  const auto body = [&process, &call](std::span<uint8_t> memory, std::span<uint64_t> words) {
    process.memory = memory;
    int number = 0;
    try {
      call.run(process, words);
    } catch (const Error& error) {
      number = error.number;
    } catch (const std::bad_alloc&) {
      number = ENOMEM;
    }
    words[0] = guest_error(number);
    return process.exit_status ? Trap::Exit : Trap::None;
  };
  return {std::move(type), body};
}

}  // namespace

std::optional<External> find_call(Process& process, const obj::wasm::Import& import) {
  if (import.module != "wasi_snapshot_preview1") {
    return std::nullopt;
  }
  for (const std::span<const Call> calls : {descriptor_calls(), path_calls(), system_calls()}) {
    if (const auto call = std::ranges::find(calls, import.name, &Call::name); call != calls.end()) {
      return bind(process, *call);
    }
  }
  return std::nullopt;
}

}  // namespace kit::pipeline::wasm::wasi
