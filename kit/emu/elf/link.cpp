// The emulator's own dynamic linker. It binds every symbol at once, to its first definition in load
// order or else to what the bindings say, and ignores symbol versions. Every module's thread-locals
// are in one block, which starts at the thread pointer.
#include <algorithm>
#include <bit>
#include <deque>
#include <set>
#include <unordered_map>

#include "kit/emu/elf/dynamic_object.h"
#include "kit/obj/relocation_table.h"
#include "kit/support/diagnostic.h"

namespace kit::emu::elf {

namespace {

constexpr size_t most_objects = 1024;
constexpr uint64_t largest_copy = uint64_t{1} << 28;

template <size_t>
using Word = uint64_t;

/// Calls a host function through a pointer of its own type.
template <typename Result, size_t... indexes>
void call_with(void* function, Thread& thread, std::index_sequence<indexes...> /*unused*/) {
  const auto typed = reinterpret_cast<Result (*)(Word<indexes>...)>(function);
  if constexpr (std::is_void_v<Result>) {
    typed(thread.argument(indexes)...);
  } else {
    thread.argument(0) = typed(thread.argument(indexes)...);
  }
}

template <size_t count = 0>
void call_import(const Import& import, Thread& thread) {
  if constexpr (count < Import::most_arguments) {
    if (import.argument_count != count) {
      return call_import<count + 1>(import, thread);
    }
  }
  constexpr auto indexes = std::make_index_sequence<count>();
  return import.has_result ? call_with<uint64_t>(import.host_function, thread, indexes)
                           : call_with<void>(import.host_function, thread, indexes);
}

/// One module's thread-locals.
struct ThreadBlock {
  uint64_t offset = 0;
  /// Where their first values are.
  uint64_t image = 0;
  uint64_t image_size = 0;
};

bool copy_within(AddressSpace& space, uint64_t to, uint64_t from, uint64_t size) {
  std::vector<uint8_t> bytes(std::min(size, largest_copy));
  return bytes.size() == size && space.read(from, bytes.data(), size) &&
         space.write(to, bytes.data(), size);
}

class DynamicLinker {
 public:
  explicit DynamicLinker(Process& process)
      : process_(process), table_(obj::relocation_table(process.isa.architecture)) {}

  uint64_t run(Object program) {
    objects_.emplace_back(std::move(program), process_.space);
    for (size_t index = 0; index < objects_.size(); ++index) {
      load_needed(objects_[index]);
      add_definitions(index);
    }
    lay_out_thread_locals();
    std::vector<uint64_t> calls;
    // The program comes last, as it may copy data that has been relocated.
    for (size_t index = objects_.size(); index-- > 0;) {
      for (const Elf64_Rela& relocation : objects_[index].relocations()) {
        relocate(index, relocation);
      }
      std::ranges::copy(objects_[index].initialisers(), std::back_inserter(calls));
    }
    return start_through(calls, objects_[0].image().entry);
  }

 private:
  struct Definition {
    /// An index into `objects_`; the module's number is one more.
    size_t object = 0;
    /// An address, or a thread-local's offset in its block.
    uint64_t value = 0;
  };

  void load_needed(const DynamicObject& object) {
    for (const std::string& name : object.needed()) {
      if (!asked_for_.insert(name).second) {
        continue;
      }
      if (objects_.size() == most_objects) {
        fail_unsupported("loading more than " + std::to_string(most_objects) + " shared objects");
      }
      if (const auto bytes = process_.bindings.resolve_object(name)) {
        objects_.emplace_back(Object(*bytes, name, process_, 0), process_.space);
      } else {
        missing_ += (missing_.empty() ? "; nothing supplied '" : " or '") + name + "'";
      }
    }
  }

  Definition define(size_t object, const Elf64_Sym& symbol) const {
    const bool stays = ELF64_ST_TYPE(symbol.st_info) == STT_TLS || symbol.st_shndx == SHN_ABS;
    return {object, symbol.st_value + (stays ? 0 : objects_[object].bias())};
  }

  void add_definitions(size_t index) {
    const DynamicObject& object = objects_[index];
    for (uint32_t number = 1, count = object.symbol_count(); number < count; ++number) {
      const Elf64_Sym symbol = object.symbol(number);
      if (symbol.st_shndx == SHN_UNDEF || ELF64_ST_BIND(symbol.st_info) == STB_LOCAL) {
        continue;
      }
      if (ELF64_ST_TYPE(symbol.st_info) == STT_GNU_IFUNC) {
        fail_unsupported(object.name() + ": the indirect function '" + object.name_of(symbol) +
                         "'");
      }
      definitions_[object.name_of(symbol)].push_back(define(index, symbol));
    }
  }

  void lay_out_thread_locals() {
    uint64_t size = 0;
    for (const DynamicObject& object : objects_) {
      ThreadBlock& block = blocks_.emplace_back();
      if (const Elf64_Phdr* segment = object.find_segment(PT_TLS)) {
        if (segment->p_filesz > segment->p_memsz || segment->p_memsz > largest_copy ||
            segment->p_align > page_size) {
          object.reject("its thread-locals have an impossible size or alignment");
        }
        block = {align_up(size, std::bit_ceil(segment->p_align)), object.bias() + segment->p_vaddr,
                 segment->p_filesz};
        size = block.offset + segment->p_memsz;
      }
    }
    process_.make_thread_storage = [&space = process_.space, blocks = blocks_, size] {
      const uint64_t start = space.allocate(size, readable | writable, "[tls]");
      for (const ThreadBlock& block : blocks) {
        if (!copy_within(space, start + block.offset, block.image, block.image_size)) {
          fail("the first values of the guest's thread-locals cannot be read");
        }
      }
      return start;
    };
  }

