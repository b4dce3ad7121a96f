// Puts a mismatch into words: who is wrong, in what way, and how to see it again.
#pragma once

#include <span>

#include "lab/differential/oracle/grouping.h"

namespace lab {

/// Fills in the cause, suspects, blame and command of `judgement`. `groups` are made of `runs`.
void describe_mismatch(Trial& trial, std::span<const Run> runs, std::span<const Group> groups,
                       Judgement& judgement);

/// The options of kit-diff that ask for these lanes, files and limits.
Words option_words(std::span<const Lane* const> lanes, const ProgramOptions& options,
                   const Limits& limits);

}  // namespace lab
