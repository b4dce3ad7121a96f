#include "kit/emu/elf/loader.h"

#include <unistd.h>

#include "kit/emu/elf/object.h"
#include "kit/support/diagnostic.h"
#include "kit/support/mapped_file.h"

namespace kit::emu::elf {

namespace {

/// Low, so that the addresses in translated code fit short immediates, and the heap has room.
constexpr uint64_t movable_program_base = uint64_t{16} << 20;

bool exists(const std::string& path) {
  return access(path.c_str(), F_OK) == 0;
}

std::string find_interpreter(const Object& program, Process& process) {
  std::string& sysroot = process.options.sysroot;
  if (sysroot.empty() && !exists(program.interpreter())) {
    sysroot = process.isa.usual_sysroot;
  }
  const std::string path = process.host_path(program.interpreter());
  if (!exists(path)) {
    fail(program.name() + ": its dynamic linker '" + program.interpreter() + "' is not in '" +
         sysroot + "'; give the right sysroot (-L), or install libc6-riscv64-cross");
  }
  return path;
}

Image load(std::span<const uint8_t> bytes, Process& process) {
  Object program(bytes, process.options.path, process, movable_program_base);
  Image image = program.image();
  if (process.options.linker == Linker::Builtin) {
    image.start = link(std::move(program), process);
  } else if (!program.interpreter().empty()) {
    const std::string path = find_interpreter(program, process);
    const Object interpreter(MappedFile(path).bytes(), path, process, 0);
    image.start = interpreter.image().entry;
    image.linker_base = interpreter.bias();
  }
  return image;
}

}  // namespace

constinit const Format format{identify, load};

}  // namespace kit::emu::elf
