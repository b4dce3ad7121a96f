// Findings: the confirmed specimens, grouped by cause. They are worked out from the store and not
// kept in it, so they do not depend on the order in which the specimens came.
#pragma once

#include <string>
#include <vector>

#include "lab/fuzz/campaign/store.h"

namespace lab::fuzz {

struct Member {
  const Part* part = nullptr;
  const Specimen* specimen = nullptr;
};

/// It points into its campaign.
struct Finding {
  /// It comes from the oldest member, so it stays the same from run to run.
  std::string id;
  /// New if all the members that still fail are new, and fixed if none does.
  State state = State::New;
  /// The best evidence comes first: it still fails, and is small.
  std::vector<Member> members;
  const Specimen* oldest = nullptr;
  /// The cases with the symptom of a member. Few were looked into, so some may have other causes.
  uint64_t similar_cases = 0;

  const Specimen& specimen() const { return *members.front().specimen; }
  const Evidence& evidence() const { return specimen().evidence; }
  const Setup& setup() const { return members.front().part->setup; }
  /// The path of its program in the campaign's folder.
  std::string file() const;
  /// For a shell. Without a folder, it makes the program from the seed again.
  std::string replay_command(const std::string& folder) const;
};

/// The new ones first and the fixed ones last.
std::vector<Finding> find_findings(const Campaign& campaign);

/// Drops specimens that add nothing to their finding, commits the store, and brings the folder
/// `findings` into line with it.
void save_findings(Store& store);

}  // namespace lab::fuzz
