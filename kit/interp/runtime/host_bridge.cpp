// The bridge for an x86-64 System V host. All of this code is in the binary, so calls in either
// direction need no executable memory.
#include "kit/interp/runtime/host_bridge.h"

#include <bit>
#include <cstring>

#include "kit/abi/win64_x64.h"
#include "kit/interp/engine/machine.h"

namespace kit::interp {

namespace {

/// Only its first word counts.
HostVaList start_microsoft_list(HostCall& call, const abi::CallLayout& fixed) {
  using namespace abi::win64_x64;
  for (size_t slot = fixed.integer_registers; slot < std::size(integer_positions); ++slot) {
    std::memcpy(call.stack + slot * slot_size, &call.integers[integer_positions[slot]], slot_size);
  }
  return std::bit_cast<HostVaList>(std::array<std::byte*, 3>{call.stack + fixed.variadic_start});
}

}  // namespace

HostVaList start_va_list(HostCall& call, const abi::CallLayout& fixed) {
  if (fixed.convention == ir::Convention::Microsoft) {
    return start_microsoft_list(call, fixed);
  }
  using namespace abi::sysv_x64;
  return {fixed.integer_registers * integer_save_size,
          integer_save_end + fixed.float_registers * float_save_size, call.stack + fixed.stack_size,
          &call};
}

// The assembly below repeats these numbers.
static_assert(offsetof(HostCall, floats) == 48);
static_assert(offsetof(HostCall, stack) == 176);
static_assert(offsetof(HostCall, integer_results) == 208);
static_assert(offsetof(HostCall, extended_results) == 256);
static_assert(sizeof(HostCall) == 288);
static_assert(entry_point_count == 32768 && entry_point_size == 8);

asm(R"(
  .set .Lintegers, 0
  .set .Lfloats, 48
  .set .Lstack, 176
  .set .Lstack_size, .Lstack + 8
  .set .Lstack_alignment, .Lstack + 16
  .set .Lextended_count, .Lstack + 24
  .set .Linteger_results, 208
  .set .Lfloat_results, .Linteger_results + 16
  .set .Lextended_results, 256
  .set .Lupper_floats, 288
  .set .Lcall_size, .Lupper_floats + 128

  .pushsection .text
  .p2align 4
  .globl kit_interp_call_host
  .hidden kit_interp_call_host
  .type kit_interp_call_host, @function
kit_interp_call_host:
  .cfi_startproc
  pushq %rbp
  .cfi_def_cfa_offset 16
  .cfi_offset %rbp, -16
  movq %rsp, %rbp
  .cfi_def_cfa_register %rbp
  pushq %rbx
  .cfi_offset %rbx, -24
  movq %rdi, %rbx
  movq %rsi, %r11

  movq .Lstack_size(%rbx), %rcx
  movq .Lstack_alignment(%rbx), %rax
  subq %rcx, %rsp
  negq %rax
  andq %rax, %rsp
  testq %rcx, %rcx
  jz 2f
  movq .Lstack(%rbx), %rsi
1:
  movq -8(%rsi,%rcx), %rax
  movq %rax, -8(%rsp,%rcx)
  subq $8, %rcx
  jnz 1b
2:
  movq .Lintegers(%rbx), %rdi
  movq .Lintegers+8(%rbx), %rsi
  movq .Lintegers+16(%rbx), %rdx
  movq .Lintegers+24(%rbx), %rcx
  movq .Lintegers+32(%rbx), %r8
  movq .Lintegers+40(%rbx), %r9
  # In halves, as they were stored; a whole load would wait for those stores to finish.
  .irp index, 0, 1, 2, 3, 4, 5, 6, 7
  movq .Lfloats+16*\index(%rbx), %xmm\index
  movhps .Lfloats+16*\index+8(%rbx), %xmm\index
  .endr
  # A variadic callee needs an upper bound on the number of vector registers.
  movl $8, %eax
  call *%r11

  movq %rax, .Linteger_results(%rbx)
  movq %rdx, .Linteger_results+8(%rbx)
  movups %xmm0, .Lfloat_results(%rbx)
  movups %xmm1, .Lfloat_results+16(%rbx)
  cmpq $1, .Lextended_count(%rbx)
  jb 3f
  fstpt .Lextended_results(%rbx)
  je 3f
  fstpt .Lextended_results+16(%rbx)
3:
  movq -8(%rbp), %rbx
  leave
  .cfi_def_cfa %rsp, 8
  ret
  .cfi_endproc
  .size kit_interp_call_host, . - kit_interp_call_host

  # Above the HostCall that this builds are the entry point's return address, its caller's, and
  # the stack arguments. It also keeps the registers that Microsoft's convention asks it to.
  .p2align 4
  .type kit_interp_receive_call, @function
kit_interp_receive_call:
  .cfi_startproc
  subq $.Lcall_size, %rsp
  .cfi_adjust_cfa_offset .Lcall_size
  movq %rdi, .Lintegers(%rsp)
  movq %rsi, .Lintegers+8(%rsp)
  movq %rdx, .Lintegers+16(%rsp)
  movq %rcx, .Lintegers+24(%rsp)
  movq %r8, .Lintegers+32(%rsp)
  movq %r9, .Lintegers+40(%rsp)
  .irp index, 0, 1, 2, 3, 4, 5, 6, 7
  movups %xmm\index, .Lfloats+16*\index(%rsp)
  .endr
  .irp index, 8, 9, 10, 11, 12, 13, 14, 15
  movups %xmm\index, .Lupper_floats+16*(\index-8)(%rsp)
  .endr
  leaq .Lcall_size+16(%rsp), %rax
  movq %rax, .Lstack(%rsp)
  movq %rsp, %rdi
  movq .Lcall_size(%rsp), %rsi
  call kit_interp_enter@PLT

  movq .Lintegers(%rsp), %rdi
  movq .Lintegers+8(%rsp), %rsi
  movups .Lfloats+16*6(%rsp), %xmm6
  movups .Lfloats+16*7(%rsp), %xmm7
  .irp index, 8, 9, 10, 11, 12, 13, 14, 15
  movups .Lupper_floats+16*(\index-8)(%rsp), %xmm\index
  .endr
  movq .Linteger_results(%rsp), %rax
  movq .Linteger_results+8(%rsp), %rdx
  movups .Lfloat_results(%rsp), %xmm0
  movups .Lfloat_results+16(%rsp), %xmm1
  cmpq $1, .Lextended_count(%rsp)
  jb 2f
  je 1f
  fldt .Lextended_results+16(%rsp)
1:
  fldt .Lextended_results(%rsp)
2:
  addq $.Lcall_size, %rsp
  .cfi_adjust_cfa_offset -.Lcall_size
  ret
  .cfi_endproc
  .size kit_interp_receive_call, . - kit_interp_receive_call

  .p2align 4
  .globl kit_interp_entry_points
  .hidden kit_interp_entry_points
  .type kit_interp_entry_points, @function
kit_interp_entry_points:
  .cfi_startproc
  .rept 32768
  call kit_interp_receive_call
  ret
  int3
  int3
  .endr
  .cfi_endproc
  .size kit_interp_entry_points, . - kit_interp_entry_points
  .popsection
)");

}  // namespace kit::interp
