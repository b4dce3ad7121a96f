// The fields, operands and variants that the rows of isa_table.h are made of.
#include "kit/arch/aa64/isa.h"

namespace kit::arch::aa64 {

namespace {

// Fields, with the names that Arm's manual gives them.
namespace field {
constexpr Field rd{0, 5};
constexpr Field rn{5, 5};
constexpr Field ra{10, 5};
constexpr Field rm{16, 5};
constexpr Field imm4{11, 4};
constexpr Field imm5{16, 5};
constexpr Field imm6{10, 6};
constexpr Field imm7{15, 7};
constexpr Field imm8{13, 8};
constexpr Field imm9{12, 9};
constexpr Field imm12{10, 12};
constexpr Field imm14{5, 14};
constexpr Field imm16{5, 16};
constexpr Field imm19{5, 19};
constexpr Field imm26{0, 26};
constexpr Field immlo{29, 2};
constexpr Field immr{16, 6};
constexpr Field imms{10, 6};
constexpr Field n_immr_imms{10, 13};
constexpr Field immh_immb{16, 6};
constexpr Field sh{22, 1};
constexpr Field shift{22, 2};
constexpr Field hw{21, 2};
constexpr Field option{13, 3};
constexpr Field imm3{10, 3};
constexpr Field s{12, 1};
constexpr Field cond{12, 4};
constexpr Field nzcv{0, 4};
constexpr Field b40{19, 5};
constexpr Field b5{31, 1};
constexpr Field crm{8, 4};
constexpr Field s_size{10, 3};
constexpr Field q{30, 1};
constexpr Field l{21, 1};
constexpr Field h{11, 1};
constexpr Field abc{16, 3};
constexpr Field defgh{5, 5};
}  // namespace field

constexpr Operand in(Syntax syntax, Field where) {
  return {syntax, Codec::Unsigned, where};
}

// Registers.
constexpr Operand rd = in(Syntax::Integer, field::rd);
constexpr Operand rn = in(Syntax::Integer, field::rn);
constexpr Operand rm = in(Syntax::Integer, field::rm);
constexpr Operand ra = in(Syntax::Integer, field::ra);
constexpr Operand rd_or_sp = in(Syntax::IntegerOrSp, field::rd);
constexpr Operand rn_or_sp = in(Syntax::IntegerOrSp, field::rn);
constexpr Operand rd_is_sp{Syntax::IntegerOrSp, Codec::Implied, {}, {}, special_register};
constexpr Operand rn_is_sp = rd_is_sp;
constexpr Operand rn_twice{Syntax::Integer, Codec::Twice, field::rn, field::rm};
constexpr Operand rm_extended = in(Syntax::Extended, field::rm);
constexpr Operand wn = in(Syntax::Word, field::rn);
constexpr Operand wm = in(Syntax::Word, field::rm);
constexpr Operand xn = in(Syntax::Doubleword, field::rn);
constexpr Operand tested_register = in(Syntax::Tested, field::rd);
constexpr Operand fd = in(Syntax::Float, field::rd);
constexpr Operand fn = in(Syntax::Float, field::rn);
constexpr Operand fm = in(Syntax::Float, field::rm);
constexpr Operand fa = in(Syntax::Float, field::ra);
constexpr Operand hd = in(Syntax::Half, field::rd);
constexpr Operand sd = in(Syntax::Single, field::rd);
constexpr Operand dd = in(Syntax::Double, field::rd);
constexpr Operand wide_fd = in(Syntax::WideFloat, field::rd);
constexpr Operand vd = in(Syntax::Vector, field::rd);
constexpr Operand vn = in(Syntax::Vector, field::rn);
constexpr Operand vm = in(Syntax::Vector, field::rm);
constexpr Operand vn_twice{Syntax::Vector, Codec::Twice, field::rn, field::rm};
constexpr Operand wide_vd = in(Syntax::WideVector, field::rd);
constexpr Operand wide_vn = in(Syntax::WideVector, field::rn);
constexpr Operand wide_vm = in(Syntax::WideVector, field::rm);
constexpr Operand paired_vd = in(Syntax::PairedVector, field::rd);
constexpr Operand list(uint8_t count) {
  return {.syntax = Syntax::Vector, .field = field::rd, .list_size = count};
}
constexpr Operand table(uint8_t count) {
  return {.syntax = Syntax::Table, .field = field::rn, .list_size = count};
}
constexpr Operand listed_lane{.syntax = Syntax::Lane, .field = field::rd, .list_size = 1};
constexpr Operand listed_index{Syntax::LaneIndex, Codec::LaneIndex, field::s_size, field::q};
constexpr Operand lane_m = in(Syntax::Lane, field::rm);
constexpr Operand factor_index{Syntax::LaneIndex, Codec::FactorIndex, field::l, field::h};
constexpr Operand lane_d = in(Syntax::Lane, field::rd);
constexpr Operand lane_n = in(Syntax::Lane, field::rn);
constexpr Operand lane_index{Syntax::LaneIndex, Codec::LaneIndex, {17, 4}};
constexpr Operand source_lane_index{Syntax::LaneIndex, Codec::LaneIndex, field::imm4};
constexpr Operand lane_one{Syntax::LaneIndex, Codec::Implied, {}, {}, 1};

// Numbers.
constexpr Operand zero{Syntax::Immediate, Codec::Implied};
constexpr Operand element_width{Syntax::Immediate, Codec::ElementWidth};
constexpr Operand imm3 = in(Syntax::Immediate, {11, 3});
constexpr Operand imm4 = in(Syntax::Immediate, field::imm4);
constexpr Operand imm5 = in(Syntax::Immediate, field::imm5);
constexpr Operand imm7 = in(Syntax::Immediate, {5, 7});
constexpr Operand imm8{Syntax::Bits, Codec::Unsigned, field::defgh, field::abc};
constexpr Operand imm16 = in(Syntax::Bits, field::imm16);
constexpr Operand low_imm16 = in(Syntax::Immediate, {0, 16});
constexpr Operand flags = in(Syntax::Immediate, field::nzcv);
constexpr Operand addend{Syntax::Immediate, Codec::Addend, field::imm12, field::sh};
constexpr Operand negative_addend{Syntax::Immediate, Codec::NegatedAddend, field::imm12, field::sh};
constexpr Operand bitmask{Syntax::Bits, Codec::Bitmask, field::n_immr_imms};
constexpr Operand inverted_bitmask{Syntax::Bits, Codec::InvertedBitmask, field::n_immr_imms};
constexpr Operand wide_value{Syntax::Immediate, Codec::MoveWide, field::imm16, field::hw};
constexpr Operand inverted_value{Syntax::Immediate, Codec::MoveInverted, field::imm16, field::hw};
constexpr Operand bitmask_value{Syntax::Bits, Codec::MoveBitmask, field::n_immr_imms};
constexpr Operand immr{Syntax::Immediate, Codec::BitIndex, field::immr};
constexpr Operand imms{Syntax::Immediate, Codec::BitIndex, field::imms};
constexpr Operand left_amount{Syntax::Immediate, Codec::ShiftLeft, field::imms, field::immr};
constexpr Operand right_amount{Syntax::Immediate, Codec::ShiftRight, field::imms, field::immr};
constexpr Operand extract_width{Syntax::Immediate, Codec::ExtractWidth, field::imms, field::immr};
constexpr Operand insert_width{Syntax::Immediate, Codec::InsertWidth, field::imms, field::immr};
constexpr Operand insert_position{Syntax::Immediate, Codec::InsertPosition, field::imms,
                                  field::immr};
constexpr Operand tested_bit{Syntax::Immediate, Codec::Unsigned, field::b40, field::b5};
constexpr Operand fraction_bits{Syntax::Immediate, Codec::FractionBits, field::imm6};
constexpr Operand byte_mask{Syntax::Bits, Codec::ByteMask, field::defgh, field::abc};
constexpr Operand element_left{Syntax::Immediate, Codec::ElementShiftLeft, field::immh_immb};
constexpr Operand element_right{Syntax::Immediate, Codec::ElementShiftRight, field::immh_immb};
constexpr Operand float8{Syntax::FloatImmediate, Codec::Float8, field::imm8};
constexpr Operand vector_float8{Syntax::FloatImmediate, Codec::Float8, field::defgh, field::abc};
constexpr Operand float_zero{Syntax::FloatImmediate, Codec::Implied};

// Modifiers.
constexpr Operand lsl8_halves{Syntax::Modifier, Codec::Step, {13, 1}, {}, 8};
constexpr Operand lsl8_words{Syntax::Modifier, Codec::Step, {13, 2}, {}, 8};
constexpr Operand lsl12{Syntax::Modifier, Codec::Step, field::sh, {}, 12};
constexpr Operand lsl16{Syntax::Modifier, Codec::Step, field::hw, {}, 16};
constexpr Operand msl{Syntax::Modifier, Codec::OnesShift, field::s, {}, 8};
constexpr Operand arithmetic_shift{Syntax::Modifier, Codec::ArithmeticShift, field::imm6,
                                   field::shift};
constexpr Operand logical_shift{Syntax::Modifier, Codec::LogicalShift, field::imm6, field::shift};
constexpr Operand extension{Syntax::Modifier, Codec::Extension, field::imm3, field::option};

// Names and labels.
constexpr Operand condition = in(Syntax::Condition, field::cond);
constexpr Operand negated_condition{Syntax::Condition, Codec::NegatedCondition, field::cond};
constexpr Operand branch_condition = in(Syntax::Condition, field::nzcv);
constexpr Operand barrier = in(Syntax::Barrier, field::crm);
constexpr Operand prefetch = in(Syntax::Prefetch, field::rd);
constexpr Operand system = in(Syntax::SystemRegister, {5, 15});
constexpr Operand label14{Syntax::Label, Codec::Words, field::imm14};
constexpr Operand label19{Syntax::Label, Codec::Words, field::imm19};
constexpr Operand label26{Syntax::Label, Codec::Words, field::imm26};
constexpr Operand label21{Syntax::Label, Codec::Signed, field::immlo, field::imm19};
constexpr Operand page21{Syntax::Label, Codec::Pages, field::immlo, field::imm19};

// Addresses.
constexpr Operand base = in(Syntax::Base, field::rn);
constexpr Operand no_offset{Syntax::Offset, Codec::Implied};
constexpr Operand scaled_offset{Syntax::Offset, Codec::Scaled, field::imm12};
constexpr Operand offset9{Syntax::Offset, Codec::Signed, field::imm9};
constexpr Operand pre_offset9{Syntax::PreOffset, Codec::Signed, field::imm9};
constexpr Operand post_offset9{Syntax::PostOffset, Codec::Signed, field::imm9};
constexpr Operand offset7{Syntax::Offset, Codec::SignedScaled, field::imm7};
constexpr Operand pre_offset7{Syntax::PreOffset, Codec::SignedScaled, field::imm7};
constexpr Operand post_offset7{Syntax::PostOffset, Codec::SignedScaled, field::imm7};
constexpr Operand past(uint8_t count) {
  return {Syntax::PostOffset, Codec::AccessSize, {}, {}, count};
}
constexpr Operand post_index{Syntax::PostIndex, Codec::Ordinary, field::rm};
constexpr Operand index = in(Syntax::Index, field::rm);
constexpr Operand index_extension{Syntax::IndexModifier, Codec::IndexExtension, field::s,
                                  field::option};

// The bits that choose a variant.
constexpr uint32_t sf = 1U << 31;
constexpr uint32_t q = 1U << 30;
constexpr uint32_t n = 1U << 22;
constexpr uint32_t size(uint32_t log2) {
  return log2 << 22;
}
constexpr uint32_t top_size(uint32_t log2) {
  return log2 << 30;
}
/// The lowest bit of `imm5`, and the highest of `immh`, give the size of an element.
constexpr uint32_t lane(uint32_t bytes) {
  return bytes << 16;
}
constexpr uint32_t immh(uint32_t bytes) {
  return bytes << 19;
}
constexpr Variant lanes(uint32_t bits, uint8_t count, uint8_t bytes) {
  return {bits, bytes == 8 ? bytes : uint8_t{4}, bytes, static_cast<uint8_t>(count * bytes), count};
}

// Columns: bits, then the sizes of integer registers, float registers and the access.
constexpr Variant unsized[] = {{}};
constexpr Variant word[] = {{0, 4}};
constexpr Variant doubleword[] = {{0, 8}};
constexpr Variant integer[] = {{sf, 8, 0, 8}, {0, 4, 0, 4}};
constexpr Variant bit_field[] = {{sf | n, 8}, {0, 4}};
constexpr Variant reversal[] = {{sf | 1U << 10, 8}, {0, 4}};
constexpr Variant access[] = {{top_size(1), 8, 0, 8}, {0, 4, 0, 4}};
constexpr Variant byte_access[] = {{0, 4, 0, 1}};
constexpr Variant half_access[] = {{0, 4, 0, 2}};
constexpr Variant signed_byte_access[] = {{n, 4, 0, 1}, {0, 8, 0, 1}};
constexpr Variant signed_half_access[] = {{n, 4, 0, 2}, {0, 8, 0, 2}};
constexpr Variant signed_word_access[] = {{0, 8, 0, 4}};
constexpr Variant prefetch_access[] = {{0, 0, 0, 8}};
constexpr Variant float_access[] = {{top_size(3), 0, 8, 8},
                                    {top_size(2), 0, 4, 4},
                                    {size(2), 0, 16, 16},
                                    {top_size(1), 0, 2, 2},
                                    {0, 0, 1, 1}};
constexpr Variant float_pair[] = {{top_size(1), 0, 8, 8}, {top_size(2), 0, 16, 16}, {0, 0, 4, 4}};
constexpr Variant scalar[] = {{size(1), 0, 8}, {0, 0, 4}};
constexpr Variant double_only[] = {{0, 0, 8}};
constexpr Variant half_or_single[] = {{0, 0, 4}, {size(3), 0, 2}};
constexpr Variant half_or_double[] = {{size(1), 0, 8}, {size(3), 0, 2}};
constexpr Variant transfer[] = {{sf | size(1), 8, 8}, {0, 4, 4}};
constexpr Variant upper_half[] = {{0, 8, 8}};
constexpr Variant conversion[] = {{sf | size(1), 8, 8}, {size(1), 4, 8}, {sf, 8, 4}, {0, 4, 4}};
constexpr Variant shifted_scalar[] = {{immh(8), 0, 8}, {immh(4), 0, 4}};
constexpr Variant element[] = {{lane(1), 4, 1}, {lane(2), 4, 2}, {lane(4), 4, 4}, {lane(8), 8, 8}};
constexpr Variant wide_element[] = {{lane(4), 4, 4}, {q | lane(8), 8, 8}};
constexpr Variant unsigned_element[] = {
    {lane(1), 4, 1}, {lane(2), 4, 2}, {lane(4), 4, 4}, {q | lane(8), 8, 8}};
constexpr Variant signed_element[] = {{lane(1), 4, 1},
                                      {lane(2), 4, 2},
                                      {q | lane(1), 8, 1},
                                      {q | lane(2), 8, 2},
                                      {q | lane(4), 8, 4}};

constexpr Variant bytes[] = {lanes(0, 8, 1), lanes(q, 16, 1)};
constexpr Variant eight_bytes[] = {lanes(0, 8, 1)};
constexpr Variant sixteen_bytes[] = {lanes(0, 16, 1)};
constexpr Variant halves[] = {lanes(0, 4, 2), lanes(q, 8, 2)};
constexpr Variant words[] = {lanes(0, 2, 4), lanes(q, 4, 4)};
constexpr Variant doubles[] = {lanes(0, 2, 8)};
constexpr Variant float_vector[] = {lanes(0, 2, 4), lanes(q, 4, 4), lanes(q | size(1), 2, 8)};
constexpr Variant across[] = {lanes(0, 8, 1), lanes(q, 16, 1), lanes(size(1), 4, 2),
                              lanes(q | size(1), 8, 2), lanes(q | size(2), 4, 4)};

constexpr Variant two_floats[] = {lanes(0, 2, 4), lanes(size(1), 2, 8)};
constexpr Variant low_half[] = {lanes(0, 8, 1), lanes(size(1), 4, 2), lanes(size(2), 2, 4)};
constexpr Variant high_half[] = {lanes(q, 16, 1), lanes(q | size(1), 8, 2),
                                 lanes(q | size(2), 4, 4)};
constexpr Variant low_shifted[] = {lanes(immh(1), 8, 1), lanes(immh(2), 4, 2),
                                   lanes(immh(4), 2, 4)};
constexpr Variant high_shifted[] = {lanes(q | immh(1), 16, 1), lanes(q | immh(2), 8, 2),
                                    lanes(q | immh(4), 4, 4)};
constexpr Variant low_singles[] = {lanes(0, 2, 4)};
constexpr Variant high_singles[] = {lanes(q, 4, 4)};

// A load or store of lists has the size of its elements lower in the word.
constexpr uint32_t list_size(uint32_t log2) {
  return log2 << 10;
}
constexpr uint32_t lane_opcode(uint32_t opcode) {
  return opcode << 14;
}
constexpr Variant one_lane[] = {{0, 0, 1, 1},
                                {lane_opcode(1), 0, 2, 2},
                                {lane_opcode(2), 0, 4, 4},
                                {lane_opcode(2) | list_size(1), 0, 8, 8}};

/// Every arrangement, given the bits for elements of 1, 2, 4 and 8 bytes.
constexpr std::array<Variant, 7> arrangements(uint32_t b, uint32_t h, uint32_t s, uint32_t d) {
  return {lanes(b, 8, 1), lanes(q | b, 16, 1), lanes(h, 4, 2),    lanes(q | h, 8, 2),
          lanes(s, 2, 4), lanes(q | s, 4, 4),  lanes(q | d, 2, 8)};
}
constexpr auto vector = arrangements(size(0), size(1), size(2), size(3));
constexpr std::span narrow = std::span(vector).first<6>();
constexpr auto whole = arrangements(list_size(0), list_size(1), list_size(2), list_size(3));
/// One element is loaded into every lane.
constexpr auto spread = [] {
  auto variants = whole;
  for (Variant& variant : variants) {
    variant.access_size = variant.float_size;
  }
  return variants;
}();
constexpr auto replicated = arrangements(lane(1), lane(2), lane(4), lane(8));
constexpr auto shifted_vector = arrangements(immh(1), immh(2), immh(4), immh(8));

#define KIT_ROW(name, mnemonic, match, variants, ...) {mnemonic, match, variants, {{__VA_ARGS__}}},
constexpr FormInfo forms[] = {KIT_AA64_FORMS(KIT_ROW)};

}  // namespace

std::span<const FormInfo> all_forms() {
  return forms;
}

}  // namespace kit::arch::aa64
