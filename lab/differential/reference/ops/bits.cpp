// Ops that move or combine single bits. They may be given uninitialised bits, and each says exactly
// which bits of its result that leaves uninitialised.
#include "lab/differential/reference/machine.h"
#include "lab/differential/reference/ops/meanings.h"

namespace lab::reference {

namespace {

using ir::Op;
using ir::Type;

void bitwise_and(Machine& machine, const Step& step) {
  const Value a = machine.read(step.operands[1]);
  const Value b = machine.read(step.operands[2]);
  const UInt128 may_be_set = (a.bits | a.unknown) & (b.bits | b.unknown);
  machine.assign(step.operands[0], a.bits & b.bits,
                 wrap((a.unknown | b.unknown) & may_be_set, step.type));
}

void bitwise_or(Machine& machine, const Step& step) {
  const Value a = machine.read(step.operands[1]);
  const Value b = machine.read(step.operands[2]);
  const UInt128 surely_set = (a.bits & ~a.unknown) | (b.bits & ~b.unknown);
  machine.assign(step.operands[0], a.bits | b.bits,
                 wrap((a.unknown | b.unknown) & ~surely_set, step.type));
}

void bitwise_xor(Machine& machine, const Step& step) {
  const Value a = machine.read(step.operands[1]);
  const Value b = machine.read(step.operands[2]);
  machine.assign(step.operands[0], a.bits ^ b.bits, a.unknown | b.unknown);
}

void bitwise_not(Machine& machine, const Step& step) {
  const Value a = machine.read(step.operands[1]);
  machine.assign(step.operands[0], wrap(~a.bits, step.type), a.unknown);
}

/// Every target reduces a count modulo the width, so the target's edges change nothing.
template <UInt128 (*function)(UInt128, unsigned, Type)>
void shift(Machine& machine, const Step& step) {
  const Type type = step.type;
  const Value a = machine.read(step.operands[1]);
  const unsigned count = machine.use(step.operands[2]) & (ir::bit_width(type) - 1);
  machine.assign(step.operands[0], wrap(function(a.bits, count, type), type),
                 a.unknown == 0 ? 0 : wrap(function(wrap(a.unknown, type), count, type), type));
}

UInt128 shifted_left(UInt128 a, unsigned count, Type /*type*/) {
  return a << count;
}

UInt128 shifted_right_signed(UInt128 a, unsigned count, Type type) {
  return as_signed(a, type) >> count;
}

UInt128 shifted_right_unsigned(UInt128 a, unsigned count, Type /*type*/) {
  return a >> count;
}

UInt128 rotated_left(UInt128 a, unsigned count, Type type) {
  return a << count | a >> (ir::bit_width(type) - count);
}

UInt128 rotated_right(UInt128 a, unsigned count, Type type) {
  return a >> count | a << (ir::bit_width(type) - count);
}

/// `function` is given the source's type; the result is wrapped to its own.
template <UInt128 (*function)(UInt128, Type)>
void rearrange(Machine& machine, const Step& step) {
  const Type from = step.operands[1].type();
  const Value a = machine.read(step.operands[1]);
  machine.assign(step.operands[0], wrap(function(a.bits, from), step.type),
                 a.unknown == 0 ? 0 : wrap(function(wrap(a.unknown, from), from), step.type));
}

UInt128 unchanged(UInt128 a, Type /*type*/) {
  return a;
}

UInt128 sign_extended(UInt128 a, Type type) {
  return as_signed(a, type);
}

UInt128 bytes_reversed(UInt128 a, Type type) {
  UInt128 reversed = 0;
  for (unsigned position = 0; position < ir::bit_width(type); position += 8) {
    reversed = reversed << 8 | static_cast<uint8_t>(a >> position);
  }
  return reversed;
}

void copy(Machine& machine, const Step& step) {
  machine.assign(step.operands[0], machine.read(step.operands[1]));
}

/// An integer has no provenance, so a pointer that is rebuilt from one may reach any object.
void bitcast(Machine& machine, const Step& step) {
  const Value a = machine.read(step.operands[1]);
  const bool is_copy = step.type == step.operands[1].type();
  if (!is_copy) {
    machine.expose(a);
  }
  machine.assign(step.operands[0], a.bits, a.unknown, is_copy ? a.provenance : Provenance());
}

void select(Machine& machine, const Step& step) {
  const bool condition = machine.use(step.operands[1]) != 0;
  machine.assign(step.operands[0], machine.read(step.operands[condition ? 2 : 3]));
}

void load_constant(Machine& machine, const Step& step) {
  const UInt128 bits = machine.use(step.operands[1]) | machine.use(step.operands[2]) << 64;
  machine.assign(step.operands[0], wrap(bits, step.type));
}

void flip_sign(Machine& machine, const Step& step) {
  const Value a = machine.read(step.operands[1]);
  machine.assign(step.operands[0], a.bits ^ sign_bit(step.type), a.unknown, a.provenance);
}

void clear_sign(Machine& machine, const Step& step) {
  const Value a = machine.read(step.operands[1]);
  const UInt128 magnitude = signed_maximum(step.type);
  machine.assign(step.operands[0], a.bits & magnitude, a.unknown & magnitude, a.provenance);
}

constexpr Rule bit_rows[] = {
    {Op::And, bitwise_and},
    {Op::Or, bitwise_or},
    {Op::Xor, bitwise_xor},
    {Op::Not, bitwise_not},
    {Op::Shl, shift<shifted_left>},
    {Op::ShrS, shift<shifted_right_signed>},
    {Op::ShrU, shift<shifted_right_unsigned>},
    {Op::Rotl, shift<rotated_left>},
    {Op::Rotr, shift<rotated_right>},
    {Op::Bswap, rearrange<bytes_reversed>},
    {Op::Sext, rearrange<sign_extended>},
    {Op::Zext, rearrange<unchanged>},
    {Op::Trunc, rearrange<unchanged>},
    {Op::Bitcast, bitcast},
    {Op::Select, select},
    {Op::Copy, copy},
    {Op::LoadImm, copy},
    {Op::Expect, copy},
    {Op::LoadConst, load_constant},
    {Op::Fneg, flip_sign},
    {Op::Fabs, clear_sign},
};

}  // namespace

std::span<const Rule> bit_rules() {
  return bit_rows;
}

}  // namespace lab::reference
