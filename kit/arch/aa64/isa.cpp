// Between operand values and bits.
//
// Only `pack` knows which values an operand allows. The decoder unpacks freely and then encodes
// again, so an alias applies exactly where it gives the same word.
#include "kit/arch/aa64/isa.h"

#include <bit>

#include "kit/support/bits.h"
#include "kit/support/id.h"

namespace kit::arch::aa64 {

namespace {

using Packed = std::optional<uint32_t>;

constexpr unsigned address_page_size = 4096;
constexpr unsigned most_fraction_bits = 64;
constexpr unsigned largest_extension_shift = 4;
constexpr unsigned first_extension = to_index(ModifierKind::Uxtb);

/// One operand of one variant.
class OperandCodec {
 public:
  /// `word` has at least the bits of the earlier operands.
  OperandCodec(const Operand& operand, const Variant& variant, uint32_t word)
      : operand_(operand), variant_(variant), word_(word) {}

  Packed pack(int64_t value) const;
  int64_t unpack() const;

 private:
  int64_t register_width() const { return variant_.integer_size == 4 ? 32 : 64; }
  int64_t element_width() const { return variant_.float_size * 8; }
  unsigned field_width() const { return operand_.field.width + operand_.second.width; }
  uint32_t first() const { return operand_.field.of(word_); }
  uint32_t second() const { return operand_.second.of(word_); }
  uint64_t joined() const { return first() | uint64_t{second()} << operand_.field.width; }
  int64_t signed_joined() const { return sign_extend(joined(), field_width()); }
  uint32_t both(uint64_t in_first, uint64_t in_second) const {
    return operand_.field.holding(in_first) | operand_.second.holding(in_second);
  }
  uint32_t split(uint64_t value) const { return both(value, value >> operand_.field.width); }
  /// The bits of a register that holds `value`, read as signed or as unsigned.
  std::optional<uint64_t> in_register(int64_t value) const {
    const bool fits = register_width() == 64 || fits_signed(value, 33);
    return fits ? std::optional(value & low_bits_mask(register_width())) : std::nullopt;
  }
  /// The extension that `lsl` stands for.
  ModifierKind plain_extension() const {
    return register_width() == 32 ? ModifierKind::Uxtw : ModifierKind::Uxtx;
  }

  Packed pack_units(int64_t value, int64_t unit, bool is_signed) const;
  Packed pack_addend(uint64_t value) const;
  Packed pack_wide(int64_t value) const;
  Packed pack_bitmask(int64_t value) const;
  Packed pack_bit_field(int64_t value) const;
  Packed pack_modifier(Modifier modifier) const;
  Packed pack_float(uint64_t bits) const;
  Packed pack_byte_mask(uint64_t value) const;
  uint64_t unpack_bitmask() const;
  Modifier unpack_modifier() const;

