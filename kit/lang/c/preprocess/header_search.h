// Finds the files that `#include` and `#embed` name, and reads each only once.
#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "kit/lang/c/preprocess/preprocessor.h"

namespace kit::lang::c {

/// What is known about a file, under whatever path it is reached.
struct HeaderFile {
  /// Null until it is first included.
  SourceFile* source = nullptr;
  /// While this macro is defined, including the file would add nothing.
  NameId guard = NameId::None;
  /// It has said `#pragma once`.
  bool once = false;
  bool is_dependency = false;
};

/// A file as one search found it.
struct Header {
  HeaderFile* file = nullptr;
  std::string_view path;
  /// Where `#include_next` in this file goes on searching; 0 if it was not in a listed folder.
  size_t next_folder = 0;
  bool is_system = false;
};

struct HeaderName {
  std::string text;
  bool angled = false;
};

/// The system's folders, in order of search. The first stands for kit's own headers.
std::vector<std::string> standard_folders(const std::string& sysroot, const abi::Target& target);

class HeaderSearch {
 public:
  /// `#include_next` skips the folders up to the includer's own.
  enum class From : uint8_t { Start, NextFolder };

  explicit HeaderSearch(Preprocessor& preprocessor);
  ~HeaderSearch();

  std::optional<Header> find(const HeaderName& name, const Header& includer, From from);
  /// A header for text that was not searched for. `path` need not exist.
  Header adopt(std::string_view path, std::string text);
  /// Both note the file as a dependency.
  SourceFile& load(const Header& header);
  std::string read_bytes(const Header& header, size_t limit);

  /// Makes a dependency of a file that the build has yet to generate.
  void note_missing(const HeaderName& name);
  std::span<const Dependency> dependencies() const { return dependencies_; }
  /// Whether the header belongs to the host's C library, and the target's has none like it.
  bool is_absent_on_target(std::string_view name) const;

 private:
  struct Folder {
    std::string path;
    bool is_system = false;
  };
  struct Cache;

  void add_folders(std::span<const std::string> paths, bool is_system);
  std::optional<Header> look_in(std::string_view folder, std::string_view name);
  HeaderFile* identify(const std::string& path);

  Preprocessor& preprocessor_;
  std::vector<Folder> folders_;
  /// The folders before this one are for `"name"` alone.
  size_t first_angled_folder_ = 0;
  Arena arena_;
  std::unique_ptr<Cache> cache_;
  std::vector<Dependency> dependencies_;
};

}  // namespace kit::lang::c