  /// `__tls_get_addr`, which takes the address of a module's number and an offset.
  Process::Service thread_local_finder() const {
    return [blocks = blocks_](Thread& thread) {
      const Isa& isa = thread.process.isa;
      std::array<uint64_t, 2> index{};
      if (!thread.process.space.read(thread.argument(0), index) || index[0] - 1 >= blocks.size()) {
        thread.cpu.fault_address = thread.argument(0);
        return thread.process.system->handle_fault(thread, Stop::BadAccess);
      }
      thread.argument(0) = thread.cpu.registers[isa.thread_pointer] + blocks[index[0] - 1].offset +
                           index[1] + isa.tls_bias;
    };
  }

  std::optional<uint64_t> bind_import(const std::string& name) {
    if (name == "__tls_get_addr") {
      return process_.add_thunk(thread_local_finder());
    }
    const std::optional<Import> import = process_.bindings.resolve_import(name);
    if (!import || import->host_function == nullptr) {
      return import ? std::optional(import->guest_address) : std::nullopt;
    }
    if (import->argument_count > Import::most_arguments) {
      fail_unsupported("the host function '" + name + "' with more than " +
                       std::to_string(Import::most_arguments) + " arguments");
    }
    return process_.add_thunk([bound = *import](Thread& thread) { call_import(bound, thread); });
  }

  /// The source of a copy is never the object's own symbol.
  Definition resolve(size_t index, uint32_t number, bool is_copied) {
    const DynamicObject& object = objects_[index];
    if (number == 0) {
      return {index, 0};
    }
    const Elf64_Sym symbol = object.symbol(number);
    if (ELF64_ST_BIND(symbol.st_info) == STB_LOCAL) {
      return define(index, symbol);
    }
    const std::string name = object.name_of(symbol);
    for (const Definition& definition : definitions_[name]) {
      if (!is_copied || definition.object != index) {
        return definition;
      }
    }
    const auto [import, is_new] = imports_.try_emplace(name);
    if (is_new && ELF64_ST_TYPE(symbol.st_info) != STT_TLS) {
      import->second = bind_import(name);
    }
    if (!import->second && ELF64_ST_BIND(symbol.st_info) != STB_WEAK) {
      fail(object.name() + ": undefined symbol '" + name + "'" + missing_);
    }
    return {index, import->second.value_or(0)};
  }

  /// What the relocation's addend is added to.
  uint64_t operand_of(size_t index, uint32_t type, const Definition& definition) const {
    const obj::DynamicRelocationTypes& types = table_.machine().dynamic;
    if (type == types.absolute || type == types.got_address || type == types.jump_slot) {
      return definition.value;
    }
    if (type == types.relative) {
      return objects_[index].bias();
    }
    if (type == types.module) {
      return definition.object + 1;
    }
    if (type == types.module_offset) {
      return definition.value - process_.isa.tls_bias;
    }
    if (type == types.thread_offset) {
      return blocks_[definition.object].offset + definition.value;
    }
    fail_unsupported(objects_[index].name() + ": dynamic relocation type " + std::to_string(type));
  }

  void relocate(size_t index, const Elf64_Rela& relocation) {
    const auto type = static_cast<uint32_t>(ELF64_R_TYPE(relocation.r_info));
    if (type == 0) {
      return;
    }
    const DynamicObject& object = objects_[index];
    const auto number = static_cast<uint32_t>(ELF64_R_SYM(relocation.r_info));
    const bool is_copy = type == table_.machine().dynamic.copy;
    const Definition definition = resolve(index, number, is_copy);
    const uint64_t place = object.bias() + relocation.r_offset;
    bool is_done = false;
    if (is_copy) {
      is_done = copy_within(process_.space, place, definition.value, object.symbol(number).st_size);
    } else {
      const obj::RelocationInfo& info = table_[obj::RelocationKind::Absolute64];
      std::array<uint8_t, sizeof(uint64_t)> bytes{};
      const uint64_t target = operand_of(index, type, definition) + relocation.r_addend;
      is_done = info.field.write(bytes, info.value(target, place, 0)) &&
                process_.space.write(place, bytes);
    }
    if (!is_done) {
      object.reject("a relocation lies outside its writable segments");
    }
  }

  /// Each call returns to a thunk, which makes the next.
  uint64_t start_through(std::vector<uint64_t> calls, uint64_t entry) {
    if (calls.empty()) {
      return entry;
    }
    calls.push_back(entry);
    return process_.add_thunk([calls, next = size_t{0}](Thread& thread) mutable {
      const Isa& isa = thread.process.isa;
      thread.cpu.registers[isa.return_address] = thread.cpu.pc - isa.syscall_size;
      thread.argument(0) = 0;
      thread.cpu.pc = calls[std::min(next++, calls.size() - 1)];
    });
  }

  Process& process_;
  const obj::RelocationTable& table_;
  std::deque<DynamicObject> objects_;
  std::vector<ThreadBlock> blocks_;
  std::set<std::string> asked_for_;
  /// For messages: the needed objects that the bindings did not have.
  std::string missing_;
  std::unordered_map<std::string, std::vector<Definition>> definitions_;
  std::unordered_map<std::string, std::optional<uint64_t>> imports_;
};

}  // namespace

uint64_t link(Object program, Process& process) {
  return DynamicLinker(process).run(std::move(program));
}

}  // namespace kit::emu::elf
