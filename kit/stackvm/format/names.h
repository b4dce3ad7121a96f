// Turns the names in a package's text into the numbers that stand for them.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <unordered_map>

#include "kit/stackvm/format/loader.h"

namespace kit::stackvm {

/// Every method throws a `Failure`, which has no location.
class Names {
 public:
  struct Found {
    Reference reference;
    const Package* package = nullptr;
    Symbol symbol;
  };

  /// The package gains imports, the names that it takes from them, and strings.
  Names(Package& package, Loader& loader);

  void import(const std::string& name);
  /// `name` or `package.name`. A bare name that the package does not define is sought in `std`.
  Found find(std::string_view word);
  Found find(std::string_view word, DefinitionKind kind);
  /// The number of `Class.member`, once the package's classes are complete.
  int64_t find_member(std::string_view word, Immediates immediates);
  int64_t intern_string(const std::string& text);

 private:
  using Numbers = std::unordered_map<std::string, int64_t>;
  struct Members {
    Numbers fields;
    Numbers methods;
    int64_t field_count = 0;
  };

  Found look_up(std::string_view word) const;
  const Members& members_of(const Package& package, Symbol symbol, size_t depth);

  Package& package_;
  Loader& loader_;
  Numbers imports_;
  Numbers foreign_names_;
  Numbers strings_;
  std::map<const ClassDefinition*, Members> members_;
  size_t member_total_ = 0;
};

}  // namespace kit::stackvm
