// Apple's and Windows's objects on Linux, with only a few functions in place of a C library.
#pragma once

#include "lab/differential/lanes/foreign/system.h"

namespace lab {

/// `runner` starts a Linux executable for the objects' CPU. It is empty for the host's.
std::shared_ptr<const ForeignSystem> make_freestanding_system(Words runner);

}  // namespace lab
