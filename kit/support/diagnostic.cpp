#include "kit/support/diagnostic.h"

#include <array>
#include <utility>

#include "kit/support/id.h"

namespace kit {

namespace {

struct SeverityStyle {
  std::string_view label;
  std::string_view colour;
};

constexpr std::string_view bold = "\033[1m";
constexpr std::string_view red = "\033[1;31m";
constexpr std::string_view green = "\033[1;32m";
constexpr std::string_view plain = "\033[0m";
constexpr std::array<SeverityStyle, 5> severity_styles{{
    {"note: ", "\033[1;36m"},
    {"warning: ", "\033[1;35m"},
    {"error: ", red},
    {"error: ", red},
    {"internal error: ", red},
}};

/// Generated sources have lines of megabytes; this much is shown on each side of the caret.
constexpr size_t excerpt_reach = 100;

std::string painted(std::string_view text, std::string_view paint, bool colour) {
  if (!colour) {
    return std::string(text);
  }
  return std::string(paint).append(text).append(plain);
}

std::string place_of(const Diagnostic& diagnostic) {
  if (diagnostic.file.empty()) {
    return {};
  }
  std::string place = diagnostic.file + ':';
  for (uint32_t number : {diagnostic.line, diagnostic.column}) {
    if (number == 0) {
      break;
    }
    place += std::to_string(number) + ':';
  }
  return place + ' ';
}

bool is_utf8_continuation(char byte) {
  return (static_cast<unsigned char>(byte) & 0xc0) == 0x80;
}

std::string caret_display(std::string_view line, size_t caret, bool colour) {
  if (caret > excerpt_reach && caret <= line.size()) {
    line.remove_prefix(caret - excerpt_reach);
    caret = excerpt_reach;
  }
  line = line.substr(0, caret + excerpt_reach);
  std::string text = std::string("  ").append(line).append("\n  ");
  for (char byte : line.substr(0, caret)) {
    if (!is_utf8_continuation(byte)) {
      text += byte == '\t' ? '\t' : ' ';
    }
  }
  return text + painted("^", green, colour) + '\n';
}

}  // namespace

std::string render(const Diagnostic& diagnostic, bool colour) {
  const SeverityStyle& style = severity_styles[to_index(diagnostic.severity)];
  std::string text = painted(place_of(diagnostic), bold, colour);
  text += painted(style.label, style.colour, colour);
  text += diagnostic.message + '\n';
  if (!diagnostic.source_line.empty() && diagnostic.column != 0) {
    text += caret_display(diagnostic.source_line, diagnostic.column - 1, colour);
  }
  return text;
}

void Diagnostics::report(Diagnostic diagnostic) {
  if (diagnostic.severity > Severity::Warning) {
    ++error_count_;
  }
  all_.push_back(std::move(diagnostic));
}

Failure::Failure(Diagnostic diagnostic) : diagnostic_(std::move(diagnostic)) {}

const char* Failure::what() const noexcept {
  return diagnostic_.message.c_str();
}

void fail(std::string_view message) {
  throw Failure({Severity::Error, std::string(message)});
}

void fail_unsupported(std::string_view feature) {
  throw Failure({Severity::Unsupported, std::string(feature) + " is not supported"});
}

void fail_internal(std::string_view message) {
  throw Failure({Severity::Internal, std::string(message)});
}

}  // namespace kit
