// x86-64.
//
// The thread pointer, %fs:0, lies just past the executable's thread-locals, so their offsets are
// negative. Compilers emit each way of reaching a thread-local as a fixed sequence, which an
// executable's link replaces by a cheaper one of the same length. A static link must, since libc.a
// has no `__tls_get_addr`. Loads from the GOT likewise become direct when the symbol is in the
// image.
#include <algorithm>

#include "kit/link/context.h"
#include "kit/support/diagnostic.h"

namespace kit::link {

namespace {

using Kind = obj::RelocationKind;
using Code = std::span<const uint8_t>;

constexpr uint8_t rex_w = 0x48;
constexpr uint8_t rex_r = 0x04;
constexpr uint8_t rex_b = 0x01;
constexpr uint8_t add_load = 0x03;
constexpr uint8_t add_immediate = 0x81;
constexpr uint8_t move_load = 0x8b;
constexpr uint8_t load_address = 0x8d;
constexpr uint8_t move_immediate = 0xc7;
/// A ModRM byte without its register field, for RIP-relative memory and for a register operand.
constexpr uint8_t register_field = 0x38;
constexpr uint8_t rip_relative = 0x05;
constexpr uint8_t register_direct = 0xc0;
/// A displacement counts from the end of its instruction, which its addend makes up for.
constexpr int64_t field_size = 4;

// Each of these ends just before a relocated field.
constexpr uint8_t indirect_call[] = {0xff, 0x15};
constexpr uint8_t indirect_jump[] = {0xff, 0x25};
constexpr uint8_t direct_call[] = {0xe8};
/// addr32 call
constexpr uint8_t padded_call[] = {0x67, 0xe8};
/// nop; jmp
constexpr uint8_t padded_jump[] = {0x90, 0xe9};
/// data16 lea x@tlsgd(%rip), %rdi
constexpr uint8_t general_dynamic_lea[] = {0x66, 0x48, 0x8d, 0x3d};
constexpr uint8_t general_dynamic_call[] = {0x66, 0x66, 0x48, 0xe8};
constexpr uint8_t general_dynamic_indirect_call[] = {0x66, 0x48, 0xff, 0x15};
/// mov %fs:0, %rax; lea x@tpoff(%rax), %rax
constexpr uint8_t local_exec[] = {0x64, 0x48, 0x8b, 0x04, 0x25, 0, 0, 0, 0, 0x48, 0x8d, 0x80};
/// mov %fs:0, %rax; add x@gottpoff(%rip), %rax
constexpr uint8_t initial_exec[] = {0x64, 0x48, 0x8b, 0x04, 0x25, 0, 0, 0, 0, 0x48, 0x03, 0x05};
/// lea x@tlsld(%rip), %rdi
constexpr uint8_t local_dynamic_lea[] = {0x48, 0x8d, 0x3d};
/// nop; xor %eax, %eax; mov %fs:(%rax), %rax; add $block@tpoff, %rax
constexpr uint8_t block_start[] = {0x90, 0x31, 0xc0, 0x64, 0x48, 0x8b, 0x00, 0x48, 0x05};
/// xchg %ax, %ax
constexpr uint8_t two_byte_nop[] = {0x66, 0x90};

/// jmp *slot(%rip); int3; int3
constexpr uint8_t stub_code[] = {0xff, 0x25, 0, 0, 0, 0, 0xcc, 0xcc};
constexpr StubField stub_fields[] = {{Kind::Relative32, 2, -field_size}};

class Relaxer {
 public:
  Relaxer(const Context& context, InputSection& section)
      : context_(context), section_(section), bytes_(section.data->bytes) {}

  void run() {
    const std::span<obj::Relocation> all = section_.data->relocations;
    for (size_t index = 0; index < all.size(); ++index) {
      obj::Relocation& relocation = all[index];
      if (relocation.kind == Kind::X64GotLoad32 || relocation.kind == Kind::X64GotUse32) {
        relax_got_use(relocation);
      } else if (!context_.is_shared()) {
        relax_thread_local(relocation, index + 1 < all.size() ? &all[index + 1] : nullptr);
      }
    }
  }

 private:
  const Symbol& symbol_of(const obj::Relocation& relocation) const {
    return *section_.file->symbols[relocation.symbol];
  }

  bool comes_before(uint64_t offset, Code code) const {
    return offset >= code.size() &&
           std::ranges::equal(bytes_.subspan(offset - code.size(), code.size()), code);
  }

  void write_before(uint64_t offset, Code code) {
    std::ranges::copy(code, &bytes_[offset - code.size()]);
  }

  /// The opcode of a 64-bit instruction with this RIP-relative operand, or 0.
  uint8_t wide_opcode(uint64_t offset) const {
    const bool matches = offset >= 3 && (bytes_[offset - 3] & ~rex_r) == rex_w &&
                         (bytes_[offset - 1] & ~register_field) == rip_relative;
    return matches ? bytes_[offset - 2] : 0;
  }

