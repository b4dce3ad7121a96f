// The x86-64 Linux host.
#include <ucontext.h>

#include "kit/arch/x64/backend.h"
#include "kit/arch/x64/target.h"
#include "kit/emu/host.h"

#if !defined(__x86_64__) || !defined(__linux__)
#error "The emulator runs on x86-64 Linux only."
#endif

static_assert(offsetof(kit::emu::Cpu, preserving_call) == 0);
static_assert(offsetof(kit::emu::Cpu, helper) == 8);
static_assert(kit::emu::host::must_restart == -512);

asm(R"(
  .pushsection .text
  .macro kit_emu_label name
    .globl \name
    .hidden \name
  \name:
  .endm

  # Translations preserve no register.
  .p2align 4
  kit_emu_label kit_emu_enter
  .irp reg, rbx, rbp, r12, r13, r14, r15, rax
    push %\reg
  .endr
  mov %rsp, (%rcx)
  call *%rdx
  kit_emu_label kit_emu_leave
  .irp reg, rcx, r15, r14, r13, r12, rbp, rbx
    pop %\reg
  .endr
  ret

  # r11 points at the Cpu, and the stack has any alignment.
  .p2align 4
  kit_emu_label kit_emu_preserving_call
  .irp reg, rax, rcx, rdx, rsi, rdi, r8, r9, r10, rbp
    push %\reg
  .endr
  mov %rsp, %rbp
  sub $112, %rsp
  and $-16, %rsp
  .irp number, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13
    movsd %xmm\number, 8 * \number(%rsp)
  .endr
  mov %r11, %rdi
  call *8(%r11)
  .irp number, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13
    movsd 8 * \number(%rsp), %xmm\number
  .endr
  mov %rbp, %rsp
  .irp reg, rbp, r10, r9, r8, rdi, rsi, rdx, rcx, rax
    pop %\reg
  .endr
  ret

  .p2align 4
  kit_emu_label kit_emu_copy
  mov %rdx, %rcx
  mov $1, %eax
  kit_emu_label kit_emu_copy_access
  rep movsb
  kit_emu_label kit_emu_copy_end
  ret

  .p2align 4
  kit_emu_label kit_emu_syscall
  mov %rdi, %r11
  mov %rsi, %rax
  mov (%rdx), %rdi
  mov 8(%rdx), %rsi
  mov 24(%rdx), %r10
  mov 32(%rdx), %r8
  mov 40(%rdx), %r9
  mov 16(%rdx), %rdx
  kit_emu_label kit_emu_syscall_check
  cmpl $0, (%r11)
  jne kit_emu_syscall_restart
  syscall
  kit_emu_label kit_emu_syscall_made
  ret
  kit_emu_label kit_emu_syscall_restart
  mov $-512, %rax
  ret

  .purgem kit_emu_label
  .popsection
)");

extern "C" {
kit::emu::Stop kit_emu_enter(void* cpu, uint64_t pc, const void* code, void** stack_mark);
void kit_emu_preserving_call();
bool kit_emu_copy(void* to, const void* from, size_t size);
int64_t kit_emu_syscall(const uint32_t* attention, uint64_t number, const uint64_t* arguments);
extern const std::byte kit_emu_leave[], kit_emu_copy_access[], kit_emu_copy_end[],
    kit_emu_syscall_check[], kit_emu_syscall_made[], kit_emu_syscall_restart[];
}

