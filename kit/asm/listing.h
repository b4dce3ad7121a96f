// An object as text for people to read.
#pragma once

#include <string>

#include "kit/asm/instruction_set.h"

namespace kit::assembly {

/// Zero in a relocatable object. Symbol values are addresses on the same scale.
using SectionAddresses = IdVector<obj::SectionId, uint64_t>;

std::string list_sections(const obj::Object& object, const SectionAddresses& addresses);
std::string list_symbols(const obj::Object& object);
std::string list_relocations(const obj::Object& object, bool with_those_of_code);
std::string list_code(const obj::Object& object, const SectionAddresses& addresses,
                      const InstructionSet& instructions, bool with_relocations);

}  // namespace kit::assembly