  void relax_got_use(obj::Relocation& relocation) {
    const Symbol& symbol = symbol_of(relocation);
    const uint64_t offset = relocation.offset;
    // The medium code model's `.lbss` and the like may be out of reach.
    if (symbol.is_preemptible || !symbol.is_in_image() || relocation.addend != -field_size ||
        offset < 2 || (symbol.section != nullptr && symbol.section->data->name.starts_with(".l"))) {
      return;
    }
    const bool has_no_prefix = relocation.kind == Kind::X64GotUse32;
    if (bytes_[offset - 2] == move_load) {
      bytes_[offset - 2] = load_address;
    } else if (has_no_prefix && comes_before(offset, indirect_call)) {
      write_before(offset, padded_call);
    } else if (has_no_prefix && comes_before(offset, indirect_jump)) {
      write_before(offset, padded_jump);
    } else {
      return;
    }
    relocation.kind = Kind::Relative32;
  }

  /// Turns the memory operand of a `wide_opcode` instruction into the offset itself.
  void use_immediate(obj::Relocation& relocation, uint8_t opcode) {
    uint8_t* instruction = &bytes_[relocation.offset - 3];
    instruction[0] = (instruction[0] & rex_r) != 0 ? rex_w | rex_b : rex_w;
    instruction[1] = opcode;
    instruction[2] = register_direct | (instruction[2] & register_field) >> 3;
    relocation.kind = Kind::X64ThreadOffset32;
    relocation.addend += field_size;
  }

  /// Whether `code` and then the field of `call` come straight after another field.
  bool is_call(const obj::Relocation& call, uint64_t previous_field, Code code) const {
    return call.offset == previous_field + field_size + code.size() &&
           context_.relocations[call.kind].field.size == field_size &&
           comes_before(call.offset, code);
  }

  void relax_general_dynamic(obj::Relocation& first, obj::Relocation& call) {
    if (!comes_before(first.offset, general_dynamic_lea) ||
        !(is_call(call, first.offset, general_dynamic_call) ||
          is_call(call, first.offset, general_dynamic_indirect_call))) {
      return;
    }
    if (symbol_of(first).is_preemptible) {
      write_before(call.offset, initial_exec);
      call = {call.offset, first.addend, first.symbol, Kind::X64GotThreadOffset32};
    } else {
      write_before(call.offset, local_exec);
      call = {call.offset, first.addend + field_size, first.symbol, Kind::X64ThreadOffset32};
    }
    first.kind = Kind::None;
  }

  void relax_local_dynamic(obj::Relocation& first, obj::Relocation& call) {
    const bool is_direct = is_call(call, first.offset, direct_call);
    if (comes_before(first.offset, local_dynamic_lea) &&
        (is_direct || is_call(call, first.offset, indirect_call))) {
      write_before(call.offset, Code(block_start).subspan(is_direct ? 1 : 0));
      call = {call.offset, 0, obj::SymbolId::None, Kind::X64ThreadOffset32};
      first.kind = Kind::None;
    }
  }

  void relax_descriptor(obj::Relocation& relocation) {
    if (wide_opcode(relocation.offset) != load_address) {
      fail(describe_place(section_, relocation.offset) + ": a TLS descriptor is not in a 'lea'");
    }
    if (symbol_of(relocation).is_preemptible) {
      bytes_[relocation.offset - 2] = move_load;
      relocation.kind = Kind::X64GotThreadOffset32;
    } else {
      use_immediate(relocation, move_immediate);
    }
  }

  void relax_thread_local(obj::Relocation& relocation, obj::Relocation* next) {
    if (relocation.kind == Kind::X64TlsGeneralDynamic32 && next != nullptr) {
      relax_general_dynamic(relocation, *next);
    } else if (relocation.kind == Kind::X64TlsLocalDynamic32 && next != nullptr) {
      relax_local_dynamic(relocation, *next);
    } else if (relocation.kind == Kind::X64TlsDescriptor32) {
      relax_descriptor(relocation);
    } else if (relocation.kind == Kind::X64TlsDescriptorCall) {
      write_before(relocation.offset + sizeof two_byte_nop, two_byte_nop);
    } else if (relocation.kind == Kind::X64GotThreadOffset32 &&
               !symbol_of(relocation).is_preemptible) {
      const uint8_t opcode = wide_opcode(relocation.offset);
      if (opcode == move_load || opcode == add_load) {
        use_immediate(relocation, opcode == move_load ? move_immediate : add_immediate);
      }
    }
  }

  const Context& context_;
  InputSection& section_;
  std::span<uint8_t> bytes_;
};

void relax(const Context& context, InputFile& file) {
  for (const obj::SectionId id : file.sections.ids()) {
    InputSection& section = file.sections[id];
    if (section.is_live && section.data->kind == obj::SectionKind::Code) {
      Relaxer(context, section).run();
    }
  }
}

uint64_t thread_pointer(const ThreadBlock& block) {
  return block.start + align_up(block.size, block.alignment);
}

}  // namespace

constinit const Cpu x64_cpu = {
    .architecture = abi::Architecture::X64,
    .multiarch = "x86_64-linux-gnu",
    .emulation = "elf_x86_64",
    .dynamic_linker = "/lib64/ld-linux-x86-64.so.2",
    .packages = "libc6-dev and gcc",
    .page_size = 0x1000,
    .base_address = 0x400000,
    .abi_flags_mask = 0,
    .thread_pointer = thread_pointer,
    .module_offset_bias = 0,
    .stub_code = stub_code,
    .stub_fields = stub_fields,
    .relax = relax,
};

}  // namespace kit::link
