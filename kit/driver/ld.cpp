// `kit ld`: the linker, with GNU ld's options.
#include "kit/driver/commands.h"
#include "kit/driver/console.h"
#include "kit/driver/heap.h"
#include "kit/driver/inputs.h"
#include "kit/driver/response_files.h"
#include "kit/link/arguments.h"
#include "kit/obj/elf/object_file.h"
#include "kit/support/file.h"
#include "kit/support/mapped_file.h"

namespace kit::driver {

namespace {

constexpr std::string_view ld_help = R"(usage: kit ld [OPTION...] INPUT...

Links ELF objects, archives and shared libraries for the CPU of the first object.

  -o FILE                 write FILE (default: a.out)
  --libc                  add the start files and the C library, as 'kit cc' does
  -l NAME, -L FOLDER      link a library; look for libraries in a folder
  -static, -pie, -shared  what to make (default: an executable at a fixed address)
  -e SYMBOL, -u SYMBOL    set the entry point; treat a symbol as referenced
  --gc-sections           drop the sections that nothing uses
  -s, -S                  leave out all symbols; leave out debug information
  -E, --export-dynamic    export every global symbol of an executable
  -soname NAME, -rpath FOLDER, --dynamic-linker PATH, --sysroot FOLDER
  --version-script FILE, -Bsymbolic, --no-undefined, -z defs, -z execstack
  --[no-]as-needed, --[no-]whole-archive, -Bstatic, -Bdynamic, --push-state, --pop-state
  -m elf_x86_64|aarch64linux|elf64lriscv

examples:
  kit ld --libc main.o util.o -lm -o program
  kit ld --libc -shared -soname libutil.so.1 util.o -o libutil.so.1
)";

abi::Architecture architecture_of(const std::vector<link::Input>& inputs) {
  for (const link::Input& input : inputs) {
    if (input.kind == link::Input::Kind::File) {
      const MappedFile file(input.name);
      if (obj::elf::is_elf(file.bytes())) {
        return obj::elf::identify(file.bytes(), input.name).architecture;
      }
    }
  }
  return abi::host_target().architecture;
}

}  // namespace

int ld_command(Arguments arguments) {
  prefer_huge_pages();
  link::Options options{.start_files = false, .default_libraries = false};
  link::ArgumentParser parser(options);
  parser.add("--no-as-needed");
  for (const std::string& word : expand_response_files(arguments)) {
    if (word == "--help") {
      print_output(ld_help);
      return exit_success;
    }
    if (word == "--version") {
      print_output("kit ld " + std::string(version()) + "\n");
      return exit_success;
    }
    if (word == "--libc") {
      options.start_files = true;
      options.default_libraries = true;
    } else {
      parser.add(word == "-" || is_option(word) ? word : without_leading_dash(word));
    }
  }
  parser.finish();
  if (options.inputs.empty()) {
    fail("no input files");
  }
  for (const link::Input& input : options.inputs) {
    if (input.kind == link::Input::Kind::File) {
      warn_if_empty(input.name);
    }
  }
  if (!parser.has_architecture()) {
    options.architecture = architecture_of(options.inputs);
  }
  const std::string path = parser.output_path().empty() ? "a.out" : parser.output_path();
  write_file(path, as_text(link::link(options)), FileMode::Executable);
  return exit_success;
}

}  // namespace kit::driver
