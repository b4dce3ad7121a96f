#include "kit/pipeline/source.h"

#include <fmt/core.h>

#include <utility>

#include "kit/support/diagnostic.h"
#include "kit/support/file.h"

namespace kit::pipeline {

namespace {

constexpr std::pair<std::string_view, Language> known_endings[] = {
    {".c", Language::C},
    {".h", Language::C},
    {".i", Language::C},
    {".kir", Language::Ir},
    {".s", Language::Assembly},
    {".S", Language::AssemblyWithMacros},
    {".sx", Language::AssemblyWithMacros}};

constexpr std::pair<std::string_view, std::string_view> foreign_endings[] = {
    {".cpp", "C++"}, {".cc", "C++"},  {".cxx", "C++"},       {".c++", "C++"},
    {".C", "C++"},   {".hpp", "C++"}, {".m", "Objective-C"},
};

}  // namespace

std::optional<Language> language_of(std::string_view path) {
  for (const auto& [ending, language] : known_endings) {
    if (path.ends_with(ending)) {
      return language;
    }
  }
  for (const auto& [ending, language] : foreign_endings) {
    if (path.ends_with(ending)) {
      throw Failure({Severity::Unsupported, fmt::format("{} source is not supported", language),
                     std::string(path)});
    }
  }
  return std::nullopt;
}

Source load_source(const std::string& path, std::optional<Language> language) {
  if (path == "-") {
    return {"<stdin>", read_standard_input(), language.value_or(Language::C)};
  }
  if (!language) {
    language = language_of(path);
  }
  std::string text = read_file(path);
  if (!language) {
    fail(fmt::format("cannot tell the language of '{}': its name ends in none of .c, .kir and .s",
                     path));
  }
  return {path, std::move(text), *language};
}

}  // namespace kit::pipeline
