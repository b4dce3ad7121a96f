// The lanes for Apple's and Windows's targets. The peer of each is Clang, on the same system.
#pragma once

#include <memory>
#include <string_view>

#include "lab/differential/lanes/registry.h"

namespace lab {

class WineSession;

void add_foreign_lanes(const LaneChoice& choice, Lanes& lanes);

/// Whether `all` leaves the lane out, as it has no C library or adds little.
bool is_only_by_name(std::string_view lane);

/// Null unless a chosen lane runs under Wine, and can.
std::shared_ptr<WineSession> start_wine_if_needed(const LaneChoice& choice);

}  // namespace lab
