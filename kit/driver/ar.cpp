// `kit ar`: makes, lists and unpacks static libraries.
#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <deque>

#include "kit/driver/commands.h"
#include "kit/driver/console.h"
#include "kit/driver/inputs.h"
#include "kit/driver/response_files.h"
#include "kit/obj/archive.h"
#include "kit/support/file.h"

namespace kit::driver {

namespace {

constexpr std::string_view ar_help = R"(usage: kit ar [-]OPERATION[MODIFIER...] ARCHIVE [FILE...]

operations:
  r   add the files, replacing members of the same names
  q   add the files at the end
  d   delete the members
  t   list the members, or all of them
  x   extract the members, or all of them, into the current folder
  p   print the members, or all of them
  s   rebuild the symbol index, as ranlib does

An archive always gets an index, and never holds dates or owners, so the modifiers c, s, u and D
change nothing. The modifier v names each file that is added, deleted or extracted.

examples:
  kit ar rcs libutil.a list.o table.o
  kit ar t libutil.a
)";

constexpr std::string_view operations = "rqdtxp";
constexpr std::string_view modifiers = "csuDv-";

using Members = std::vector<obj::ArchiveMember>;

std::string_view base_name(std::string_view path) {
  return path.substr(path.rfind('/') + 1);
}

char parse_operation(std::string_view letters) {
  char operation = 0;
  for (const char letter : letters) {
    if (operations.find(letter) != std::string_view::npos && operation == 0) {
      operation = letter;
    } else if (modifiers.find(letter) == std::string_view::npos) {
      fail(fmt::format("unexpected '{}' in '{}'; see 'kit ar --help'", letter, letters));
    }
  }
  if (operation == 0 && letters.find('s') == std::string_view::npos) {
    fail(fmt::format("'{}' has no operation; see 'kit ar --help'", letters));
  }
  return operation == 0 ? 's' : operation;
}

class Editor {
 public:
  Editor(std::string path, bool may_create, bool verbose)
      : path_(std::move(path)), verbose_(verbose) {
    if (!may_create || access(path_.c_str(), F_OK) == 0) {
      members_ = obj::Archive(read(path_), path_).members();
    }
  }

  void add(Arguments files, bool replace) {
    // Two files of one name from different folders are both kept.
    std::vector<bool> replaceable(members_.size(), replace);
    for (const std::string& file : files) {
      const obj::ArchiveMember member{base_name(file), read(file)};
      size_t index = 0;
      while (index < replaceable.size() &&
             !(replaceable[index] && members_[index].name == member.name)) {
        ++index;
      }
      if (index < replaceable.size()) {
        replaceable[index] = false;
        members_[index] = member;
      } else {
        members_.push_back(member);
      }
      announce(index < replaceable.size() ? 'r' : 'a', file);
    }
  }

  void remove(Arguments files) {
    for (const std::string& file : files) {
      members_.erase(find(file));
      announce('d', file);
    }
  }

  void save() const { write_file(path_, as_text(obj::write_archive(members_))); }

  void show(char operation, Arguments files) {
    Members chosen = files.empty() ? members_ : Members();
    for (const std::string& file : files) {
      chosen.push_back(*find(file));
    }
    for (const obj::ArchiveMember& member : chosen) {
      if (operation == 't') {
        print_output(std::string(member.name) + "\n");
      } else if (operation == 'p') {
        print_output(as_text(member.bytes));
      } else {
        extract(member);
      }
    }
  }

 private:
  std::span<const uint8_t> read(const std::string& path) {
    return as_bytes(contents_.emplace_back(read_file(path)));
  }

  Members::iterator find(const std::string& file) {
    const auto found = std::ranges::find(members_, base_name(file), &obj::ArchiveMember::name);
    if (found == members_.end()) {
      fail(fmt::format("{} has no member '{}'", path_, file));
    }
    return found;
  }

  void extract(const obj::ArchiveMember& member) const {
    if (member.name.empty() || base_name(member.name) != member.name) {
      fail(fmt::format("{}: the member '{}' is not a plain file name", path_, member.name));
    }
    write_file(std::string(member.name), as_text(member.bytes));
    announce('x', member.name);
  }

  void announce(char action, std::string_view name) const {
    if (verbose_) {
      print_output(fmt::format("{} - {}\n", action, name));
    }
  }

  std::string path_;
  bool verbose_;
  std::deque<std::string> contents_;
  Members members_;
};

}  // namespace

int ar_command(Arguments arguments) {
  const std::vector<std::string> expanded = expand_response_files(arguments);
  Arguments words = expanded;
  if (!words.empty() && words[0] == "--help") {
    print_output(ar_help);
    return exit_success;
  }
  if (!words.empty() && words[0] == "--version") {
    print_output(fmt::format("kit ar {}\n", version()));
    return exit_success;
  }
  std::string letters;
  for (; !words.empty() && (letters.empty() || is_option(words[0])); words = words.subspan(1)) {
    letters += words[0];
  }
  if (words.empty()) {
    fail("an operation and an archive are needed; see 'kit ar --help'");
  }
  const char operation = parse_operation(letters);
  const bool adds = operation == 'r' || operation == 'q';
  const Arguments files = words.subspan(1);
  Editor editor(words[0], adds, letters.find('v') != std::string::npos);
  if (adds) {
    editor.add(files, operation == 'r');
  } else if (operation == 'd') {
    editor.remove(files);
  } else if (operation != 's') {
    editor.show(operation, files);
    return exit_success;
  }
  editor.save();
  return exit_success;
}

}  // namespace kit::driver
