// Checks many signatures in one program, and narrows each failure to one of them.
#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "lab/fuzz/abi/pairs.h"
#include "lab/fuzz/abi/signature.h"

namespace lab::fuzz::abi {

struct Checked {
  /// Its lanes are the pairs that failed or gave no result.
  Judgement judgement;
  /// For a mismatch: the program that shows it.
  std::string program;
};

/// One for each seed. `panel` comes from `make_abi_panel`.
std::vector<Checked> check_signatures(std::span<const uint64_t> seeds, const Panel& panel,
                                      const JudgeOptions& options,
                                      SignatureSource source = signature_for_seed);

}  // namespace lab::fuzz::abi
