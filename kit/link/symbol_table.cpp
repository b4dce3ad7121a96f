#include "kit/link/symbol_table.h"

#include <tsl/robin_map.h>

namespace kit::link {

struct SymbolTable::Index : tsl::robin_map<std::string_view, Symbol*> {};

SymbolTable::SymbolTable() : index_(std::make_unique<Index>()) {}
SymbolTable::~SymbolTable() = default;

Symbol* SymbolTable::find(std::string_view name) const {
  const auto found = index_->find(name);
  return found == index_->end() ? nullptr : found->second;
}

Symbol& SymbolTable::intern(std::string_view name) {
  Symbol*& symbol = (*index_)[name];
  if (symbol == nullptr) {
    symbol = arena_.make<Symbol>(name);
    all_.push_back(symbol);
  }
  return *symbol;
}

}  // namespace kit::link
