// The package `std`, which every program has: the machine's own classes, and native functions.
#pragma once

#include <cstdint>
#include <string_view>

#include "kit/stackvm/format/package.h"

namespace kit::stackvm {

inline constexpr std::string_view standard_name = "std";

/// In the package's order. Those after `Exception` extend it, and the machine throws them.
enum class StandardClass : uint8_t {
  Object,
  String,
  Type,
  Exception,
  NullPointer,
  Uninitialized,
  Cast,
  Arithmetic,
  StackOverflow,
  OutOfMemory,
};
inline constexpr size_t standard_class_count = 10;

/// X(name, result, first parameter, second parameter). run/natives.cpp defines them.
#define KIT_STACK_NATIVES(X)              \
  X(write, "unit", "String", "")          \
  X(print, "unit", "String", "")          \
  X(print_boolean, "unit", "boolean", "") \
  X(print_i64, "unit", "i64", "")         \
  X(print_f64, "unit", "f64", "")         \
  X(concat, "String", "String", "String") \
  X(length, "i64", "String", "")          \
  X(byte_at, "i64", "String", "i64")      \
  X(byte_to_string, "String", "i64", "")  \
  X(i64_to_string, "String", "i64", "")   \
  X(class_name, "String", "Object", "")   \
  X(type_name, "String", "Type", "")      \
  X(sqrt, "f64", "f64", "")               \
  X(collect, "unit", "", "")

/// The functions of `std` come first in a linked program, so these are also their numbers there.
enum class Native : uint8_t {
#define KIT_ENUMERATOR(name, ...) name,
  KIT_STACK_NATIVES(KIT_ENUMERATOR)
#undef KIT_ENUMERATOR
};

Package standard_package();

}  // namespace kit::stackvm
