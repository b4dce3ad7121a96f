// AArch64.
//
// The thread pointer addresses a 16-byte control block, and the executable's thread-locals follow
// it. Position-independent code reaches a thread-local by calling the function in a descriptor,
// with four instructions that the compiler may scatter but whose result is always in x0. In an
// executable each is replaced by itself, so that x0 gets the offset with no call.
#include "kit/link/context.h"
#include "kit/obj/bytes.h"
#include "kit/support/diagnostic.h"

namespace kit::link {

namespace {

using Kind = obj::RelocationKind;

constexpr uint64_t control_block_size = 16;

constexpr uint32_t nop = 0xd503201f;
constexpr uint32_t movz_x0_shifted = 0xd2a00000;
constexpr uint32_t movk_x0 = 0xf2800000;
constexpr uint32_t adrp_x0 = 0x90000000;
constexpr uint32_t ldr_x0_from_x0 = 0xf9400000;

struct Replacement {
  uint32_t instruction = nop;
  Kind kind = Kind::None;
};

struct DescriptorStep {
  Kind kind;
  Replacement local_exec = {};
  Replacement initial_exec = {};
};

constexpr DescriptorStep descriptor_steps[] = {
    {Kind::Aa64TlsDescriptorPage21,
     {movz_x0_shifted, Kind::Aa64ThreadOffsetTop1},
     {adrp_x0, Kind::Aa64GotThreadOffsetPage21}},
    {Kind::Aa64TlsDescriptorLoadLow12,
     {movk_x0, Kind::Aa64ThreadOffsetGroup0},
     {ldr_x0_from_x0, Kind::Aa64GotThreadOffsetLow12}},
    {Kind::Aa64TlsDescriptorAddLow12},
    {Kind::Aa64TlsDescriptorCall},
};

constexpr uint8_t stub_code[] = {
    0x10, 0x00, 0x00, 0x90,  // adrp x16, slot
    0x11, 0x02, 0x40, 0xf9,  // ldr x17, [x16, :lo12:slot]
    0x10, 0x02, 0x00, 0x91,  // add x16, x16, :lo12:slot
    0x20, 0x02, 0x1f, 0xd6,  // br x17
};
constexpr StubField stub_fields[] = {
    {Kind::Aa64Page21, 0, 0}, {Kind::Aa64Access64Low12, 4, 0}, {Kind::Aa64AddLow12, 8, 0}};

void relax_instruction(const Context& context, InputSection& section, obj::Relocation& relocation) {
  const Symbol& symbol = *section.file->symbols[relocation.symbol];
  const auto replace = [&](const Replacement& replacement) {
    obj::store(&section.data->bytes[relocation.offset], replacement.instruction);
    relocation.kind = replacement.kind;
  };
  for (const DescriptorStep& step : descriptor_steps) {
    if (step.kind == relocation.kind && !context.is_shared()) {
      replace(symbol.is_preemptible ? step.initial_exec : step.local_exec);
    }
  }
  const obj::Operand operand = context.relocations[relocation.kind].operand;
  // The ABI makes a branch to a missing weak function fall through.
  if (operand == obj::Operand::Callee && symbol.definition == Definition::Undefined &&
      !symbol.is_required && !symbol.is_preemptible && symbol.binding != obj::Binding::Local) {
    replace({});
  }
  // Unlike on other CPUs, the addend would belong to the word in the GOT.
  if (relocation.addend != 0 &&
      (operand == obj::Operand::GotAddress || operand >= obj::Operand::GotThreadOffset)) {
    fail_unsupported(describe_place(section, relocation.offset) + ": a GOT entry with an addend");
  }
}

void relax(const Context& context, InputFile& file) {
  for (const obj::SectionId id : file.sections.ids()) {
    InputSection& section = file.sections[id];
    if (section.is_live && section.is_loaded()) {
      for (obj::Relocation& relocation : section.data->relocations) {
        relax_instruction(context, section, relocation);
      }
    }
  }
}

uint64_t thread_pointer(const ThreadBlock& block) {
  return block.start - align_up(control_block_size, block.alignment);
}

}  // namespace

constinit const Cpu aa64_cpu = {
    .architecture = abi::Architecture::Aa64,
    .multiarch = "aarch64-linux-gnu",
    .emulation = "aarch64linux",
    .dynamic_linker = "/lib/ld-linux-aarch64.so.1",
    .packages = "libc6-dev-arm64-cross and gcc-aarch64-linux-gnu",
    .page_size = 0x10000,
    .base_address = 0x400000,
    .abi_flags_mask = 0,
    .thread_pointer = thread_pointer,
    .module_offset_bias = 0,
    .stub_code = stub_code,
    .stub_fields = stub_fields,
    .relax = relax,
};

}  // namespace kit::link
