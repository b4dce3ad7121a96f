// The lanes that run one RISC-V executable under `kit emu`, under QEMU, or under a user's emulator.
#pragma once

#include <memory>
#include <string_view>

#include "lab/differential/lanes/registry.h"

namespace lab {

/// Whether these first bytes are those of a RISC-V program.
bool is_guest_executable(std::string_view start);

/// For an executable as the input. A `--runner` with a new name adds a lane.
Lanes make_executable_lanes(const LaneChoice& choice);

/// For C, which kit compiles at -O2. `peer` is an outside compiler for RISC-V.
void add_emulator_lanes(const LaneChoice& choice, const std::shared_ptr<const Lane>& peer,
                        Lanes& lanes);

}  // namespace lab
