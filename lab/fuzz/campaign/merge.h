// Brings the campaigns of several folders together in one.
#pragma once

#include "lab/fuzz/campaign/store.h"

namespace lab::fuzz {

/// The result is what one run over all their seeds would have given. A folder that was merged
/// before adds only what it has gained since. If one is refused, the target stays as it was.
void merge_campaigns(Store& target, const Words& folders);

/// "2/4", for each shard that has no results although others of as many have.
Words missing_shards(const Campaign& campaign);

}  // namespace lab::fuzz
