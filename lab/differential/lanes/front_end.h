// How the lab calls kit's front end.
#pragma once

#include "kit/pipeline/compile.h"
#include "lab/differential/program.h"

namespace lab {

/// What a program's macros, include folders and dialect mean to kit. Warnings are off.
class FrontEnd {
 public:
  /// Throws a `Failure` for a standard or a feature that the lab does not offer.
  FrontEnd(const ProgramOptions& given, const kit::abi::Target& target);
  FrontEnd(const FrontEnd&) = delete;
  FrontEnd& operator=(const FrontEnd&) = delete;

  /// Their target lives in this object.
  kit::pipeline::Options& options() { return options_; }

 private:
  kit::abi::Target target_;
  kit::pipeline::Options options_{.target = &target_};
};

/// `-U`, `-std=` and `-f`, as both GCC and kit-diff take them.
Words dialect_flags(const ProgramOptions& options);

void throw_first_error(const kit::Diagnostics& diagnostics);

}  // namespace lab
