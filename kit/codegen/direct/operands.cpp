// From IR operands to physical ones.
#include <utility>

#include "kit/codegen/direct/direct_target.h"

namespace kit::codegen {

using ir::OperandKind;
using ir::Type;

Register DirectTarget::in_register(Operand value) {
  if (value.is_local()) {
    return cache_.fetch(value.local_id());
  }
  const Register reg = cache_.take(RegisterClass::Integer);
  target_->move(reg, anywhere(value));
  return reg;
}

Source DirectTarget::anywhere(Operand value) {
  switch (value.kind()) {
    case OperandKind::Local:
      return cache_.find(value.local_id());
    case OperandKind::Immediate:
      return Source::constant(value.value(), machine_type(value.type()));
    case OperandKind::Global:
      return Source::address_of(objects_.address_of(value.symbol_id(), value.displacement()));
    default:
      return {};
  }
}

Source DirectTarget::last_source(ir::Op op, Operand value) {
  const Type type = machine_type(value.type());
  if (value.is_immediate() && backend_.immediate_is_legal(op, type, value.value())) {
    return Source::constant(value.value(), type);
  }
  return register_source(value);
}

Address DirectTarget::any_address(Operand address) {
  Address result;
  if (address.kind() == OperandKind::Global) {
    return objects_.address_of(address.symbol_id(), address.displacement());
  }
  if (address.kind() == OperandKind::Indirect) {
    result = Address::at(cache_.fetch(address.local_id()), address.displacement());
  } else if (const Address home = cache_.home(address.local_id());
             fits_signed(int64_t{home.displacement} + address.displacement(), 31)) {
    result = home + address.displacement();
  } else {
    result = Address::at(pointer_to(home), address.displacement());
  }
  if (address.has_index()) {
    result.index = cache_.fetch(address.index());
    result.scale_log2 = static_cast<uint8_t>(address.scale_log2());
  }
  return result;
}

Register DirectTarget::pointer_to(const Address& address) {
  if (address == Address::at(address.base)) {
    return address.base;
  }
  const Register pointer = cache_.take(RegisterClass::Integer);
  target_->move(pointer, Source::address_of(address));
  return pointer;
}

Address DirectTarget::legal_address(Operand address, Type type) {
  const Address result = any_address(address);
  const bool is_slot = result.base_kind == AddressBase::Frame && !result.has_index();
  return is_slot || backend_.address_is_legal(result, type) ? result
                                                            : Address::at(pointer_to(result));
}

Address DirectTarget::block_address(Operand address) {
  const Address result = any_address(address);
  const bool is_plain = !result.has_index() && result.symbol == obj::SymbolId::None;
  return is_plain ? result : Address::at(pointer_to(result));
}

Comparison DirectTarget::comparison(ir::Condition condition, Operand left, Operand right) {
  if (left.is_immediate()) {
    std::swap(left, right);
    condition = ir::swapped(condition);
  }
  return {.condition = condition,
          .left = register_source(left),
          .right = last_source(ir::Op::Cmp, right)};
}

void DirectTarget::retire(const Instruction& instruction) {
  for (const Operand operand : instruction.operands) {
    if (operand.is_last_use()) {
      cache_.kill(operand.local_id());
    }
    if (operand.is_last_use_of_index()) {
      cache_.kill(operand.index());
    }
  }
}

void DirectTarget::produce_move(const Instruction& instruction, const Source& source) {
  produce(instruction, source.is_register() ? source.reg : source.address.base, {},
          [&](Register result) { target_->move(result, source); });
}

}  // namespace kit::codegen
