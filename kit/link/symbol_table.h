// The global symbols of a link, by name.
#pragma once

#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "kit/link/model.h"
#include "kit/support/arena.h"

namespace kit::link {

class SymbolTable {
 public:
  SymbolTable();
  ~SymbolTable();

  /// Null if nothing has mentioned the name.
  Symbol* find(std::string_view name) const;
  /// Adds an undefined symbol if there is none. `name` outlives the table.
  Symbol& intern(std::string_view name);
  /// In order of first mention.
  std::span<Symbol* const> all() const { return all_; }

  /// A symbol that no name finds.
  Symbol& make_local() { return *arena_.make<Symbol>(); }

 private:
  struct Index;
  std::unique_ptr<Index> index_;
  std::vector<Symbol*> all_;
  Arena arena_;
};

}  // namespace kit::link
