// Linux as a guest system, with the system calls and structures that all its newer CPUs share.
#pragma once

#include <memory>

#include "kit/emu/system.h"

namespace kit::emu::linux {

/// `format` tells which of the files that the guest executes are guests too.
std::unique_ptr<System> make_system(Process& process, const Format& format);

}  // namespace kit::emu::linux
