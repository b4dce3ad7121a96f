// Calling a real function of the host, through libffi.
#include <ffi.h>
#include <fmt/core.h>

#include <algorithm>
#include <list>

#include "lab/differential/reference/floats.h"
#include "lab/differential/reference/libc/library.h"

namespace lab::reference {

namespace {

using ir::Type;

constexpr size_t most_arguments = 32;

[[noreturn]] void refuse_signature(const LibraryCall& call) {
  stop_unsupported(fmt::format("a call of '{}' with these types", call.callee.name));
}

/// libffi's descriptions of one call's types.
class HostTypes {
 public:
  explicit HostTypes(const LibraryCall& call) : call_(call) {}

  ffi_type* of(Type type, ir::Extension extension = ir::Extension::None) {
    const bool is_signed = extension == ir::Extension::Sign;
    switch (type) {
      case Type::Void:
        return &ffi_type_void;
      case Type::I8:
        return is_signed ? &ffi_type_sint8 : &ffi_type_uint8;
      case Type::I16:
        return is_signed ? &ffi_type_sint16 : &ffi_type_uint16;
      case Type::I32:
        return &ffi_type_sint32;
      case Type::I64:
      case Type::Ptr:
        return &ffi_type_uint64;
      case Type::F32:
        return &ffi_type_float;
      case Type::F64:
        return &ffi_type_double;
      case Type::F80:
        return &ffi_type_longdouble;
      default:
        return of_aggregate(type);
    }
  }

 private:
  struct Structure {
    ffi_type type{};
    std::vector<ffi_type*> members;
  };

  /// libffi can describe only a structure whose members lie one after another.
  ffi_type* of_aggregate(Type type) {
    if (!ir::is_aggregate(type)) {
      refuse_signature(call_);
    }
    const ir::Module& module = call_.machine.module();
    const ir::Aggregate& shape = module.aggregate(type);
    if (shape.is_complex && !shape.leaves.empty() && shape.leaves[0].type == Type::F80) {
      return &ffi_type_complex_longdouble;
    }
    Structure& structure = structures_.emplace_back();
    uint64_t end = 0;
    for (const ir::Leaf leaf : shape.leaves) {
      const uint64_t size = module.size_of(leaf.type);
      if (leaf.offset != kit::align_up(end, size) || leaf.type == Type::F80) {
        refuse_signature(call_);
      }
      end = leaf.offset + size;
      structure.members.push_back(of(leaf.type));
    }
    if (end == 0 || kit::align_up(end, shape.alignment) != shape.size) {
      refuse_signature(call_);
    }
    structure.members.push_back(nullptr);
    structure.type.type = FFI_TYPE_STRUCT;
    structure.type.elements = structure.members.data();
    return &structure.type;
  }

  const LibraryCall& call_;
  std::list<Structure> structures_;
};

/// libffi has no f128, so the shapes that libm uses are called directly. Where `long double` is
/// f128, `sinl` stands for the host's `sinf128`.
Value call_with_f128(const LibraryCall& call) {
  using Quad = __float128;
  std::string name(call.callee.name);
  if (call.machine.target().long_double == Type::F128 && name.ends_with('l')) {
    name = name == "strtold" ? "strtof128" : name.substr(0, name.size() - 1) + "f128";
  }
  void* const function = call.machine.program().host().find(name);
  const auto takes = [&](std::initializer_list<Type> types) {
    return function != nullptr && call.signature.result.type == Type::F128 &&
           std::equal(types.begin(), types.end(), call.arguments.begin(), call.arguments.end(),
                      [](Type type, const Argument& argument) { return argument.type == type; });
  };
  const auto quad = [&](size_t index) { return from_bits<Quad>(call.arguments[index].value.bits); };
  if (takes({Type::F128})) {
    return {to_bits(reinterpret_cast<Quad (*)(Quad)>(function)(quad(0)))};
  }
  if (takes({Type::F128, Type::F128})) {
    return {to_bits(reinterpret_cast<Quad (*)(Quad, Quad)>(function)(quad(0), quad(1)))};
  }
  if (takes({Type::F128, Type::I32}) || takes({Type::F128, Type::Ptr})) {
    return {
        to_bits(reinterpret_cast<Quad (*)(Quad, uint64_t)>(function)(quad(0), call.integer(1)))};
  }
  if (takes({Type::Ptr, Type::Ptr})) {
    const auto parse = reinterpret_cast<Quad (*)(uint64_t, uint64_t)>(function);
    return {to_bits(parse(call.integer(0), call.integer(1)))};
  }
  refuse_signature(call);
}

/// A pointer into one of the arguments' objects is taken to be derived from that argument.
Provenance provenance_of_result(const LibraryCall& call, uint64_t address) {
  for (const Argument& argument : call.arguments) {
    const Object& object = call.memory().objects()[argument.value.provenance];
    if (object.alive && !object.shared_with_host && object.contains(address, 1)) {
      return argument.value.provenance;
    }
  }
  return {};
}

}  // namespace

Value call_host(const LibraryCall& call) {
  const ir::Signature& signature = call.signature;
  const Type result_type = signature.result.type;
  if (result_type == Type::F128) {
    return call_with_f128(call);
  }
  const size_t count = call.arguments.size();
  if (count > most_arguments || call.callee.host_address == nullptr) {
    refuse_signature(call);
  }
  HostTypes host_types(call);
  std::array<ffi_type*, most_arguments> types;
  std::array<UInt128, most_arguments> scalars;
  std::array<void*, most_arguments> values;
  for (size_t index = 0; index < count; ++index) {
    const Argument& argument = call.arguments[index];
    const bool is_declared = index < signature.parameters.size();
    types[index] = host_types.of(
        argument.type, is_declared ? signature.parameters[index].extension : ir::Extension::None);
    scalars[index] = argument.value.bits;
    values[index] = ir::is_aggregate(argument.type) ? static_cast<void*>(call.pointer(index).host())
                                                    : &scalars[index];
  }
  ffi_cif description;
  ffi_type* const returned = host_types.of(result_type);
  const ffi_abi convention =
      signature.convention == ir::Convention::Microsoft ? FFI_GNUW64 : FFI_DEFAULT_ABI;
  const ffi_status status =
      signature.variadic ? ffi_prep_cif_var(&description, convention, signature.fixed_count(),
                                            count, returned, types.data())
                         : ffi_prep_cif(&description, convention, count, returned, types.data());
  if (status != FFI_OK) {
    refuse_signature(call);
  }

  Value result;
  void* destination = &result.bits;
  if (ir::is_aggregate(result_type)) {
    const uint64_t size =
        kit::align_up(call.machine.module().size_of(result_type), sizeof(UInt128));
    result = Value::of(call.memory().objects().push(size, 1, {}));
    call.memory().fill(result.pointer(), {}, size);
    destination = result.pointer().host();
  }
  ffi_call(&description, reinterpret_cast<void (*)()>(call.callee.host_address), destination,
           values.data());
  if (result_type == Type::Ptr) {
    result.provenance = provenance_of_result(call, result.bits);
  }
  return result;
}

}  // namespace lab::reference
