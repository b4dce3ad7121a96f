// The faults of the code generator: which mistake is made in which hook, op, width and form.
#include <fmt/core.h>

#include "kit/arch/registry.h"
#include "kit/codegen/emitter.h"
#include "kit/opt/optimize.h"
#include "lab/fuzz/faults/fault.h"
#include "lab/fuzz/faults/hook_mistakes.h"

namespace lab::fuzz {

namespace {

namespace codegen = kit::codegen;
namespace ir = kit::ir;
using codegen::SourceKind;
using ir::Type;

const codegen::Backend& host_backend() {
  return kit::arch::backend_for(kit::abi::host_target());
}

/// `make_target` is a plain function, which finds the fault through the backend that it is part of.
struct FaultyBackend : codegen::Backend {
  const Site& site;
  Mistake mistake;
  bool& was_planted;
};

std::unique_ptr<codegen::NativeTarget> wrap_host_target(codegen::Emitter& emitter) {
  const auto& backend = static_cast<const FaultyBackend&>(emitter.objects().backend());
  return make_faulty_target(host_backend().make_target(emitter), backend.site, backend.mistake,
                            backend.was_planted);
}

std::string name_of(const Site& site, Mistake mistake) {
  constexpr std::string_view forms[] = {"", "register", "immediate", "memory", "address", "label"};
  const std::string_view type = site.type == Type::Void ? "" : spelling(site.type);
  std::string place(site.hook);
  for (const std::string_view part :
       {std::string_view(site.variant.spelling), type, forms[kit::to_index(site.form)]}) {
    place.append(part.empty() ? "" : ".").append(part);
  }
  return fmt::format("{}:{}", place, mistake.name);
}

class HookFault final : public Fault {
 public:
  HookFault(const Site& site, Mistake mistake)
      : Fault(name_of(site, mistake)), site_(site), mistake_(mistake) {}

  kit::obj::Object compile(ir::Tape& tape, int level, bool& was_planted) const override {
    FaultyBackend backend{host_backend(), site_, mistake_, was_planted};
    backend.make_target = wrap_host_target;
    const codegen::Options options{.dynamic_tls = true};
    kit::obj::Object object{.target = backend.target};
    if (level == 0) {
      ir::replay(tape, *make_direct_target(tape.module, backend, options, object));
    } else {
      kit::opt::optimize(tape, *backend.target, {.level = level},
                         *make_optimizing_consumer(tape.module, backend, options, object));
    }
    return object;
  }

 private:
  Site site_;
  Mistake mistake_;
};

using Variants = std::vector<Variant>;
using Types = std::initializer_list<Type>;
using Forms = std::initializer_list<SourceKind>;

const Variants any_variant(1);
constexpr Types any_type = {Type::Void};
constexpr Types integers = {Type::I8, Type::I16, Type::I32, Type::I64};
constexpr Types halvable = {Type::I16, Type::I32, Type::I64};
constexpr Types extensible = {Type::I8, Type::I16, Type::I32};
constexpr Types words = {Type::I32, Type::I64};
constexpr Types floats = {Type::F32, Type::F64};
constexpr Types full_width = {Type::I32, Type::I64, Type::F32, Type::F64};
constexpr Types storable = {Type::I8, Type::I16, Type::I32, Type::I64, Type::F32, Type::F64};

constexpr Forms any_form = {SourceKind::None};
constexpr Forms in_register = {SourceKind::Register};
constexpr Forms immediate = {SourceKind::Immediate};
constexpr Forms not_immediate = {SourceKind::Register, SourceKind::Memory};
constexpr Forms not_memory = {SourceKind::Register, SourceKind::Immediate};
constexpr Forms each_form = {SourceKind::Register, SourceKind::Immediate, SourceKind::Memory};

/// Adds a fault of one hook for each combination of variant, type and form.
struct Enumerator {
  Faults& faults;
  std::string_view hook;

