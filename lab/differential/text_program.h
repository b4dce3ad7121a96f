// Programs that exist only as text: generated ones, and the candidates of a reduction.
#pragma once

#include <string>
#include <string_view>

#include "lab/differential/judge.h"
#include "lab/differential/process/scratch_file.h"

namespace lab {

/// A tape as text with no source locations. One that names no target runs on every lane.
std::string tape_text(const kit::ir::Tape& tape, bool names_target);

class TextProgram {
 public:
  TextProgram(std::string_view text, Language language, const ProgramOptions& options);

  const Program& program() const { return program_; }
  /// Where the judgement names the program, it says `shown_path`.
  Judgement judge(const Panel& panel, const Settings& settings,
                  const std::string& shown_path) const;

 private:
  ScratchFile file_;
  Program program_;
};

}  // namespace lab
