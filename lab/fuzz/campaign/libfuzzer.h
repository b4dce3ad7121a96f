// The libFuzzer targets as checkers. A seed is one start of libFuzzer, on the corpus that the
// campaign keeps for the target.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "lab/fuzz/campaign/checker.h"

namespace lab::fuzz {

/// A target's name follows it, where that of a generator would stand.
inline constexpr std::string_view libfuzzer_prefix = "libfuzzer-";
/// In a campaign's folder. It holds a folder for each target, named as its checker is.
inline constexpr const char* corpus_folder = "/corpus/";

struct LibfuzzerOptions {
  /// kit-libfuzzer.
  std::string program;
  /// What is corpora/fuzz in kit's tree. If empty, it is looked for there from the program.
  std::string seeds;
};

/// One for each target that the program lists. Throws a `Failure` if it lists none.
std::vector<std::unique_ptr<Checker>> make_libfuzzer_checkers(LibfuzzerOptions options,
                                                              const std::string& campaign_folder);

}  // namespace lab::fuzz
