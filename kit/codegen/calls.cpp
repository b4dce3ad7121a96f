#include "kit/codegen/calls.h"

#include <algorithm>
#include <bit>

#include "kit/support/diagnostic.h"

namespace kit::codegen {

using abi::Place;
using ir::Type;

namespace {

constexpr uint32_t word = 8;

/// The type in which a part of a value in memory moves. Slots are padded, so it may round up.
Type type_of_part(const abi::Part& part) {
  if (part.place == Place::IntegerRegister) {
    return ir::integer_type_of_size(std::bit_ceil(part.size));
  }
  if (part.size > word) {
    return Type::F128;
  }
  return part.size > word / 2 ? Type::F64 : Type::F32;
}

bool needs_extension(ir::Parameter parameter) {
  return parameter.extension != ir::Extension::None &&
         (parameter.type == Type::I8 || parameter.type == Type::I16);
}

ir::Op extension_op(ir::Extension extension) {
  return extension == ir::Extension::Sign ? ir::Op::Sext : ir::Op::Zext;
}

/// Arguments share a 32-bit displacement with the frame's slots. This adds up their types, since
/// the offsets of a `CallLayout` may have wrapped already.
void check_argument_size(const ir::Module& module, ir::SignatureId signature) {
  uint64_t room = largest_frame / 2;
  for (const ir::Parameter parameter : module.signature(signature).parameters) {
    const uint64_t size = module.size_of(parameter.type);
    if (size > room) {
      fail_unsupported("a call with more than 512 MiB of arguments");
    }
    room -= size;
  }
}

}  // namespace

void CallSequences::begin_function(ir::SignatureId signature, Frame& frame) {
  signature_ = signature;
  frame_ = &frame;
  frame = {.layout = &layouts_[signature], .variadic = module_.signature(signature).variadic};
  stack_pointer_slot_ = {};
  if (frame.layout->result.by_reference) {
    result_pointer_slot_ = frame.add_slot(word, word);
  }
}

CallSequences::OutgoingArea CallSequences::outgoing_area(ir::SignatureId signature) {
  check_argument_size(module_, signature);
  const abi::CallLayout& layout = layouts_[signature];
  uint64_t size = align_up(layout.stack_size, stack_alignment);
  for (size_t index = 0; index < layout.arguments.size(); ++index) {
    if (layout.arguments[index].by_reference) {
      size += align_up(module_.size_of(module_.signature(signature).parameters[index].type),
                       stack_alignment);
    }
  }
  return {static_cast<uint32_t>(size), layout.stack_alignment};
}

void CallSequences::plan_call(ir::SignatureId signature, bool is_tail) {
  const OutgoingArea area = outgoing_area(signature);
  frame_->makes_calls |= !is_tail;
  if (area.alignment > stack_alignment && !is_tail) {
    frame_->uses_frame_pointer = true;
    stack_pointer_slot_ = frame_->add_slot(word, word);
  } else {
    frame_->outgoing_size = std::max(frame_->outgoing_size, area.size);
  }
}

void CallSequences::open_outgoing_area(OutgoingArea area) {
  if (area.alignment > stack_alignment) {
    if (stack_pointer_slot_.base_kind != AddressBase::Frame) {
      stack_pointer_slot_ = frame_->add_slot(word, word);
    }
    const Register temporary = registers_.integers.shuffle;
    target_.save_stack(temporary);
    target_.store(stack_pointer_slot_, Source::in(temporary, Type::I64));
    target_.move(temporary, Source::constant(area.size, Type::I64));
    target_.allocate_stack(temporary, temporary, area.alignment);
  } else if (area.size > frame_->outgoing_size) {
    target_.adjust_stack(-static_cast<int32_t>(area.size));
  }
}

void CallSequences::close_outgoing_area(OutgoingArea area) {
  if (area.alignment > stack_alignment) {
    target_.move(registers_.integers.shuffle, Source::at(stack_pointer_slot_, Type::I64));
    target_.restore_stack(registers_.integers.shuffle);
  } else if (area.size > frame_->outgoing_size) {
    target_.adjust_stack(static_cast<int32_t>(area.size));
  }
}

Source CallSequences::place_of(const abi::Part& part, Type type, AddressBase stack,
                               bool is_result) const {
  if (part.place == Place::Stack) {
    return Source::at(Address::in(stack, static_cast<int32_t>(part.position)), type);
  }
  const RegisterBank& bank =
      part.place == Place::IntegerRegister ? registers_.integers : registers_.floats;
  return Source::in((is_result ? bank.results : bank.arguments)[part.position], type);
}

Register CallSequences::argument_register(ir::SignatureId signature, size_t index) {
  return place_of(layouts_[signature].arguments[index].parts()[0], Type::Void,
                  AddressBase::Outgoing, false)
      .reg;
}

Register CallSequences::result_register(ir::SignatureId signature) {
  return place_of(layouts_[signature].result.parts()[0], Type::Void, AddressBase::Outgoing, true)
      .reg;
}

/// Stores the parts that go on the stack now, and adds the others to the pending moves.
void CallSequences::pass(const abi::Passing& passing, ir::Parameter parameter, const Source& value,
                         bool is_result) {
  const Type type = machine_type(parameter.type);
  for (const abi::Part& part : passing.parts()) {
    if (part.place == Place::X87Register) {
      // The first part must end up on top of the register stack.
      const abi::Part& mirrored = passing.parts()[passing.part_count - 1 - part.position];
      target_.push_extended_float(value.address + mirrored.offset);
      continue;
    }
    const Source place = place_of(part, type, AddressBase::Outgoing, is_result);
    if (!ir::is_register_type(type)) {
      if (place.is_register()) {
        moves_.add(place, Source::at(value.address + part.offset, type_of_part(part)));
      } else if (part.size != 0) {
        target_.copy_bytes(place.address, value.address + part.offset, part.size);
      }
    } else if (place.is_register()) {
      moves_.add(place, value.as(type));
      if (needs_extension(parameter)) {
        extensions_.emplace_back(place, parameter.extension);
      }
    } else if ((needs_extension(parameter) && !frame_->layout->packs_stack) ||
               (type == Type::I32 && part.size == word)) {
      const Register temporary = registers_.integers.shuffle;
      const ir::Op widen = type == Type::I32 ? ir::Op::Sext : extension_op(parameter.extension);
      target_.move(temporary, value.as(type));
      target_.unary(widen, temporary, Type::I64, Source::in(temporary, type));
      target_.store(place.address, Source::in(temporary, Type::I64));
    } else {
      target_.store(place.address, value.as(type));
    }
  }
}

void CallSequences::finish_moves() {
  moves_.emit();
  for (const auto& [place, extension] : extensions_) {
    target_.unary(extension_op(extension), place.reg, Type::I32, place);
  }
  extensions_.clear();
}

void CallSequences::pass_arguments(ir::SignatureId signature, std::span<const Source> arguments) {
  const abi::CallLayout& layout = layouts_[signature];
  const std::span<const ir::Parameter> parameters = module_.signature(signature).parameters;
  Address copy = Address::in(AddressBase::Outgoing,
                             static_cast<int32_t>(align_up(layout.stack_size, stack_alignment)));
  for (size_t index = 0; index < arguments.size(); ++index) {
    const abi::Passing& passing = layout.arguments[index];
    if (passing.by_reference) {
      const auto size = static_cast<uint32_t>(module_.size_of(parameters[index].type));
      target_.copy_bytes(copy, arguments[index].address, size);
      pass(passing, {Type::Ptr}, Source::address_of(copy), false);
      copy = copy + static_cast<int64_t>(align_up(size, stack_alignment));
    } else {
      pass(passing, parameters[index], arguments[index], false);
    }
  }
}

/// Stores the parts of a value in memory now, and adds a register-type value to the pending moves.
void CallSequences::take(const abi::Passing& passing, Type type, const Source& destination,
                         bool is_result) {
  for (const abi::Part& part : passing.parts()) {
    if (part.place == Place::X87Register) {
      target_.pop_extended_float(destination.address + part.offset);
      continue;
    }
    const Source place = place_of(part, machine_type(type), AddressBase::Incoming, is_result);
    if (ir::is_register_type(type)) {
      // Any further part is a copy, for a callee that cannot know the type.
      moves_.add(destination, place);
      return;
    }
    if (place.is_register()) {
      target_.store(destination.address + part.offset, place.as(type_of_part(part)));
    } else if (part.size != 0) {
      target_.copy_bytes(destination.address + part.offset, place.address, part.size);
    }
  }
}

void CallSequences::receive_parameters(std::span<const Source> destinations) {
  const abi::CallLayout& layout = *frame_->layout;
  const std::span<const ir::Parameter> parameters = module_.signature(signature_).parameters;
  if (layout.result.by_reference) {
    take(layout.result, Type::Ptr, Source::at(result_pointer_slot_, Type::I64), false);
  }
  for (size_t index = 0; index < destinations.size(); ++index) {
    const abi::Passing& passing = layout.arguments[index];
    if (destinations[index].is_none()) {
      continue;
    }
    if (passing.by_reference) {
      const Register pointer = registers_.indirect_callee;
      target_.move(pointer, place_of(passing.parts()[0], Type::I64, AddressBase::Incoming, false));
      target_.copy_bytes(destinations[index].address, Address::at(pointer),
                         static_cast<uint32_t>(module_.size_of(parameters[index].type)));
    } else {
      take(passing, parameters[index].type, destinations[index], false);
    }
  }
  moves_.emit();
}

Source CallSequences::prepare_callee(const Source& callee) {
  if (callee.kind == SourceKind::AddressOf && callee.address.symbol != obj::SymbolId::None &&
      callee.address.displacement == 0) {
    return callee;
  }
  const Source pointer = Source::in(registers_.indirect_callee, Type::I64);
  moves_.add(pointer, callee);
  return pointer;
}

void CallSequences::call(ir::SignatureId signature, const Source& callee,
                         std::span<const Source> arguments, const Source& result) {
  const abi::CallLayout& layout = layouts_[signature];
  const OutgoingArea area = outgoing_area(signature);
  open_outgoing_area(area);
  pass_arguments(signature, arguments);
  if (layout.result.by_reference) {
    pass(layout.result, {Type::Ptr}, Source::address_of(result.address), false);
  }
  const Source prepared = prepare_callee(callee);
  finish_moves();
  target_.call(prepared, layout, module_.signature(signature).variadic);
  close_outgoing_area(area);
  if (!layout.result.by_reference && !result.is_none()) {
    take(layout.result, module_.signature(signature).result.type, result, true);
    moves_.emit();
  }
}

void CallSequences::tail_call(ir::SignatureId signature, const Source& callee,
                              std::span<const Source> arguments) {
  const abi::CallLayout& layout = layouts_[signature];
  open_outgoing_area({outgoing_area(signature).size, stack_alignment});
  pass_arguments(signature, arguments);
  if (layout.result.by_reference) {
    pass(layout.result, {Type::Ptr}, Source::at(result_pointer_slot_, Type::I64), false);
  }
  if (layout.stack_size != layout.home_size) {
    // The parameters were copied out on entry, so nothing reads the incoming area any more.
    target_.copy_bytes(Address::in(AddressBase::Incoming, 0) + layout.home_size,
                       Address::in(AddressBase::Outgoing, 0) + layout.home_size,
                       layout.stack_size - layout.home_size);
  }
  const Source prepared = prepare_callee(callee);
  finish_moves();
  target_.tail_call(prepared, layout, module_.signature(signature).variadic);
}

void CallSequences::return_value(const Source& value) {
  const abi::CallLayout& layout = *frame_->layout;
  const ir::Parameter result = module_.signature(signature_).result;
  if (layout.result.by_reference) {
    const Source pointer = Source::at(result_pointer_slot_, Type::I64);
    target_.move(registers_.indirect_callee, pointer);
    target_.copy_bytes(Address::at(registers_.indirect_callee), value.address,
                       static_cast<uint32_t>(module_.size_of(result.type)));
    if (layout.returns_result_pointer) {
      target_.move(registers_.integers.results[0], pointer);
    }
  } else {
    pass(layout.result, result, value, true);
    finish_moves();
  }
  target_.return_from_function();
}

}  // namespace kit::codegen
