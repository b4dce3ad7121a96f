#include "lab/differential/process/words.h"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <climits>
#include <cstdlib>

#include "kit/support/diagnostic.h"
#include "lab/differential/process/descriptor.h"

namespace lab {
namespace {

std::string quote_word(const std::string& word) {
  constexpr std::string_view plain =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+=.,/:@%";
  if (!word.empty() && word.find_first_not_of(plain) == std::string::npos) {
    return word;
  }
  std::string quoted = "'";
  for (const char character : word) {
    quoted += character == '\'' ? "'\\''" : std::string(1, character);
  }
  return quoted + "'";
}

bool is_executable(const std::string& path) {
  return is_file(path) && access(path.c_str(), X_OK) == 0;
}

}  // namespace

Words split_words(std::string_view command) {
  Words words;
  bool in_word = false;
  char quote = 0;
  for (size_t index = 0; index < command.size(); ++index) {
    const char character = command[index];
    if (quote == 0 && (character == ' ' || character == '\t' || character == '\n')) {
      in_word = false;
      continue;
    }
    if (!in_word) {
      words.emplace_back();
      in_word = true;
    }
    const char next = index + 1 < command.size() ? command[index + 1] : '\0';
    const bool escapes = quote == 0 ? next != '\0' : quote == '"' && (next == '"' || next == '\\');
    if (character == '\\' && escapes) {
      words.back() += command[++index];
    } else if (quote == 0 && (character == '\'' || character == '"')) {
      quote = character;
    } else if (character == quote) {
      quote = 0;
    } else {
      words.back() += character;
    }
  }
  if (quote != 0) {
    kit::fail("a quote is not closed in: " + std::string(command));
  }
  return words;
}

std::string quote_words(std::span<const std::string> words) {
  std::string line;
  for (const std::string& word : words) {
    line += (line.empty() ? "" : " ") + quote_word(word);
  }
  return line;
}

std::vector<char*> exec_arguments(std::span<const std::string> words) {
  std::vector<char*> pointers;
  for (const std::string& word : words) {
    pointers.push_back(const_cast<char*>(word.c_str()));
  }
  pointers.push_back(nullptr);
  return pointers;
}

std::string absolute_path(std::string_view path) {
  if (path.starts_with('/')) {
    return std::string(path);
  }
  char folder[PATH_MAX];
  if (getcwd(folder, sizeof folder) == nullptr) {
    fail_system("find the current folder");
  }
  return std::string(folder) + "/" + std::string(path);
}

bool is_file(const std::string& path) {
  struct stat status = {};
  return stat(path.c_str(), &status) == 0 && S_ISREG(status.st_mode);
}

bool is_folder(const std::string& path) {
  struct stat status = {};
  return stat(path.c_str(), &status) == 0 && S_ISDIR(status.st_mode);
}

std::string find_program(const std::string& name) {
  if (name.find('/') != std::string::npos) {
    return is_executable(name) ? name : "";
  }
  const char* variable = std::getenv("PATH");
  const std::string_view folders = variable != nullptr ? variable : "/usr/bin:/bin";
  for (size_t start = 0; start <= folders.size();) {
    const size_t end = std::min(folders.find(':', start), folders.size());
    const std::string_view folder = start == end ? "." : folders.substr(start, end - start);
    if (std::string path = std::string(folder) + "/" + name; is_executable(path)) {
      return path;
    }
    start = end + 1;
  }
  return {};
}

}  // namespace lab
