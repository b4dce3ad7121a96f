// Instructions that refer to labels, and the longer sequences for a label out of their reach.
#include <algorithm>
#include <cstring>

#include "kit/arch/aa64/target.h"
#include "kit/support/diagnostic.h"

namespace kit::arch::aa64 {

namespace {

constexpr unsigned far_branch_size = 2 * instruction_size;
constexpr unsigned far_address_size = 4 * instruction_size;

std::optional<uint32_t> encode_branch(Branch branch, int64_t distance) {
  switch (branch.form) {
    case Form::B:
      return encode(Form::B, {}, {distance});
    case Form::BranchIf:
      return encode(Form::BranchIf, {}, {branch.detail, distance});
    case Form::Tbz:
    case Form::Tbnz:
      return encode(branch.form, {}, {branch.reg, branch.detail, distance});
    default:
      return encode(branch.form, branch.detail, {branch.reg, distance});
  }
}

Branch opposite(Branch branch) {
  if (branch.form == Form::BranchIf) {
    branch.detail = to_index(negated(static_cast<ConditionCode>(branch.detail)));
  } else if (branch.form == Form::Cbz || branch.form == Form::Cbnz) {
    branch.form = branch.form == Form::Cbz ? Form::Cbnz : Form::Cbz;
  } else {
    branch.form = branch.form == Form::Tbz ? Form::Tbnz : Form::Tbz;
  }
  return branch;
}

void write_words(std::span<uint8_t> bytes, std::initializer_list<std::optional<uint32_t>> words) {
  for (const std::optional<uint32_t> word : words) {
    if (!word) {
      fail_unsupported("a function of more than 128 MiB of code");
    }
    std::memcpy(bytes.data(), &*word, instruction_size);
    bytes = bytes.subspan(instruction_size);
  }
}

void write_far_address(Branch branch, int64_t distance, std::span<uint8_t> bytes) {
  const int64_t offset = number_of(address_scratch);
  const int64_t signed_word = Modifier{ModifierKind::Sxtw}.value();
  write_words(bytes,
              {encode_branch(branch, 0), encode(Form::Movz, 4, {offset, distance & UINT16_MAX}),
               encode(Form::Movk, 4, {offset, distance >> 16 & UINT16_MAX, lsl(16).value()}),
               encode(Form::AddExtended, 8, {branch.reg, branch.reg, offset, signed_word})});
}

}  // namespace

unsigned branch_size(uint32_t code, int64_t distance) {
  const auto branch = std::bit_cast<Branch>(code);
  // Even the shortest kind, `tbz`, reaches this far.
  constexpr unsigned always_near_bits = 16;
  if (fits_signed(distance, always_near_bits) || branch.form == Form::B ||
      encode_branch(branch, distance)) {
    return instruction_size;
  }
  return branch.form == Form::Adr ? far_address_size : far_branch_size;
}

void write_branch(uint32_t code, int64_t distance, std::span<uint8_t> bytes) {
  const auto branch = std::bit_cast<Branch>(code);
  if (bytes.size() == instruction_size) {
    write_words(bytes, {encode_branch(branch, distance)});
  } else if (branch.form == Form::Adr) {
    write_far_address(branch, distance, bytes);
  } else {
    write_words(bytes, {encode_branch(opposite(branch), far_branch_size),
                        encode_branch({Form::B}, distance - instruction_size)});
  }
}

/// Bytes that make no whole instruction come first, and are zero.
void write_padding(std::span<uint8_t> bytes) {
  std::ranges::fill(bytes.first(bytes.size() % instruction_size), 0);
  for (size_t offset = bytes.size() % instruction_size; offset < bytes.size();
       offset += instruction_size) {
    write_words(bytes.subspan(offset), {encode(Form::Nop, {}, {})});
  }
}

}  // namespace kit::arch::aa64
