// The dynamic tables of a loaded object, read from guest memory.
#pragma once

#include <map>

#include "kit/emu/elf/object.h"

namespace kit::emu::elf {

class DynamicObject : public Object {
 public:
  DynamicObject(Object object, AddressSpace& space);

  std::vector<std::string> needed() const;
  /// How many symbols there are to look at for its definitions.
  uint32_t symbol_count() const;
  Elf64_Sym symbol(uint32_t index) const;
  std::string name_of(const Elf64_Sym& symbol) const { return string_at(symbol.st_name); }
  std::vector<Elf64_Rela> relocations() const;
  /// The addresses of the functions to call, in order, once it is relocated.
  std::vector<uint64_t> initialisers() const;

  /// At one of the object's own addresses.
  template <typename Record>
  Record read(uint64_t address) const {
    Record record{};
    if (!space_->read(bias() + address, record)) {
      reject("a dynamic table lies outside its segments");
    }
    return record;
  }

 private:
  /// 0 if there is none.
  uint64_t value_of(int64_t tag) const;
  std::string string_at(uint64_t offset) const;
  uint32_t count_hashed_symbols(uint64_t table) const;
  /// Refuses a count that only a damaged file would have.
  uint64_t checked_count(uint64_t count) const;

  AddressSpace* space_;
  std::multimap<int64_t, uint64_t> tags_;
};

}  // namespace kit::emu::elf
