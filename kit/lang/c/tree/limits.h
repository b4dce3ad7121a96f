// The front end's limits. docs/c-dialect.md states them for users.
#pragma once

#include <cstdint>

namespace kit::lang::c::limits {

/// Of brackets, statements, prefix operators and declarators, all together; also of types.
inline constexpr unsigned nesting = 1024;
/// Of an expression's tree, in which postfix operators nest and chains of binary ones do not.
inline constexpr unsigned tree_depth = 4096;
inline constexpr uint64_t type_size = INT64_MAX;
/// Of an object with automatic storage.
inline constexpr uint64_t local_size = uint64_t{1} << 30;
/// Of a static object, up to its last byte that is not zero.
inline constexpr uint64_t initialised_size = uint64_t{1} << 28;
/// Of the values that range designators repeat, in one initialiser.
inline constexpr uint64_t repeated_values = uint64_t{1} << 24;
/// A jump repeats the cleanups, arrays and lifetimes of the scopes that it crosses. Those past the
/// first few of each jump are summed over the unit, so that its code stays linear in its source.
inline constexpr uint64_t free_scope_actions = 32;
inline constexpr uint64_t repeated_scope_actions = uint64_t{1} << 19;
inline constexpr uint32_t alignment = uint32_t{1} << 28;
inline constexpr uint64_t vector_size = 1024;
inline constexpr unsigned errors = 100;

}  // namespace kit::lang::c::limits
