#include "lab/differential/text_program.h"

#include <algorithm>

namespace lab {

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
