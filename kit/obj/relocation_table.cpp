#include "kit/obj/relocation_table.h"

#include <string>

#include "kit/obj/cpu/fields.h"
#include "kit/support/diagnostic.h"

namespace kit::obj {

namespace {

constexpr uint64_t page_of(uint64_t address) {
  constexpr unsigned page_bits = 12;
  return address & ~low_bits_mask(page_bits);
}

}  // namespace

uint64_t RelocationInfo::value(uint64_t target, uint64_t place, uint64_t base) const {
  switch (origin) {
    case Origin::Zero:
    case Origin::Irrelevant:
      break;
    case Origin::Place:
      return target - place;
    case Origin::Page:
      return page_of(target) - page_of(place);
    case Origin::Got:
    case Origin::Image:
    case Origin::Section:
      return target - base;
    case Origin::GotPage:
      return target - page_of(base);
  }
  return target;
}

void RelocationTable::fail_on_foreign_kind() const {
  fail_internal("an object for " + std::string(machine_.name) + " has another CPU's relocation");
}

std::span<const RelocationTable* const> all_relocation_tables() {
  static constexpr const RelocationTable* tables[] = {&cpu::x64_table, &cpu::aa64_table,
                                                      &cpu::rv64_table};
  return tables;
}

const RelocationTable& relocation_table(abi::Architecture architecture) {
  for (const RelocationTable* table : all_relocation_tables()) {
    if (table->machine().architecture == architecture) {
      return *table;
    }
  }
  fail_unsupported("machine code for this target");
}

}  // namespace kit::obj
