// The inputs that kit compiles.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace kit::pipeline {

enum class Language : uint8_t { C, Ir, Assembly, AssemblyWithMacros };

struct Source {
  /// For messages, and for finding the files that it includes.
  std::string path;
  std::string text;
  Language language = Language::C;
};

/// By the name's ending; nothing for an object, a library or an unknown ending. Throws a `Failure`
/// for the ending of a language that kit does not read, such as C++.
std::optional<Language> language_of(std::string_view path);

/// Reads the file, or standard input for `-`. Throws a `Failure` if it cannot, or if no language is
/// given and the name tells none.
Source load_source(const std::string& path, std::optional<Language> language = std::nullopt);

}  // namespace kit::pipeline
