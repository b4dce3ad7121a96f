#include "lab/differential/text_program.h"

#include <algorithm>

#include "kit/ir/text.h"

namespace lab {

std::string tape_text(const kit::ir::Tape& tape, bool names_target) {
  std::string text = kit::ir::print(tape, {.locations = false});
  if (!names_target) {
    const size_t start = text.find("\ntarget ");
    text.erase(start, text.find('\n', start + 1) - start);
  }
  return text;
}

TextProgram::TextProgram(std::string_view text, Language language, const ProgramOptions& options)
    : file_("program" + std::string(extension_of(language)), text),
      program_(load_program(file_.path(), options)) {}

Judgement TextProgram::judge(const Panel& panel, const Settings& settings,
                             const std::string& shown_path) const {
  Judgement judgement = lab::judge(program_, panel, settings);
  judgement.input = shown_path;
  std::ranges::replace(judgement.reproduce, program_.path, shown_path);
  if (judgement.cause && judgement.cause->file == program_.path) {
    judgement.cause->file = shown_path;
  }
  return judgement;
}

}  // namespace lab
