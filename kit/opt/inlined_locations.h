// Keeps track, for a debugger, of which copy of a function an inlined node belongs to.
#pragma once

#include <algorithm>
#include <map>

#include "kit/ir/debug_info.h"

namespace kit::opt {

/// The locations in one inlined copy of a function.
class InlinedLocations {
 public:
  /// With a null `info`, locations stay as they are.
  InlinedLocations(ir::DebugInfo* info, ir::SymbolId callee, SourceLocation call) : info_(info) {
    if (info != nullptr) {
      const ir::CodeOrigin origin = info->origin_of(call);
      copies_[ir::InlinedCallId::None] =
          info->inlined_calls.add({callee, origin.location, origin.call});
    }
  }

  SourceLocation copy_of(SourceLocation location) {
    if (info_ == nullptr || location.line == 0) {
      return location;
    }
    if (location != latest_) {
      latest_ = location;
      const ir::CodeOrigin origin = info_->origin_of(location);
      // Line 0 would mean no location at all.
      info_->inlined_origins.resize(std::max<size_t>(info_->inlined_origins.size(), 1));
      info_->inlined_origins.push_back({origin.location, copy_of(origin.call)});
    }
    return {.line = static_cast<uint32_t>(info_->inlined_origins.size() - 1),
            .file = ir::DebugInfo::inlined_file};
  }

 private:
  /// The callee may itself hold inlined calls.
  ir::InlinedCallId copy_of(ir::InlinedCallId call) {
    if (!copies_.contains(call)) {
      ir::InlinedCall copy = info_->inlined_calls[call];
      copy.caller = copy_of(copy.caller);
      copies_[call] = info_->inlined_calls.add(copy);
    }
    return copies_[call];
  }

  ir::DebugInfo* info_;
  std::map<ir::InlinedCallId, ir::InlinedCallId> copies_;
  SourceLocation latest_;
};

}  // namespace kit::opt
