// The named fields of RISC-V encodings, as the operands that the rows of isa_table.h list.
#pragma once

#include "kit/arch/rv64/isa.h"

namespace kit::arch::rv64::operands {

template <Piece... pieces>
inline constexpr std::array<Piece, sizeof...(pieces)> scattered{pieces...};
template <uint8_t position, uint8_t width>
inline constexpr std::array<Piece, 1> field{Piece{0, width, position}};

constexpr Operand written_as(Syntax syntax, Operand operand) {
  operand.syntax = syntax;
  return operand;
}
constexpr Operand as_float(const Operand& operand) {
  return written_as(Syntax::Float, operand);
}
constexpr Operand filling(Slot slot, Operand operand) {
  operand.slot = slot;
  return operand;
}
constexpr Operand reserving(uint8_t value, Operand operand) {
  operand.reserved = value;
  return operand;
}
constexpr Operand hint_if_zero(Operand operand) {
  operand.zero_is_hint = true;
  return operand;
}
constexpr Operand signed_immediate(Syntax syntax, std::span<const Piece> pieces) {
  return {.syntax = syntax, .slot = Slot::Immediate, .pieces = pieces, .is_signed = true};
}
constexpr Operand unsigned_immediate(Syntax syntax, std::span<const Piece> pieces) {
  return {syntax, Slot::Immediate, pieces};
}

inline constexpr Operand no_operand;
inline constexpr Operand rd{Syntax::Integer, Slot::Rd, field<7, 5>};
inline constexpr Operand rs1{Syntax::Integer, Slot::Rs1, field<15, 5>};
inline constexpr Operand rs2{Syntax::Integer, Slot::Rs2, field<20, 5>};
inline constexpr Operand fd = as_float(rd);
inline constexpr Operand fs1 = as_float(rs1);
inline constexpr Operand fs2 = as_float(rs2);
inline constexpr Operand fs3{Syntax::Float, Slot::Rs3, field<27, 5>};
inline constexpr Operand base = written_as(Syntax::Base, rs1);
inline constexpr Operand pointer = written_as(Syntax::Pointer, rs1);
inline constexpr Operand unsigned5 = written_as(Syntax::Number, rs1);

inline constexpr Operand signed12 = signed_immediate(Syntax::Number, field<20, 12>);
inline constexpr Operand load_offset = written_as(Syntax::Offset, signed12);
inline constexpr Operand store_offset =
    signed_immediate(Syntax::Offset, scattered<Piece{0, 5, 7}, Piece{5, 7, 25}>);
inline constexpr Operand upper = signed_immediate(Syntax::Upper, scattered<Piece{12, 20, 12}>);
inline constexpr Operand count5 = unsigned_immediate(Syntax::Number, field<20, 5>);
inline constexpr Operand count6 = unsigned_immediate(Syntax::Number, field<20, 6>);
inline constexpr Operand csr = unsigned_immediate(Syntax::ControlRegister, field<20, 12>);
inline constexpr Operand branch_target = signed_immediate(
    Syntax::Label, scattered<Piece{1, 4, 8}, Piece{5, 6, 25}, Piece{11, 1, 7}, Piece{12, 1, 31}>);
inline constexpr Operand jump_target = signed_immediate(
    Syntax::Label,
    scattered<Piece{1, 10, 21}, Piece{11, 1, 20}, Piece{12, 8, 12}, Piece{20, 1, 31}>);

inline constexpr Operand rounding{Syntax::Rounding, Slot::Mode, field<12, 3>};
inline constexpr Operand exact = written_as(Syntax::ExactRounding, rounding);
inline constexpr Operand ordering{Syntax::Ordering, Slot::Mode, field<25, 2>};
inline constexpr Operand predecessors{Syntax::FenceSet, Slot::Rs2, field<24, 4>};
inline constexpr Operand successors{Syntax::FenceSet, Slot::Rs3, field<20, 4>};
/// Set aside for finer fences; a CPU without them makes the whole fence.
inline constexpr Operand ignored_by_fence{
    .pieces = scattered<Piece{0, 5, 7}, Piece{5, 5, 15}, Piece{10, 4, 28}>};
inline constexpr Operand ignored_by_fence_i{.pieces = scattered<Piece{0, 5, 7}, Piece{5, 17, 15}>};

// Compressed instructions. A `low` register is one of the eight from number 8.
inline constexpr uint8_t first_low_register = 8;
inline constexpr Operand c_rs1 = filling(Slot::Rs1, rd);
inline constexpr Operand c_rs2{Syntax::Integer, Slot::Rs2, field<2, 5>};
inline constexpr Operand c_updated = filling(Slot::RdAndRs1, rd);
inline constexpr Operand c_low_rs1{Syntax::Integer, Slot::Rs1, field<7, 3>, false,
                                   first_low_register};
inline constexpr Operand c_low_rs2{Syntax::Integer, Slot::Rs2, field<2, 3>, false,
                                   first_low_register};
inline constexpr Operand c_low_rd = filling(Slot::Rd, c_low_rs2);
inline constexpr Operand c_low_updated = filling(Slot::RdAndRs1, c_low_rs1);
inline constexpr Operand c_low_base = written_as(Syntax::Base, c_low_rs1);
inline constexpr Operand source_sp{
    .syntax = Syntax::Integer, .slot = Slot::Rs1, .bias = stack_pointer};
inline constexpr Operand updated_sp = filling(Slot::RdAndRs1, source_sp);
inline constexpr Operand base_sp = written_as(Syntax::Base, source_sp);
inline constexpr Operand implied_link{.slot = Slot::Rd, .bias = return_address};

inline constexpr Operand c_signed6 =
    signed_immediate(Syntax::Number, scattered<Piece{0, 5, 2}, Piece{5, 1, 12}>);
inline constexpr Operand c_count =
    hint_if_zero(unsigned_immediate(Syntax::Number, c_signed6.pieces));
inline constexpr Operand c_upper =
    signed_immediate(Syntax::Upper, scattered<Piece{12, 5, 2}, Piece{17, 1, 12}>);
inline constexpr Operand c_stack_step = signed_immediate(
    Syntax::Number,
    scattered<Piece{4, 1, 6}, Piece{5, 1, 2}, Piece{6, 1, 5}, Piece{7, 2, 3}, Piece{9, 1, 12}>);
inline constexpr Operand c_stack_offset = unsigned_immediate(
    Syntax::Number, scattered<Piece{2, 1, 6}, Piece{3, 1, 5}, Piece{4, 2, 11}, Piece{6, 4, 7}>);
inline constexpr Operand c_word_offset =
    unsigned_immediate(Syntax::Offset, scattered<Piece{2, 1, 6}, Piece{3, 3, 10}, Piece{6, 1, 5}>);
inline constexpr Operand c_doubleword_offset =
    unsigned_immediate(Syntax::Offset, scattered<Piece{3, 3, 10}, Piece{6, 2, 5}>);
inline constexpr Operand c_stack_load_word =
    unsigned_immediate(Syntax::Offset, scattered<Piece{2, 3, 4}, Piece{5, 1, 12}, Piece{6, 2, 2}>);
inline constexpr Operand c_stack_load_doubleword =
    unsigned_immediate(Syntax::Offset, scattered<Piece{3, 2, 5}, Piece{5, 1, 12}, Piece{6, 3, 2}>);
inline constexpr Operand c_stack_store_word =
    unsigned_immediate(Syntax::Offset, scattered<Piece{2, 4, 9}, Piece{6, 2, 7}>);
inline constexpr Operand c_stack_store_doubleword =
    unsigned_immediate(Syntax::Offset, scattered<Piece{3, 3, 10}, Piece{6, 3, 7}>);
inline constexpr Operand c_branch_target = signed_immediate(
    Syntax::Label,
    scattered<Piece{1, 2, 3}, Piece{3, 2, 10}, Piece{5, 1, 2}, Piece{6, 2, 5}, Piece{8, 1, 12}>);
inline constexpr Operand c_jump_target = signed_immediate(
    Syntax::Label, scattered<Piece{1, 3, 3}, Piece{4, 1, 11}, Piece{5, 1, 2}, Piece{6, 1, 7},
                             Piece{7, 1, 6}, Piece{8, 2, 9}, Piece{10, 1, 8}, Piece{11, 1, 12}>);

}  // namespace kit::arch::rv64::operands