  void operator()(Mistake mistake, const Variants& variants = any_variant, Types types = any_type,
                  Forms forms = any_form) const {
    for (const Variant& variant : variants) {
      for (const Type type : types) {
        for (const SourceKind form : forms) {
          faults.push_back(std::make_unique<HookFault>(Site{hook, variant, type, form}, mistake));
        }
      }
    }
  }
};

void add_arithmetic(Faults& faults) {
  using enum ir::Op;
  const Variants integer_ops{Iadd, Isub, Imul, Smulh, Umulh, Sdiv, Udiv, Srem, Urem,
                             And,  Or,   Xor,  Shl,   ShrS,  ShrU, Rotl, Rotr};
  const Variants plain_ops{Iadd, Isub, Imul, And, Or, Xor};
  const Variants float_ops{Fadd, Fsub, Fmul, Fdiv};

  const Enumerator binary{faults, "binary"};
  binary(mistakes::swapped_operands, {Isub, Sdiv, Udiv, Srem, Urem, Shl, ShrS, ShrU, Rotl, Rotr},
         words, in_register);
  binary(mistakes::swapped_operands, {Fsub, Fdiv}, floats, in_register);
  binary(mistakes::wrong_sign, {Smulh, Umulh, Sdiv, Udiv, Srem, Urem}, words, not_immediate);
  binary(mistakes::wrong_sign, {ShrS, ShrU}, words, not_memory);
  binary(mistakes::wrong_op, plain_ops, words, each_form);
  binary(mistakes::wrong_op, {Rotl, Rotr}, words, not_memory);
  binary(mistakes::wrong_op, float_ops, floats, each_form);
  binary(mistakes::too_narrow, integer_ops, {Type::I64});
  binary(mistakes::short_immediate, plain_ops, words, immediate);
  binary(mistakes::clobbered_source, integer_ops, words);
  binary(mistakes::clobbered_source, float_ops, floats);

  const Enumerator unary{faults, "unary"};
  unary(mistakes::wrong_sign, {Sext, Zext}, extensible, not_immediate);
  unary(mistakes::lost_extension, {Sext, Zext}, extensible, in_register);
  unary(mistakes::wrong_op, {Neg, Not, Clz, Ctz}, words);
  unary(mistakes::wrong_op, {Fneg, Fabs}, floats);
  unary(mistakes::too_narrow, {Neg, Not, Clz, Ctz, Bswap, ItofS}, {Type::I64});
  unary(mistakes::narrow_result, {Sext}, extensible);
  unary(mistakes::narrow_result, {FtoiS}, floats);
  unary(mistakes::dropped, {Bswap, ItofS, Bitcast}, words);
  unary(mistakes::dropped, {Fsqrt, FtoiS, Bitcast}, floats);
  unary(mistakes::dropped, {Fext, Ftrunc});

  const Enumerator extended_float{faults, "extended_float"};
  extended_float(mistakes::swapped_operands, {Fsub, Fdiv});
  extended_float(mistakes::wrong_op, {Fadd, Fsub, Fmul, Fdiv, Fneg, Fabs});
  extended_float(mistakes::dropped, {ItofS, FtoiS, Fext, Ftrunc});
}

void add_comparisons(Faults& faults) {
  using enum ir::Condition;
  const Variants integer_orders{LtS, GeS, GtS, LeS, LtU, GeU, GtU, LeU};
  const Variants float_orders{OrderedLt,   OrderedLe,   OrderedGt,   OrderedGe,
                              UnorderedLt, UnorderedLe, UnorderedGt, UnorderedGe};
  for (const std::string_view hook : {"compare", "branch", "select"}) {
    const Enumerator add{faults, hook};
    add(mistakes::negated_predicate, {Eq, Ne}, words);
    add(mistakes::mirrored_predicate, integer_orders, words);
    add(mistakes::wrong_sign, integer_orders, words);
    add(mistakes::wrong_strictness, integer_orders, words);
    add(mistakes::too_narrow, integer_orders, {Type::I64});
    add(mistakes::too_narrow, {Eq, Ne}, {Type::I64});
    add(mistakes::short_immediate, any_variant, words, immediate);
    add(mistakes::lost_mask, {"bits"}, words);
  }
  Enumerator{faults, "select"}(mistakes::swapped_arms, any_variant, words);

  const auto add_for_floats = [&](const Enumerator& add, Types types) {
    add(mistakes::negated_predicate, {OrderedEq, UnorderedNe}, types);
    add(mistakes::wrong_strictness, float_orders, types);
    add(mistakes::wrong_for_nan, float_orders, types);
  };
  add_for_floats({faults, "compare"}, floats);
  add_for_floats({faults, "branch"}, floats);
  add_for_floats({faults, "extended_float"}, any_type);
}

void add_data_movement(Faults& faults) {
  const Enumerator move{faults, "move"};
  move(mistakes::dropped, any_variant, full_width, each_form);
  move(mistakes::dropped, any_variant, any_type, {SourceKind::AddressOf, SourceKind::Label});
  move(mistakes::too_narrow, any_variant, {Type::I64}, each_form);
  move(mistakes::short_immediate, any_variant, words, immediate);

  const Enumerator load{faults, "load"};
  load(mistakes::wrong_sign, {"signed", "unsigned"}, extensible);
  load(mistakes::too_narrow, any_variant, halvable);
  load(mistakes::lost_scale, any_variant, storable);
  load(mistakes::short_displacement, any_variant, storable);

  const Enumerator store{faults, "store"};
  store(mistakes::dropped, any_variant, storable, not_memory);
  store(mistakes::too_narrow, any_variant, halvable, not_memory);
  store(mistakes::too_wide, any_variant, extensible, not_memory);
  store(mistakes::short_immediate, any_variant, halvable, immediate);
  store(mistakes::lost_scale, any_variant, storable);
  store(mistakes::short_displacement, any_variant, storable);

  for (const std::string_view hook : {"copy_bytes", "set_bytes"}) {
    for (const Mistake mistake :
         {mistakes::dropped, mistakes::one_byte_short, mistakes::one_byte_long}) {
      Enumerator{faults, hook}(mistake);
    }
  }
  Enumerator{faults, "thread_local_address"}(mistakes::lost_addend);
}

void add_atomics(Faults& faults) {
  using enum ir::AtomicOp;
  for (const std::string_view hook :
       {"atomic_load", "atomic_store", "atomic_update", "atomic_compare_and_swap"}) {
    const Enumerator add{faults, hook};
    add(mistakes::dropped, any_variant, integers);
    add(mistakes::too_narrow, any_variant, halvable);
  }
  Enumerator{faults, "atomic_store"}(mistakes::too_wide, any_variant, extensible);
  Enumerator{faults, "atomic_update"}(mistakes::wrong_op, {Exchange, Add, Sub, And, Or, Xor, Nand},
                                      integers);
  Enumerator{faults, "atomic_compare_and_swap"}(mistakes::swapped_operands, any_variant, integers);
}

void add_frames_and_control(Faults& faults) {
  for_each_register(host_backend().registers.callee_saved, [&](codegen::Register reg) {
    Enumerator{faults, "save_register"}(mistakes::clobbered, {reg});
  });
  for (const std::string_view hook :
       {"prologue", "return_from_function", "adjust_stack", "allocate_stack", "save_stack",
        "restore_stack", "start_variadic_arguments", "push_extended_float", "pop_extended_float",
        "jump", "jump_through_table", "jump_to", "trap"}) {
    Enumerator{faults, hook}(mistakes::dropped);
  }
  Enumerator{faults, "allocate_stack"}(mistakes::lost_alignment);

  const Forms callees = {SourceKind::Register, SourceKind::AddressOf};
  Enumerator{faults, "call"}(mistakes::dropped, {"fixed", "variadic"}, any_type, callees);
  Enumerator{faults, "call"}(mistakes::lost_float_count, {"variadic"});
  Enumerator{faults, "tail_call"}(mistakes::dropped, any_variant, any_type, callees);
}

}  // namespace

void add_hook_faults(Faults& faults) {
  add_arithmetic(faults);
  add_comparisons(faults);
  add_data_movement(faults);
  add_atomics(faults);
  add_frames_and_control(faults);
}

}  // namespace lab::fuzz
