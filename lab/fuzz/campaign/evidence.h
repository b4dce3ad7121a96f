// Puts a judgement into the terms by which a campaign tells one cause from another.
#pragma once

#include <string>

#include "lab/differential/judge.h"
#include "lab/fuzz/campaign/records.h"

namespace lab::fuzz {

/// The kind of a failure that only the screen for tapes has seen.
inline constexpr const char* in_process_kind = "in-process";

/// `judgement` has a cause, and is of the file that holds `program`. The replay command is left
/// empty unless the judgement gives one.
Evidence evidence_of(const Judgement& judgement, std::string program, Language language);

/// Sets the signature by the kind, the message, the suspects and the blame.
void sign(Evidence& evidence);
/// What failures share before anyone has looked into them.
std::string symptom_of(const Evidence& evidence);

/// "LANE: REASON" for each lane that gave no result.
Words skips_of(const Judgement& judgement);
/// The lanes that did give one.
Words compared_lanes(const Judgement& judgement);

}  // namespace lab::fuzz
