#include "lab/differential/reduce/c/stack_filler.h"

#include "lab/differential/reduce/c/editor.h"

namespace lab::reduce::c {
namespace {

constexpr const char* epilogue = R"(void fill_stack(void) {
  volatile char bytes[4096];
  for (int i = 0; i < 4096; i++) bytes[i] = -1;
}
int main(void) { fill_stack(); run_test(); }
)";

}  // namespace

std::optional<FilledProgram> add_stack_filler(std::string_view text) {
  const Syntax syntax(text);
  const auto names = syntax.words.find("main");
  if (names == syntax.words.end() || syntax.words.contains("fill_stack") ||
      syntax.words.contains("run_test")) {
    return std::nullopt;
  }
  Edit edit;
  for (const size_t name : names->second) {
    if (!syntax.tokens.opens(name + 1, "(") || syntax.tokens.inside(name + 1).size() > 1) {
      return std::nullopt;
    }
    edit.push_back({{name, name + 1}, "run_test"});
  }
  const std::string body = apply(syntax.tokens, syntax.tokens.all(), std::move(edit));
  return FilledProgram{format(Syntax(body)), epilogue};
}

}  // namespace lab::reduce::c
