// The C source back end.
#pragma once

#include <string>

#include "kit/abi/target.h"
#include "kit/ir/tape.h"

namespace kit::arch::csource {

/// One translation unit of C11 that does what the tape does, with the edges of `target`. It reads
/// the raw tape, so it shares nothing with the legalizer or the optimizer. Throws a `Failure` that
/// names whatever C cannot express.
std::string translate(const ir::Tape& tape, const abi::Target& target);

}  // namespace kit::arch::csource
