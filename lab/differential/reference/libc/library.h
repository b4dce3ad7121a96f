// Calls of functions that the tape does not define. A modelled one has its contract checked. Any
// other is called for real, on the assumption that it may write whatever it can reach.
#pragma once

#include <span>
#include <string_view>

#include "lab/differential/reference/machine.h"

namespace lab::reference {

struct LibraryCall {
  Machine& machine;
  const Callee& callee;
  /// As the caller sees it. It has no parameters when the library itself is calling.
  const ir::Signature& signature;
  /// Valid until the program is called back.
  std::span<const Argument> arguments;

  Memory& memory() const { return machine.memory(); }
  uint64_t integer(size_t index) const { return arguments[index].value.bits; }
  Pointer pointer(size_t index) const { return arguments[index].value.pointer(); }
  std::string_view string(size_t index) const { return memory().read_string(pointer(index)); }
};

struct Model {
  std::string_view name;
  /// A letter for each fixed parameter, all of which must be initialised:
  ///
  ///   i  an integer               p  a pointer that `behaviour` deals with
  ///   s  a string that is read    e  null, or where the end of a parsed number is stored
  ///   f  a stream                 a  anything, which `behaviour` deals with
  ///   w  a pointer to objects that the host may write
  std::string_view parameters;
  /// Null if the host's function does the rest. Further arguments then count as `w`.
  Value (*behaviour)(const LibraryCall& call) = nullptr;
};

std::span<const Model> heap_models();
std::span<const Model> string_models();
std::span<const Model> stream_models();
std::span<const Model> format_models();
std::span<const Model> process_models();

/// Null if the function has none.
const Model* find_model(std::string_view name);
Value call_library(const LibraryCall& call);
/// Calls the real function with the arguments as they are, and checks nothing.
Value call_host(const LibraryCall& call);

inline Value signed_result(int64_t value) {
  return {static_cast<uint64_t>(value)};
}

}  // namespace lab::reference
