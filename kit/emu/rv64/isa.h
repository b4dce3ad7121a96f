// RV64GC in user mode, as a guest. Registers 0 to 31 are x0 to x31, and the rest f0 to f31.
#pragma once

#include "kit/emu/isa.h"

namespace kit::emu::rv64 {

extern const Isa isa;

}  // namespace kit::emu::rv64
