// From a user's options to the checkers that share a campaign.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "lab/fuzz/campaign/libfuzzer.h"
#include "lab/fuzz/campaign/program_checker.h"

namespace lab::fuzz {

struct LineupOptions {
  /// Of generators and libFuzzer targets, or `all`. With none, one is chosen to suit the lanes.
  Words generators;
  CheckOptions checking;
  LibfuzzerOptions libfuzzer;
};

struct Share {
  std::unique_ptr<Checker> checker;
  /// Its part of the time, beside the weights of the others.
  double weight = 1;
};

struct Lineup {
  std::vector<Share> shares;
  /// What `all` could not include, and why.
  Words left_out;
};

/// `folder` is the campaign's, and absolute. Throws a `Failure` for options that cannot work.
Lineup make_lineup(const LineupOptions& options, const std::string& folder);

}  // namespace lab::fuzz
