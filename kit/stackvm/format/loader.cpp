#include "kit/stackvm/format/loader.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

#include "kit/stackvm/format/assembler.h"
#include "kit/stackvm/format/binary.h"
#include "kit/stackvm/format/standard.h"
#include "kit/support/diagnostic.h"
#include "kit/support/file.h"

namespace kit::stackvm {

namespace {

void check_size(const std::string& bytes) {
  if (bytes.empty()) {
    fail("the file is empty");
  }
  if (bytes.size() > largest_file) {
    fail(fmt::format("a file of packages may have at most {} MiB", largest_file >> 20));
  }
}

}  // namespace

std::string read_package_file(const std::string& path) {
  return read_file_start(path, largest_file + 1);
}

Loader::Loader(Search search) : search_(search) {
  packages_.push_back(standard_package());
}

std::vector<const Package*> Loader::load_file(const std::string& path) {
  return load(read_package_file(path), path);
}

std::vector<const Package*> Loader::load(std::string bytes, const std::string& path) {
  open_files_.push_back(path);
  std::vector<const Package*> loaded;
  try {
    check_size(bytes);
    if (is_binary_file(bytes)) {
      for (Package& package : read_binary(bytes)) {
        package.path = path;
        for (const Import& wanted : package.imports) {
          import(wanted.package, path);
        }
        loaded.push_back(&add(std::move(package)));
      }
    } else {
      loaded = assemble(std::move(bytes), path, *this);
    }
  } catch (const Failure& failure) {
    open_files_.pop_back();
    Diagnostic diagnostic = failure.diagnostic();
    if (diagnostic.file.empty()) {
      diagnostic.file = path;
    }
    throw Failure(std::move(diagnostic));
  }
  open_files_.pop_back();
  return loaded;
}

const Package& Loader::import(const std::string& name, const std::string& importer_path) {
  if (const Package* known = find(name)) {
    return *known;
  }
  const std::string stem = importer_path.substr(0, importer_path.rfind('/') + 1) + name;
  for (const std::string& path : {stem + ".kasm", stem + ".kpkg"}) {
    if (search_ == Search::Nowhere || access(path.c_str(), F_OK) != 0) {
      continue;
    }
    if (std::ranges::find(open_files_, path) != open_files_.end()) {
      fail("the package " + name + " is imported in a cycle, or above its own definition");
    }
    if (open_files_.size() >= deepest_nesting) {
      fail("imports are nested too deeply");
    }
    load_file(path);
    if (const Package* loaded = find(name)) {
      return *loaded;
    }
    fail(fmt::format("{} has no line 'package {}'", path, name));
  }
  fail(fmt::format("there is no package {0} above, and no {0}.kasm or {0}.kpkg beside this file",
                   name));
}

const Package& Loader::add(Package package) {
  if (find(package.name) != nullptr) {
    fail("there are two packages named " + package.name);
  }
  if (packages_.size() >= most_packages) {
    fail(fmt::format("a program may have at most {} packages", most_packages));
  }
  return packages_.emplace_back(std::move(package));
}

const Package* Loader::find(std::string_view name) const {
  const auto found = std::ranges::find(packages_, name, &Package::name);
  return found == packages_.end() ? nullptr : &*found;
}

}  // namespace kit::stackvm
