// Identifiers and literals.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <unordered_set>

namespace kit::arch::csource {

/// Hands out identifiers that differ from each other, from C's own words and from the prelude's.
class Identifiers {
 public:
  Identifiers() = default;
  /// For a scope inside `outer`, whose names it must not hide.
  explicit Identifiers(const Identifiers* outer) : outer_(outer) {}

  /// Takes exactly this name, if it can be had.
  bool take(std::string_view name);
  /// Takes a name that is as close to this one as can be had.
  std::string take_like(std::string_view name);

 private:
  bool is_taken(const std::string& name) const;

  const Identifiers* outer_ = nullptr;
  std::unordered_set<std::string> taken_;
};

std::string string_literal(std::string_view bytes);
std::string joined(std::span<const std::string> items, std::string_view separator = ", ");

}  // namespace kit::arch::csource
