#include "lab/differential/reduce/c/printf_formats.h"

#include "lab/differential/reduce/c/tokens.h"

namespace lab::reduce::c {

Words conversions_of(std::string_view literal) {
  Words conversions;
  for (size_t start = literal.find('%'); start != std::string_view::npos;) {
    const size_t last = literal.find_first_not_of("-+ #0123456789.hljztL", start + 1);
    if (last == std::string_view::npos) {
      break;
    }
    if (literal[last] != '%') {
      conversions.emplace_back(literal.substr(start, last + 1 - start));
    }
    start = literal.find('%', last + 1);
  }
  return conversions;
}

bool has_starved_format(std::string_view program) {
  const Tokens tokens(program);
  for (size_t index = 0; index < tokens.all().end; ++index) {
    if (tokens[index].is({"printf"}) && tokens.opens(index + 1, "(") &&
        tokens[index + 2].kind == TokenKind::Quoted) {
      const std::vector<Range> arguments = tokens.split(tokens.inside(index + 1));
      if (conversions_of(tokens.text(arguments[0])).size() >= arguments.size()) {
        return true;
      }
    }
  }
  return false;
}

}  // namespace lab::reduce::c
