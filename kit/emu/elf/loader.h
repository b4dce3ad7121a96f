// ELF executables, as a guest format. Only program headers and dynamic tables are read.
#pragma once

#include "kit/emu/system.h"

namespace kit::emu::elf {

extern const Format format;

}  // namespace kit::emu::elf