  const Operand& operand_;
  const Variant& variant_;
  uint32_t word_;
};

Packed only_if(bool is_allowed, uint32_t bits) {
  return is_allowed ? Packed(bits) : std::nullopt;
}

bool is_one_group(uint64_t value) {
  return value == 0 || value >> (std::countr_zero(value) / group_width * group_width) <= UINT16_MAX;
}

uint64_t repeated(uint64_t element, unsigned width) {
  return element * (UINT64_MAX / low_bits_mask(width));
}

/// A sign, three bits of exponent around that of 1.0, and four of fraction.
uint64_t expand_float(uint64_t byte) {
  const uint64_t exponent = (byte & 64) != 0 ? 0b0'1111'1111 : 0b1'0000'0000;
  return (byte >> 7) << 63 | exponent << 54 | (byte & 63) << 48;
}

uint64_t expand_byte_mask(uint64_t bits) {
  uint64_t value = 0;
  for (unsigned byte = 0; byte < 8; ++byte) {
    value |= (bits >> byte & 1) * UINT8_MAX << (byte * 8);
  }
  return value;
}

Packed OperandCodec::pack_units(int64_t value, int64_t unit, bool is_signed) const {
  const int64_t count = value >> std::countr_zero(static_cast<uint64_t>(unit));
  const bool fits =
      is_signed ? fits_signed(count, field_width()) : fits_unsigned(count, field_width());
  return only_if(fits && (value & (unit - 1)) == 0, split(count));
}

Packed OperandCodec::pack_addend(uint64_t value) const {
  const unsigned width = operand_.field.width;
  if (fits_unsigned(value, width)) {
    return both(value, 0);
  }
  return only_if((value & ~(low_bits_mask(width) << width)) == 0, both(value >> width, 1));
}

Packed OperandCodec::pack_wide(int64_t value) const {
  const std::optional<uint64_t> plain = in_register(value);
  if (!plain) {
    return std::nullopt;
  }
  const bool inverts = operand_.codec == Codec::MoveInverted;
  const uint64_t bits = inverts ? ~*plain & low_bits_mask(register_width()) : *plain;
  const unsigned group = bits == 0 ? 0 : std::countr_zero(bits) / group_width;
  return only_if(is_one_group(bits) && !(inverts && is_one_group(*plain)),
                 both(bits >> (group * group_width), group));
}

/// The field is N:immr:imms. A run of `imms` + 1 ones is rotated right by `immr` within an element,
/// whose size the leading bits of N:~imms give.
Packed OperandCodec::pack_bitmask(int64_t value) const {
  const std::optional<uint64_t> plain = in_register(value);
  if (!plain) {
    return std::nullopt;
  }
  const uint64_t inverse = ~*plain & low_bits_mask(register_width());
  if (*plain == 0 || inverse == 0 ||
      (operand_.codec == Codec::MoveBitmask && (is_one_group(*plain) || is_one_group(inverse)))) {
    return std::nullopt;
  }
  const uint64_t bits = repeated(*plain, register_width());
  const int rotation = std::countr_zero(bits & (bits + 1)) % 64;
  const uint64_t run_at_bottom = std::rotr(bits, rotation);
  const unsigned ones = std::countr_one(run_at_bottom);
  const unsigned size = ones + std::countl_zero(run_at_bottom);
  const unsigned immr = -rotation & (size - 1);
  const unsigned imms = (-(2 * size) | (ones - 1)) & 63;
  return only_if(std::rotr(bits, static_cast<int>(size)) == bits,
                 split((size / 64) << 12 | immr << 6 | imms));
}

uint64_t OperandCodec::unpack_bitmask() const {
  const unsigned size = std::bit_floor((first() >> 12) << 6 | (~first() & 63) | 1);
  const uint64_t run = low_bits_mask((first() & (size - 1)) + 1);
  return std::rotr(repeated(run, size), static_cast<int>(first() >> 6 & 63));
}

/// The first field is `imms` and the second `immr`.
Packed OperandCodec::pack_bit_field(int64_t value) const {
  const int64_t width = register_width();
  const int64_t last = width - 1;
  if (value < 0 || value > width) {
    return std::nullopt;
  }
  switch (operand_.codec) {
    case Codec::ShiftLeft:
      return only_if(value < width, both(last - value, -value & last));
    case Codec::ShiftRight:
      return only_if(value < width, both(last, value));
    case Codec::InsertPosition:
      return only_if(value < width, both(0, -value & last));
    case Codec::ExtractWidth:
      return only_if(value > 0 && second() + value <= width, both(second() + value - 1, 0));
    case Codec::InsertWidth:
      return only_if(value > 0 && (second() == 0 || value <= second()), both(value - 1, 0));
    default:
      return only_if(value < width, split(value));
  }
}

/// The first field has the amount and the second the kind.
Packed OperandCodec::pack_modifier(Modifier modifier) const {
  const bool is_lsl = modifier.kind == ModifierKind::Lsl;
  const unsigned amount = modifier.amount;
  switch (operand_.codec) {
    case Codec::Step:
      // A large addend may have shifted itself already.
      return is_lsl && amount < register_width() && (amount == 0 || first() == 0) &&
                     amount % operand_.step == 0
                 ? pack_units(amount / operand_.step, 1, false)
                 : std::nullopt;
    case Codec::OnesShift:
      return modifier.kind == ModifierKind::Msl && amount % operand_.step == 0
                 ? pack_units(int64_t{amount / operand_.step} - 1, 1, false)
                 : std::nullopt;
    case Codec::Extension: {
      const unsigned option =
          to_index(is_lsl ? plain_extension() : modifier.kind) - first_extension;
      return only_if(
          fits_unsigned(option, operand_.second.width) && amount <= largest_extension_shift,
          both(amount, option));
    }
    case Codec::IndexExtension: {
      const bool is_allowed = is_lsl || modifier.kind == ModifierKind::Uxtw ||
                              modifier.kind == ModifierKind::Sxtw ||
                              modifier.kind == ModifierKind::Sxtx;
      const bool scales = amount != 0 || (modifier.shows_amount && variant_.access_size == 1);
      const unsigned option =
          to_index(is_lsl ? ModifierKind::Uxtx : modifier.kind) - first_extension;
      return only_if(
          is_allowed && (!scales || modifier.amount == std::countr_zero(variant_.access_size)),
          both(scales ? 1 : 0, option));
    }
    default: {
      const ModifierKind last =
          operand_.codec == Codec::LogicalShift ? ModifierKind::Ror : ModifierKind::Asr;
      return only_if(modifier.kind <= last && amount < register_width(),
                     both(amount, to_index(modifier.kind)));
    }
  }
}

Modifier OperandCodec::unpack_modifier() const {
  const auto amount = static_cast<uint8_t>(first());
  const auto extension = static_cast<ModifierKind>(first_extension + second());
  switch (operand_.codec) {
    case Codec::Step:
      return {ModifierKind::Lsl, static_cast<uint8_t>(amount * operand_.step)};
    case Codec::OnesShift:
      return {ModifierKind::Msl, static_cast<uint8_t>((amount + 1) * operand_.step)};
    case Codec::Extension:
      return {extension, amount};
    case Codec::IndexExtension:
      return {extension == ModifierKind::Uxtx ? ModifierKind::Lsl : extension,
              static_cast<uint8_t>(amount * std::countr_zero(variant_.access_size)), amount != 0};
    default:
      return {static_cast<ModifierKind>(second()), amount};
  }
}

Packed OperandCodec::pack_float(uint64_t bits) const {
  const uint64_t byte = (bits >> 63) << 7 | (bits >> 48 & 127);
  return only_if(expand_float(byte) == bits, split(byte));
}

Packed OperandCodec::pack_byte_mask(uint64_t value) const {
  uint64_t bits = 0;
  for (unsigned byte = 0; byte < 8; ++byte) {
    bits |= (value >> (byte * 8) & 1) << byte;
  }
  return only_if(expand_byte_mask(bits) == value, split(bits));
}

Packed OperandCodec::pack(int64_t value) const {
  switch (operand_.codec) {
    case Codec::Unsigned:
      return only_if(fits_unsigned(value, field_width()), split(value));
    case Codec::Signed:
      return pack_units(value, 1, true);
    case Codec::Twice:
      return only_if(fits_unsigned(value, operand_.field.width), both(value, value));
    case Codec::Implied:
      return only_if(value == operand_.step, 0);
    case Codec::AccessSize:
    case Codec::ElementWidth:
      return only_if(value == unpack(), 0);
    case Codec::Ordinary:
      return only_if(value >= 0 && value < special_register, split(value));
    case Codec::FactorIndex:
      return fits_unsigned(value, field_width()) ? pack_units(value * variant_.float_size, 4, false)
                                                 : std::nullopt;
    case Codec::Words:
      return pack_units(value, instruction_size, true);
    case Codec::Pages:
      return pack_units(value, address_page_size, true);
    case Codec::Scaled:
    case Codec::SignedScaled:
      return pack_units(value, variant_.access_size, operand_.codec == Codec::SignedScaled);
    case Codec::Addend:
      return pack_addend(value);
    case Codec::NegatedAddend:
      return value < 0 ? pack_addend(-static_cast<uint64_t>(value)) : std::nullopt;
    case Codec::Bitmask:
    case Codec::MoveBitmask:
      return pack_bitmask(value);
    case Codec::InvertedBitmask:
      return pack_bitmask(~value);
    case Codec::MoveWide:
    case Codec::MoveInverted:
      return pack_wide(value);
    case Codec::NegatedCondition:
      return only_if(value >= 0 && value < to_index(ConditionCode::Al), split(value ^ 1));
    case Codec::Float8:
      return pack_float(value);
    case Codec::FractionBits:
      return value > 0 && value <= register_width() ? Packed(split(most_fraction_bits - value))
                                                    : std::nullopt;
    case Codec::ByteMask:
      return pack_byte_mask(value);
    case Codec::LaneIndex:
      return fits_unsigned(value, field_width()) ? pack_units(value * variant_.float_size, 1, false)
                                                 : std::nullopt;
    case Codec::ElementShiftLeft:
      return only_if(value >= 0 && value < element_width(), split(value));
    case Codec::ElementShiftRight:
      return value > 0 && value <= element_width() ? Packed(split(element_width() - value))
                                                   : std::nullopt;
    default:
      return operand_.syntax == Syntax::Immediate ? pack_bit_field(value)
                                                  : pack_modifier(Modifier::from(value));
  }
}

int64_t OperandCodec::unpack() const {
  const int64_t last = register_width() - 1;
  const uint64_t register_mask = low_bits_mask(register_width());
  switch (operand_.codec) {
    case Codec::Unsigned:
      return static_cast<int64_t>(joined());
    case Codec::Signed:
      return signed_joined();
    case Codec::Twice:
    case Codec::Ordinary:
    case Codec::BitIndex:
    case Codec::Addend:
      return first();
    case Codec::Implied:
      return operand_.step;
    case Codec::AccessSize:
      return int64_t{operand_.step} * variant_.access_size;
    case Codec::ElementWidth:
      return element_width();
    case Codec::FactorIndex:
      return static_cast<int64_t>(joined() * 4 / variant_.float_size);
    case Codec::Words:
      return signed_joined() * instruction_size;
    case Codec::Pages:
      return signed_joined() * address_page_size;
    case Codec::Scaled:
      return int64_t{first()} * variant_.access_size;
    case Codec::SignedScaled:
      return signed_joined() * variant_.access_size;
    case Codec::NegatedAddend:
      return -(int64_t{first()} << (second() * operand_.field.width));
    case Codec::Bitmask:
    case Codec::MoveBitmask:
      return static_cast<int64_t>(unpack_bitmask() & register_mask);
    case Codec::InvertedBitmask:
      return static_cast<int64_t>(~unpack_bitmask() & register_mask);
    case Codec::MoveWide:
      return sign_extend(uint64_t{first()} << (second() * group_width), register_width());
    case Codec::MoveInverted:
      return sign_extend(~(uint64_t{first()} << (second() * group_width)), register_width());
    case Codec::ShiftLeft:
      return last - first();
    case Codec::ShiftRight:
      return second();
    case Codec::ExtractWidth:
      return int64_t{first()} - second() + 1;
    case Codec::InsertPosition:
      return -int64_t{second()} & last;
    case Codec::InsertWidth:
      return int64_t{first()} + 1;
    case Codec::NegatedCondition:
      return first() ^ 1;
    case Codec::Float8:
      return static_cast<int64_t>(expand_float(joined()));
    case Codec::FractionBits:
      return most_fraction_bits - first();
    case Codec::ByteMask:
      return static_cast<int64_t>(expand_byte_mask(joined()));
    case Codec::LaneIndex:
      return static_cast<int64_t>(joined() / variant_.float_size);
    case Codec::ElementShiftLeft:
      return first() % element_width();
    case Codec::ElementShiftRight:
      return element_width() - first() % element_width();
    default:
      return unpack_modifier().value();
  }
}

}  // namespace

std::optional<uint32_t> encode(const Instruction& instruction) {
  uint32_t word = instruction.form->match | instruction.variant->bits;
  for (size_t index = 0; index < most_operands; ++index) {
    const Operand& operand = instruction.form->operands[index];
    if (operand.syntax == Syntax::None) {
      break;
    }
    const Packed bits =
        OperandCodec(operand, *instruction.variant, word).pack(instruction.values[index]);
    if (!bits) {
      return std::nullopt;
    }
    word |= *bits;
  }
  return word;
}

std::optional<uint32_t> encode(Form form, Sizes sizes, const Values& values) {
  const FormInfo& row = info(form);
  for (const Variant& variant : row.variants) {
    const bool matches =
        variant.lanes != 0 ? variant.lanes * variant.float_size == static_cast<int>(sizes.floating)
                           : (variant.integer_size == 0 || variant.integer_size == sizes.integer) &&
                                 (variant.float_size == 0 || variant.float_size == sizes.floating);
    if (matches || row.variants.size() == 1) {
      return encode({&row, &variant, values});
    }
  }
  return std::nullopt;
}

std::optional<Instruction> decode_as(const FormInfo& form, uint32_t word) {
  const uint32_t fixed = ~form.operand_mask();
  for (const Variant& variant : form.variants) {
    if (((word ^ (form.match | variant.bits)) & fixed) != 0) {
      continue;
    }
    Instruction instruction{&form, &variant};
    for (size_t index = 0; index < most_operands; ++index) {
      instruction.values[index] = OperandCodec(form.operands[index], variant, word).unpack();
    }
    if (encode(instruction) == word) {
      return instruction;
    }
  }
  return std::nullopt;
}

std::optional<Instruction> decode(uint32_t word) {
  for (const FormInfo& form : all_forms()) {
    // No operand or variant clears a fixed bit, and this test alone rejects most rows.
    if ((word & form.match) != form.match) {
      continue;
    }
    if (const std::optional<Instruction> instruction = decode_as(form, word)) {
      return instruction;
    }
  }
  return std::nullopt;
}

}  // namespace kit::arch::aa64
