#include "kit/link/script.h"

#include <algorithm>

#include "kit/support/diagnostic.h"

namespace kit::link {

namespace {

constexpr std::string_view blanks = " \t\r\n\f\v";

class Tokens {
 public:
  /// Each character of `punctuation` is a token by itself.
  Tokens(std::string_view text, const std::string& path, std::string_view punctuation)
      : text_(text), path_(path), punctuation_(punctuation) {
    advance();
  }

  bool at_end() const { return token_.empty(); }

  bool accept(std::string_view expected) {
    const bool found = token_ == expected;
    if (found) {
      advance();
    }
    return found;
  }

  void expect(std::string_view expected) {
    if (!accept(expected)) {
      reject(Severity::Error, "expected '" + std::string(expected) + "'");
    }
  }

  /// Takes any token but punctuation, without its quotes.
  std::string name() {
    if (at_end() || is_in(punctuation_, token_.front())) {
      reject(Severity::Error, "expected a name");
    }
    const std::string_view text =
        token_.front() == '"' ? token_.substr(1, token_.size() - 2) : token_;
    advance();
    return std::string(text);
  }

  [[noreturn]] void reject(Severity severity, const std::string& message) const {
    const auto line = std::ranges::count(text_.substr(0, position_), '\n') + 1;
    throw Failure({severity, message, path_, static_cast<uint32_t>(line)});
  }

 private:
  static bool is_in(std::string_view set, char character) {
    return set.find(character) != std::string_view::npos;
  }

  /// The position after the next `closer`.
  size_t after(std::string_view closer, size_t from) const {
    const size_t found = text_.find(closer, from);
    if (found == std::string_view::npos) {
      reject(Severity::Error, "expected '" + std::string(closer) + "'");
    }
    return found + closer.size();
  }

  void skip_blanks_and_comments() {
    while (true) {
      position_ = std::min(text_.find_first_not_of(blanks, position_), text_.size());
      if (text_.substr(position_).starts_with("/*")) {
        position_ = after("*/", position_ + 2);
      } else if (text_.substr(position_).starts_with('#')) {
        position_ = text_.find('\n', position_);
      } else {
        return;
      }
    }
  }

  void advance() {
    skip_blanks_and_comments();
    const size_t start = position_;
    if (start < text_.size() && text_[start] == '"') {
      position_ = after("\"", start + 1);
    } else if (start < text_.size() && is_in(punctuation_, text_[start])) {
      ++position_;
    } else {
      while (position_ < text_.size() && !is_in(blanks, text_[position_]) &&
             !is_in(punctuation_, text_[position_])) {
        ++position_;
      }
    }
    token_ = text_.substr(start, position_ - start);
  }

  std::string_view text_;
  const std::string& path_;
  std::string_view punctuation_;
  size_t position_ = 0;
  std::string_view token_;
};

// file_list = "(" (name | "," | "AS_NEEDED" file_list)* ")"
void file_list(Tokens& tokens, bool as_needed, std::vector<ScriptInput>& inputs) {
  tokens.expect("(");
  while (!tokens.accept(")")) {
    if (!as_needed && tokens.accept("AS_NEEDED")) {
      file_list(tokens, true, inputs);
    } else if (!tokens.accept(",")) {
      inputs.push_back({tokens.name(), as_needed});
    }
  }
}

// version_node = name? "{" ("global" ":" | "local" ":" | name ";")* "}" name* ";"
void version_node(Tokens& tokens, VersionScript& script) {
  std::string version;
  if (!tokens.accept("{")) {
    version = script.versions.emplace_back(tokens.name());
    tokens.expect("{");
  }
  bool is_local = false;
  while (!tokens.accept("}")) {
    const std::string word = tokens.name();
    if ((word == "global" || word == "local") && tokens.accept(":")) {
      is_local = word == "local";
    } else if (tokens.accept(";")) {
      script.rules.push_back({word, version, is_local});
    } else if (word == "extern") {
      tokens.reject(Severity::Unsupported, "'extern' in a version script is not supported");
    } else {
      tokens.expect(";");
    }
  }
  // The versions that this one follows mean nothing to the dynamic linker.
  while (!tokens.accept(";")) {
    tokens.name();
  }
}

}  // namespace

std::vector<ScriptInput> parse_library_script(std::string_view text, const std::string& path) {
  Tokens tokens(text, path, "(),;{}");
  std::vector<ScriptInput> inputs;
  while (!tokens.at_end()) {
    if (tokens.accept("INPUT") || tokens.accept("GROUP")) {
      file_list(tokens, false, inputs);
    } else if (tokens.accept("OUTPUT_FORMAT") || tokens.accept("OUTPUT_ARCH")) {
      std::vector<ScriptInput> ignored;
      file_list(tokens, false, ignored);
    } else if (!tokens.accept(";")) {
      tokens.reject(Severity::Error,
                    "not an object, an archive, a shared library, or a linker script of INPUT and "
                    "GROUP commands");
    }
  }
  return inputs;
}

VersionScript parse_version_script(std::string_view text, const std::string& path) {
  Tokens tokens(text, path, "{};:");
  VersionScript script;
  while (!tokens.at_end()) {
    version_node(tokens, script);
  }
  return script;
}

}  // namespace kit::link