namespace kit::emu::host {

namespace {

namespace x64 = arch::x64;
using codegen::Register;
using codegen::Source;

/// In the error code of a page fault.
constexpr greg_t write_fault_bit = 2;
/// MXCSR with every exception masked and nothing else set.
constexpr uint32_t plain_float_control = 0x1f80;

// A scalar multiply-add: the three-byte VEX prefix for map 0f38 and prefix 66, then an opcode whose
// digits say which two operands are multiplied. Each negation has the bit above its own.
constexpr uint8_t vex_escape = 0xc4;
constexpr uint8_t vex_map_0f38 = 2;
constexpr uint8_t vex_prefix_66 = 1;
constexpr uint8_t multiply_add_213 = 0xa9;
constexpr uint8_t multiply_add_231 = 0xb9;
constexpr uint8_t register_mode = 0xc0;

void write_multiply_add(codegen::Emitter& emitter, int64_t negations, const Source& result,
                        std::span<const Source> sources) {
  Register second = sources[0].reg;
  Register third = sources[1].reg;
  uint8_t opcode = multiply_add_231;
  if (result.reg != sources[2].reg && (result.reg == second || result.reg == third)) {
    opcode = multiply_add_213;
    second = result.reg == second ? third : second;
    third = sources[2].reg;
  } else {
    x64::Target(emitter).move(result.reg, sources[2]);
  }
  const unsigned reg = number_of(result.reg);
  const unsigned rm = number_of(third);
  const unsigned extensions = (reg >> 3) << 2 | rm >> 3;
  const unsigned is_double = result.type == ir::Type::F64 ? 1 : 0;
  emitter.append(std::array{
      vex_escape, static_cast<uint8_t>((~extensions & 7) << 5 | vex_map_0f38),
      static_cast<uint8_t>(is_double << 7 | (~number_of(second) & 15) << 3 | vex_prefix_66),
      static_cast<uint8_t>(opcode | negations << 1),
      static_cast<uint8_t>(register_mode | (reg & 7) << 3 | (rm & 7))});
}

void write_preserving_call(codegen::Emitter& emitter, const Source& cpu) {
  x64::Target(emitter).move(x64::scratch, cpu);
  const x64::Instruction call{
      .form = x64::Form::CallIndirect,
      .size = sizeof(void*),
      .rm = {.is_memory = true, .base = static_cast<uint8_t>(x64::scratch)}};
  uint8_t* const output = emitter.reserve(x64::longest_instruction + sizeof(int64_t));
  emitter.commit(output + x64::encode(call, output).size);
}

void write_intrinsic(codegen::Emitter& emitter, uint32_t sequence, int64_t immediate, Source result,
                     std::span<const Source> sources) {
  switch (static_cast<Intrinsic>(sequence)) {
    case Intrinsic::Place:
      return emitter.relocate(obj::RelocationKind::None, obj::SymbolId::None, immediate);
    case Intrinsic::PreservingCall:
      return write_preserving_call(emitter, sources[0]);
    case Intrinsic::MultiplyAdd:
      return write_multiply_add(emitter, immediate, result, sources);
  }
}

greg_t* registers_of(void* context) {
  return static_cast<ucontext_t*>(context)->uc_mcontext.gregs;
}

}  // namespace

const codegen::Backend& backend() {
  static const codegen::Backend edited = [] {
    codegen::Backend copy = x64::backend;
    copy.registers.callee_saved = {};
    copy.write_intrinsic = write_intrinsic;
    return copy;
  }();
  return edited;
}

bool has_multiply_add() {
  return __builtin_cpu_supports("fma");
}

void (*preserving_call())() {
  return kit_emu_preserving_call;
}

Stop enter(void* biased_cpu, uint64_t pc, const void* code, void** stack_mark) {
  return kit_emu_enter(biased_cpu, pc, code, stack_mark);
}

bool copy(void* to, const void* from, size_t size) {
  return kit_emu_copy(to, from, size);
}

int64_t syscall(const Cpu& cpu, uint64_t number, const std::array<uint64_t, 6>& arguments) {
  return kit_emu_syscall(&cpu.attention, number, arguments.data());
}

const std::byte* Context::place() const {
  return reinterpret_cast<const std::byte*>(registers_of(context_)[REG_RIP]);
}

bool Context::is_writing() const {
  return (registers_of(context_)[REG_ERR] & write_fault_bit) != 0;
}

bool Context::is_in_copy() const {
  return place() == kit_emu_copy_access;
}

void Context::fail_copy() const {
  registers_of(context_)[REG_RIP] = reinterpret_cast<greg_t>(kit_emu_copy_end);
  registers_of(context_)[REG_RAX] = 0;
}

void Context::leave_code(void* stack_mark, Stop stop) const {
  registers_of(context_)[REG_RIP] = reinterpret_cast<greg_t>(kit_emu_leave);
  registers_of(context_)[REG_RSP] = reinterpret_cast<greg_t>(stack_mark);
  registers_of(context_)[REG_RAX] = static_cast<greg_t>(stop);
}

void Context::interrupt_syscall() const {
  if (place() >= kit_emu_syscall_check && place() < kit_emu_syscall_made) {
    registers_of(context_)[REG_RIP] = reinterpret_cast<greg_t>(kit_emu_syscall_restart);
  }
}

PlainFloats::PlainFloats() : saved_(__builtin_ia32_stmxcsr()) {
  __builtin_ia32_ldmxcsr(plain_float_control);
}

PlainFloats::~PlainFloats() {
  __builtin_ia32_ldmxcsr(saved_);
}

}  // namespace kit::emu::host
