#include "kit/ir/op.h"

#include <initializer_list>

namespace kit::ir {

namespace {

// Type sets.
constexpr TypeSet no_types;
constexpr TypeSet words{Type::I32, Type::I64};
constexpr TypeSet switchable = words | TypeSet{Type::I8, Type::I16};
constexpr TypeSet integers = switchable | Type::I128;
constexpr TypeSet extensible = integers | Type::I1;
constexpr TypeSet word_floats{Type::F32, Type::F64};
constexpr TypeSet floats = word_floats | TypeSet{Type::F80, Type::F128};
constexpr TypeSet atomics = integers | Type::Ptr;
constexpr TypeSet immediates = atomics | Type::I1;
constexpr TypeSet constants = floats | Type::I128;
constexpr TypeSet storable = atomics | floats;
constexpr TypeSet bit_patterns = storable.without(Type::F80);
constexpr TypeSet scalars = storable | Type::I1;
constexpr TypeSet passable = storable | Type::FirstAggregate;
constexpr TypeSet promoted = passable.without({Type::I8, Type::I16, Type::F32});
constexpr TypeSet values = passable | Type::I1;

// Flag sets.
constexpr Flags no_flags;
constexpr Flags divide_flags = Flag::TargetDivideEdges;
constexpr Flags shift_flags = Flag::TargetShiftEdges;
constexpr Flags convert_flags = Flag::TargetConvertEdges;
constexpr Flags volatile_flag = Flag::Volatile;
constexpr Flags memory_flags{Flag::Volatile, Flag::Unaligned};
constexpr Flags bitfield_flags = memory_flags | Flag::Signed;
constexpr Flags call_flags{Flag::Tail, Flag::ReturnsTwice};
constexpr Flags return_flags = Flag::NoValue;
constexpr Flags list_flags = Flag::MicrosoftList;

// Trait sets.
constexpr Traits pure;
constexpr Traits commutative = Trait::Commutative;
constexpr Traits may_trap = Trait::MayTrap;
constexpr Traits reads = Trait::ReadsMemory;
constexpr Traits writes = Trait::WritesMemory;
constexpr Traits reads_and_writes = reads | writes;
constexpr Traits effect = Trait::Effect;
constexpr Traits terminator{Trait::Effect, Trait::Terminator};

// Slots.
constexpr Slot result{Role::Result, SlotType::Main};
constexpr Slot flag_result{Role::Result, SlotType::I1};
constexpr Slot address_result{Role::Result, SlotType::Ptr};
constexpr Slot value{Role::Value, SlotType::Main};
constexpr Slot second_value{Role::Value, SlotType::Second};
constexpr Slot pointer{Role::Value, SlotType::Ptr};
constexpr Slot byte{Role::Value, SlotType::I8};
constexpr Slot size{Role::Value, SlotType::Size};
constexpr Slot main_immediate{Role::Immediate, SlotType::Main};
constexpr Slot long_immediate{Role::Immediate, SlotType::I64};
constexpr Slot address{Role::Address};
constexpr Slot target{Role::Label};

constexpr Slot optional(Slot slot) {
  slot.optional = true;
  return slot;
}

constexpr Format format(std::initializer_list<Slot> slots, Format details = {}) {
  for (Slot slot : slots) {
    details.slot_array[details.slot_count++] = slot;
    details.result_count += slot.role == Role::Result ? 1 : 0;
  }
  return details;
}

// Formats.
constexpr Attributes access{Attribute::Alignment, Attribute::AddressSpace};
constexpr Attributes field_access = access | Attribute::BitField;
constexpr Attributes atomic_access{Attribute::AddressSpace, Attribute::Order};

constexpr Format nothing = format({});
constexpr Format unary = format({result, value});
constexpr Format binary = format({result, value, value});
constexpr Format overflow = format({result, flag_result, value, value});
constexpr Format compare = format({flag_result, value, value}, {.variant = VariantKind::Condition});
constexpr Format choice = format({result, {Role::Value, SlotType::I1}, value, value});
constexpr Format convert = format({result, second_value});
constexpr Format widen = format({result, second_value}, {.width_rule = WidthRule::Wider});
constexpr Format narrow = format({result, second_value}, {.width_rule = WidthRule::Narrower});
constexpr Format reinterpret = format({result, second_value}, {.width_rule = WidthRule::SameSize});
constexpr Format immediate = format({result, main_immediate});
constexpr Format constant = format({result, long_immediate, long_immediate});
constexpr Format load = format({result, address}, {.attributes = access});
constexpr Format store = format({address, value}, {.attributes = access});
constexpr Format address_of = format({address_result, address});
constexpr Format thread_address_of = format({address_result, {Role::ThreadLocal}});
constexpr Format aggregate_copy =
    format({address, address, long_immediate}, {.attributes = access});
constexpr Format aggregate_set =
    format({address, {Role::Immediate, SlotType::I8}, long_immediate}, {.attributes = access});
constexpr Format bitfield_load = format({result, address}, {.attributes = field_access});
constexpr Format bitfield_store = format({address, value}, {.attributes = field_access});
constexpr Format memory_copy = format({pointer, pointer, size});
constexpr Format memory_set = format({pointer, byte, size});
constexpr Format allocate = format({address_result, size}, {.attributes = Attribute::Alignment});
constexpr Format pointer_result = format({address_result});
constexpr Format pointer_source = format({pointer});
constexpr Format two_pointers = format({pointer, pointer});
constexpr Format atomic_load = format({result, address}, {.attributes = atomic_access});
constexpr Format atomic_store = format({address, value}, {.attributes = atomic_access});
constexpr Format atomic_update = format(
    {result, address, value}, {.variant = VariantKind::AtomicOp, .attributes = atomic_access});
constexpr Format atomic_compare = format({result, optional(flag_result), address, value, value},
                                         {.attributes = atomic_access | Attribute::FailureOrder});
constexpr Format fence = format({}, {.attributes = Attribute::Order});
constexpr Format label = format({target});
constexpr Format compare_branch =
    format({value, value, target}, {.variant = VariantKind::Condition});
constexpr Format multiway = format({value, optional(target)}, {.rest = Rest::Cases});
constexpr Format label_address = format({address_result, target});
constexpr Format computed_branch = format({{Role::Local, SlotType::Ptr}}, {.rest = Rest::Labels});
constexpr Format scope_begin = format({{Role::Scope}}, {.variant = VariantKind::ScopeKind});
constexpr Format scope = format({{Role::Scope}});
constexpr Format call = format({optional(result), {Role::Callee}},
                               {.rest = Rest::Arguments, .attributes = Attribute::Signature});
constexpr Format return_value = format({optional(value)});
constexpr Format next_argument = format({result, pointer});
constexpr Format save_context = format({{Role::Result, SlotType::I32}, pointer});
constexpr Format restore_context = format({pointer, {Role::Value, SlotType::I32}});
constexpr Format assembly =
    format({}, {.rest = Rest::AssemblyOperands, .attributes = Attribute::AssemblyBlock});
constexpr Format local_source = format({{Role::Local, SlotType::Main}});
constexpr Format expectation = format({result, value, main_immediate});
constexpr Format aligned_pointer =
    format({address_result, pointer}, {.attributes = Attribute::Alignment});
constexpr Format storage = format({{Role::Storage}});
constexpr Format check = format({value, second_value}, {.variant = VariantKind::CheckKind});

constexpr std::string_view condition_names[] = {
    "eq",  "ne",  "lt_s", "ge_s", "gt_s", "le_s", "lt_u", "ge_u", "gt_u", "le_u", "oeq",
    "une", "one", "ueq",  "olt",  "uge",  "ole",  "ugt",  "ogt",  "ule",  "oge",  "ult"};
constexpr std::string_view atomic_op_names[] = {"xchg", "add", "sub", "and", "or", "xor", "nand"};
constexpr std::string_view scope_kind_names[] = {"block", "loop"};
constexpr std::string_view check_kind_names[] = {
    "sadd", "ssub", "smul", "sdiv", "udiv", "shift_count", "shl_s", "ftoi_s", "ftoi_u", "index"};
constexpr std::string_view flag_names[] = {
    "target_div", "target_shift", "target_ftoi",   "volatile", "unaligned",
    "signed",     "tail",         "returns_twice", "no_value", "ms_abi"};
constexpr std::string_view memory_order_names[] = {"relaxed", "consume", "acquire",
                                                   "release", "acq_rel", "seq_cst"};

}  // namespace

constinit const std::array<OpInfo, op_count> op_infos{{
#define KIT_ROW(name, ...) {__VA_ARGS__},
    KIT_IR_OPS(KIT_ROW)
#undef KIT_ROW
}};

Condition swapped(Condition condition) {
  using enum Condition;
  static constexpr Condition mirrors[] = {
      Eq,        Ne,          GtS,       LeS,         LtS,       GeS,
      GtU,       LeU,         LtU,       GeU,         OrderedEq, UnorderedNe,
      OrderedNe, UnorderedEq, OrderedGt, UnorderedLe, OrderedGe, UnorderedLt,
      OrderedLt, UnorderedGe, OrderedLe, UnorderedGt};
  return mirrors[static_cast<unsigned>(condition)];
}

std::span<const std::string_view> variant_spellings(VariantKind kind) {
  static constexpr std::span<const std::string_view> tables[] = {
      {}, condition_names, atomic_op_names, scope_kind_names, check_kind_names};
  return tables[static_cast<unsigned>(kind)];
}

std::span<const std::string_view> flag_spellings() {
  return flag_names;
}

std::span<const std::string_view> memory_order_spellings() {
  return memory_order_names;
}

}  // namespace kit::ir
