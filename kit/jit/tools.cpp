#include "kit/jit/tools.h"

#include <elf.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <mutex>
#include <string>
#include <system_error>
#include <vector>

#include "kit/obj/bytes.h"
#include "kit/obj/elf/object_file.h"
#include "kit/support/diagnostic.h"

namespace kit::jit {

/// The debugger reads the first four fields.
struct DebuggerEntry::Node {
  Node* next = nullptr;
  Node* previous = nullptr;
  const uint8_t* file = nullptr;
  uint64_t file_size = 0;
  std::vector<uint8_t> bytes;
};

namespace {

enum class Action : uint32_t { None, Register, Unregister };

}  // namespace

struct DebuggerList {
  uint32_t version = 1;
  uint32_t action = 0;
  DebuggerEntry::Node* subject = nullptr;
  DebuggerEntry::Node* first = nullptr;
};

// A debugger finds these two by name, and stops in the function to read the list. They are
// protected so that another JIT in the process keeps its own pair.
extern "C" {
[[gnu::visibility("protected")]] constinit DebuggerList __jit_debug_descriptor;
[[gnu::visibility("protected"), gnu::noinline]] void __jit_debug_register_code() {
  asm volatile("" ::: "memory");
}
}

namespace {

constinit std::mutex list_mutex;

void announce(Action action, DebuggerEntry::Node& node) {
  __jit_debug_descriptor.action = to_index(action);
  __jit_debug_descriptor.subject = &node;
  __jit_debug_register_code();
  __jit_debug_descriptor.subject = nullptr;
}

/// The object's file, with each section at its address. The debugger applies the relocations.
std::vector<uint8_t> placed_file(const obj::Object& object, const SectionAddresses& addresses) {
  std::vector<uint8_t> file = obj::elf::write_object(object);
  uint8_t* place = file.data() + obj::load<Elf64_Ehdr>(file.data()).e_shoff;
  for (const obj::SectionId id : object.sections.ids()) {
    Elf64_Shdr header{};
    do {
      place += sizeof header;
      header = obj::load<Elf64_Shdr>(place);
    } while (header.sh_type == SHT_GROUP);
    header.sh_addr = addresses[id];
    obj::store(place, header);
  }
  return file;
}

}  // namespace

DebuggerEntry::DebuggerEntry(const obj::Object& object, const SectionAddresses& addresses)
    : node_(std::make_unique<Node>(Node{.bytes = placed_file(object, addresses)})) {
  node_->file = node_->bytes.data();
  node_->file_size = node_->bytes.size();
  const std::scoped_lock lock(list_mutex);
  node_->next = __jit_debug_descriptor.first;
  if (node_->next != nullptr) {
    node_->next->previous = node_.get();
  }
  __jit_debug_descriptor.first = node_.get();
  announce(Action::Register, *node_);
}

DebuggerEntry::~DebuggerEntry() {
  const std::scoped_lock lock(list_mutex);
  (node_->previous != nullptr ? node_->previous->next : __jit_debug_descriptor.first) = node_->next;
  if (node_->next != nullptr) {
    node_->next->previous = node_->previous;
  }
  announce(Action::Unregister, *node_);
}

bool DebuggerEntry::has_debug_info(const obj::Object& object) {
  for (const obj::SectionId id : object.sections.ids()) {
    if (object.sections[id].name == ".debug_info") {
      return true;
    }
  }
  return false;
}

void add_to_perf_map(const obj::Object& object, const SectionAddresses& addresses) {
  std::string lines;
  for (const obj::SymbolId id : object.symbols.ids()) {
    const obj::Symbol& symbol = object.symbols[id];
    if (symbol.kind == obj::SymbolKind::Function && addresses[symbol.section] != 0) {
      lines += fmt::format("{:x} {:x} {}\n", addresses[symbol.section] + symbol.value, symbol.size,
                           symbol.name.substr(0, symbol.name.find('\n')));
    }
  }
  // Anyone can guess the name, so a link that someone left there is not followed.
  const std::string path = fmt::format("/tmp/perf-{}.map", getpid());
  const int file =
      open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_NOFOLLOW | O_CLOEXEC, S_IRUSR | S_IWUSR);
  const bool is_written = file >= 0 && write(file, lines.data(), lines.size()) == std::ssize(lines);
  const int cause = errno;
  if (file >= 0) {
    close(file);
  }
  if (!is_written) {
    fail(fmt::format("cannot write '{}': {}", path, std::generic_category().message(cause)));
  }
}

}  // namespace kit::jit
