#include "lab/fuzz/tape/plan.h"

#include <algorithm>
#include <cstring>

#include "kit/abi/target.h"
#include "lab/fuzz/tape/constants.h"

namespace lab::fuzz {

namespace {

using ir::Linkage;
using ir::SymbolKind;
using ir::Type;

constexpr ir::TypeSet all_types = ir::TypeSet::from_bits(UINT16_MAX);

/// In sixteenths. A trap throws away what the tape has computed, so few tapes may have one.
unsigned chance_of(Feature feature) {
  switch (feature) {
    case Feature::Traps:
      return 2;
    case Feature::Constants:
    case Feature::RegisterPressure:
    case Feature::ManyArguments:
    case Feature::QuadFloats:
    case Feature::ExtendedFloats:
    case Feature::Setjmp:
    case Feature::HostCalls:
      return 4;
    case Feature::Calls:
    case Feature::Memory:
    case Feature::Branches:
    case Feature::Loops:
      return 11;
    default:
      return 7;
  }
}

}  // namespace

Plan::Plan(Choices& source, kit::cg::Builder& output, const TapeOptions& options,
           std::string prefix)
    : choices(source), builder(output), prefix_(std::move(prefix)) {
  choose_features(options);
  choose_types_and_ops();
  for (int64_t count = has(Feature::Aggregates) ? choices.between(1, 3) : 0; count > 0; --count) {
    add_shape();
  }
  define_data();
  if (has(Feature::Setjmp)) {
    define_thrower();
  }
}

void Plan::choose_features(const TapeOptions& options) {
  for (uint32_t index = 0; index <= kit::to_index(Feature::TargetEdges); ++index) {
    const auto feature = static_cast<Feature>(index);
    if (choices.below(16) < chance_of(feature)) {
      features |= feature;
    }
  }
  features.remove(options.forbidden);
  if (options.target->long_double != Type::F80) {
    features.remove(Feature::ExtendedFloats);
  }
}

void Plan::choose_types_and_ops() {
  const auto add_types = [&](Feature feature, std::initializer_list<Type> types) {
    for (const Type type : types) {
      scalar_types.insert(scalar_types.end(), has(feature) ? choices.between(1, 3) : 0, type);
    }
  };
  scalar_types = {Type::I32, Type::I32, Type::I64, Type::I64};
  add_types(Feature::NarrowIntegers, {Type::I8, Type::I16});
  add_types(Feature::WideIntegers, {Type::I128});
  add_types(Feature::Floats, {Type::F32, Type::F64});
  add_types(Feature::ExtendedFloats, {Type::F80});
  add_types(Feature::QuadFloats, {Type::F128});
  add_types(Feature::Pointers, {Type::Ptr});

  // The fewer ops a tape has, the likelier it is to hold the pattern of a rewrite rule.
  const uint64_t eighths_kept = choices.between(2, 8);
  for (unsigned index = 0; index < ir::value_op_count; ++index) {
    const auto op = static_cast<ir::Op>(index);
    if (op == ir::Op::Cmp || choices.below(8) >= eighths_kept) {
      continue;
    }
    for (uint32_t type = 0; type < kit::to_index(Type::Ptr); ++type) {
      if (ir::info(op).main_types.has(static_cast<Type>(type))) {
        ops[type].push_back(op);
      }
    }
  }
}

Type Plan::scalar_type(ir::TypeSet allowed) {
  const auto is_allowed = [&](Type type) { return allowed.has(type); };
  const size_t count = std::count_if(scalar_types.begin(), scalar_types.end(), is_allowed);
  size_t skipped = count == 0 ? 0 : choices.below(count);
  for (const Type type : scalar_types) {
    if (is_allowed(type) && skipped-- == 0) {
      return type;
    }
  }
  return Type::Void;
}

Type Plan::integer_type() {
  return scalar_type(ir::info(ir::Op::Iadd).main_types);
}

Type Plan::passable_type() {
  return !shapes.empty() && choices.one_in(4) ? choices.pick(shapes).type : scalar_type(all_types);
}

const Shape& Plan::shape_of(Type type) const {
  return *std::find_if(shapes.begin(), shapes.end(),
                       [&](const Shape& shape) { return shape.type == type; });
}

void Plan::add_shape() {
  ir::Module& module = builder.module();
  Shape shape{.is_packed = choices.one_in(8)};
  ir::Aggregate aggregate;
  // Several ABIs have a rule of their own for fields that are all of one type.
  const Type common = choices.one_in(3) ? choices.pick(scalar_types) : Type::Void;
  for (int64_t count = choices.one_in(24) ? 0 : choices.between(1, 4); count > 0; --count) {
    const Type type = common != Type::Void ? common : choices.pick(scalar_types);
    const uint32_t alignment = shape.is_packed ? 1 : module.alignment_of(type);
    const uint32_t offset = kit::align_up(aggregate.size, alignment);
    shape.fields.push_back({offset, type});
    aggregate.size = offset + module.size_of(type);
    aggregate.alignment = std::max(aggregate.alignment, alignment);
  }
  std::vector<ir::Leaf> leaves = shape.fields;
  if (!leaves.empty() && choices.one_in(8)) {
    leaves.push_back({0, Type::I8});
    aggregate.has_union = true;
  }
  if (choices.one_in(10)) {
    aggregate.alignment = choices.pick({16, 32, 64});
  } else if (!leaves.empty() && choices.one_in(8)) {
    aggregate.size += choices.between(ir::largest_aggregate_with_leaves, 200);
    shape.fields.push_back({static_cast<uint32_t>(aggregate.size++), Type::I8});
  }
  aggregate.size = kit::align_up(aggregate.size, aggregate.alignment);
  if (aggregate.size <= ir::largest_aggregate_with_leaves) {
    aggregate.leaves = leaves;
  }
  shape.type = module.intern_aggregate(aggregate);
  shapes.push_back(std::move(shape));
}

ir::SymbolId Plan::add_symbol(const std::string& name, SymbolKind kind, Linkage linkage) {
  const ir::SymbolId symbol = builder.module().intern_symbol(prefix_ + name, kind);
  builder.module().symbol(symbol).linkage = linkage;
  return symbol;
}

void Plan::define_data() {
  const auto define = [&](ir::SymbolId symbol, ir::DataDefinition data) {
    data.symbol = symbol;
    data.alignment = area_alignment;
    builder.target().define_data(data);
    return symbol;
  };
  std::array<uint8_t, state_area_size> noise{};
  for (size_t offset = 0; offset < noise.size(); offset += sizeof(uint64_t)) {
    const auto word = static_cast<uint64_t>(random_bits(choices, Type::I64));
    std::memcpy(&noise[offset], &word, sizeof word);
  }
  state = define(add_symbol(std::string(state_symbol), SymbolKind::Data, Linkage::External),
                 {.size = state_area_size + sizeof(uint64_t), .bytes = noise});

  std::array<uint8_t, inputs_size> values{};
  for (const Type type : scalar_types) {
    for (uint32_t column = 0; type != Type::Ptr && column < inputs_per_type; ++column) {
      const kit::UInt128 bits = random_bits(choices, type);
      std::memcpy(&values[input_offset(type, column)], &bits, sizeof bits);
    }
  }
  inputs = define(add_symbol("inputs", SymbolKind::Data, Linkage::External),
                  {.size = inputs_size, .bytes = values});
  if (has(Feature::Constants)) {
    constants = define(add_symbol("constants", SymbolKind::Data, Linkage::Internal),
                       {.size = inputs_size, .read_only = true, .bytes = values});
  }
  if (has(Feature::Pointers)) {
    const std::array<ir::DataRelocation, pointer_slot_count> pointers{
        {{.offset = 0, .symbol = state}, {.offset = 8, .symbol = state, .addend = window_size}}};
    pointer_slots =
        define(add_symbol("pointers", SymbolKind::Data, Linkage::Internal),
               {.size = pointer_slot_count * sizeof(uint64_t), .relocations = pointers});
  }
  if (has(Feature::ThreadLocals)) {
    const size_t initialised = choices.pick<size_t>({0, thread_area_size / 2, thread_area_size});
    const Linkage linkage = choices.pick({Linkage::Internal, Linkage::External});
    thread_area = define(add_symbol("thread_area", SymbolKind::ThreadLocal, linkage),
                         {.size = thread_area_size, .bytes = std::span(noise).last(initialised)});
  }
}

void Plan::define_thrower() {
  const ir::Parameter parameters[] = {{Type::Ptr}, {Type::I32}};
  const ir::LocalDescriptor locals[] = {{.type = Type::Ptr}, {.type = Type::I32}};
  thrower = add_symbol("throw", SymbolKind::Function, Linkage::Internal);
  thrower_signature = builder.module().intern_signature({.parameters = parameters});
  builder.begin_function({.symbol = thrower, .signature = thrower_signature}, locals);
  builder.emit({.op = ir::Op::Longjmp}, {ir::Operand::local(Type::Ptr, ir::LocalId{1}),
                                         ir::Operand::local(Type::I32, ir::LocalId{2})});
  builder.end_function();
}

ir::Parameter Plan::parameter_of(Type type) {
  using enum ir::Extension;
  const bool is_narrow = ir::is_integer(type) && ir::bit_width(type) < 64;
  return {type, is_narrow ? choices.pick({None, Sign, Zero}) : None};
}

FunctionPlan Plan::plan_function() {
  FunctionPlan function;
  const Linkage linkage =
      choices.pick({Linkage::Internal, Linkage::Internal, Linkage::External, Linkage::Weak});
  function.symbol =
      add_symbol("function" + std::to_string(functions.size()), SymbolKind::Function, linkage);
  if (has(Feature::TailCalls) && !functions.empty() && !choices.one_in(4)) {
    function.result = choices.pick(functions).result;
  } else if (!choices.one_in(6)) {
    function.result = parameter_of(passable_type());
  }
  const auto add_parameter = [&](Type type, ParameterRole role) {
    function.parameters.push_back(parameter_of(type));
    function.roles.push_back(role);
  };
  if (has(Feature::Recursion) && choices.one_in(2)) {
    add_parameter(Type::I32, ParameterRole::Depth);
  }
  const int64_t most = has(Feature::ManyArguments) && choices.one_in(2) ? 20 : 4;
  // Only a run of one type uses up a class of registers.
  const Type favourite = passable_type();
  for (int64_t count = choices.between(most / 3 - 1, most); count > 0; --count) {
    if (has(Feature::Memory) && choices.one_in(6)) {
      add_parameter(Type::Ptr, ParameterRole::Area);
    } else {
      add_parameter(choices.one_in(3) ? favourite : passable_type(), ParameterRole::Value);
    }
  }
  function.is_variadic = has(Feature::Variadics) && choices.one_in(2);
  for (int64_t count = function.is_variadic ? choices.between(1, most / 2 + 3) : 0; count > 0;
       --count) {
    const Type type = choices.one_in(3) ? favourite : passable_type();
    const bool is_promoted = ir::contains(ir::info(ir::Op::VaArg).main_types, type);
    function.variadic_types.push_back(is_promoted         ? type
                                      : type == Type::F32 ? Type::F64
                                                          : Type::I32);
  }
  return function;
}

void Plan::publish(FunctionPlan function) {
  const std::string number = std::to_string(functions.size());
  if (choices.one_in(8)) {
    function.alias = add_symbol("alias" + number, SymbolKind::Function, Linkage::External);
    builder.target().define_alias(function.alias, function.symbol);
  }
  if (choices.one_in(4)) {
    const ir::DataRelocation address{.symbol = function.symbol};
    function.pointer = add_symbol("pointer" + number, SymbolKind::Data, Linkage::Internal);
    builder.target().define_data({.symbol = function.pointer,
                                  .alignment = sizeof(uint64_t),
                                  .size = sizeof(uint64_t),
                                  .read_only = choices.one_in(2),
                                  .relocations = {&address, 1}});
  }
  functions.push_back(std::move(function));
}

}  // namespace lab::fuzz
