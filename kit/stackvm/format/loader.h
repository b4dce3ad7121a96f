// Gathers the packages of a program from text and binary files.
#pragma once

#include <deque>
#include <string>
#include <string_view>
#include <vector>

#include "kit/stackvm/format/package.h"

namespace kit::stackvm {

/// Every method throws a `Failure` for bad input.
class Loader {
 public:
  /// Where an import that no loaded package answers is looked for.
  enum class Search : uint8_t { Nowhere, BesideTheImporter };

  explicit Loader(Search search = Search::BesideTheImporter);

  /// Loads a file of either form, with what it imports. Gives the file's own packages.
  std::vector<const Package*> load_file(const std::string& path);
  std::vector<const Package*> load(std::string bytes, const std::string& path);

  /// The package of this name, which is loaded from `NAME.kasm` or `NAME.kpkg` if need be.
  const Package& import(const std::string& name, const std::string& importer_path);
  /// For a package whose imports are all here.
  const Package& add(Package package);
  /// Null if there is none.
  const Package* find(std::string_view name) const;

  /// `std` is first, and each package comes after those that it imports.
  const std::deque<Package>& packages() const { return packages_; }

 private:
  Search search_;
  std::deque<Package> packages_;
  std::vector<std::string> open_files_;
};

/// The bytes of a file that is not too large to be a package.
std::string read_package_file(const std::string& path);

}  // namespace kit::stackvm
