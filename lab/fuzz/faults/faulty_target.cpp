// The `NativeTarget` that stands between kit's drivers and the real one.
#include <array>

#include "lab/differential/process/callback.h"
#include "lab/fuzz/faults/hook_call.h"

namespace lab::fuzz {

namespace {

namespace codegen = kit::codegen;
namespace ir = kit::ir;
using codegen::Address;
using codegen::Atomic;
using codegen::Comparison;
using codegen::Label;
using codegen::Register;
using codegen::Source;
using codegen::SourceKind;
using ir::Type;

constexpr int64_t garbage = 0x5a5a5a5a;

Site site_of(std::string_view hook, Variant variant, const Source& last_source) {
  return {hook, std::move(variant), last_source.type, last_source.kind};
}

Site site_of(std::string_view hook, const Comparison& comparison) {
  return site_of(hook, comparison.tests_bits ? Variant("bits") : comparison.condition,
                 comparison.right);
}

HookCall call_of(const Comparison& comparison) {
  return {.condition = comparison.condition,
          .left = comparison.left,
          .right = comparison.right,
          .tests_bits = comparison.tests_bits};
}

Comparison comparison_of(const HookCall& call) {
  return {call.condition, call.tests_bits, call.left, call.right};
}

class FaultyTarget final : public codegen::NativeTarget {
 public:
  FaultyTarget(std::unique_ptr<NativeTarget> real, const Site& site, Mistake mistake,
               bool& was_planted)
      : real_(std::move(real)), site_(site), mistake_(mistake), was_planted_(was_planted) {}

  void begin_function(const codegen::Frame& frame) override {
    // A frame that is not known yet saves nothing, and its owner goes on changing it.
    if (!frame.is_known) {
      real_->begin_function(frame);
      return;
    }
    frame_ = frame;
    frame_.saved = {};
    for_each_register(frame.saved, [&](Register reg) {
      intercept({"save_register", reg}, {}, [&](const HookCall&) { frame_.saved |= reg; });
    });
    real_->begin_function(frame_);
  }
  void adjust_stack(int32_t bytes) override {
    intercept({"adjust_stack"}, {}, [&](const HookCall&) { real_->adjust_stack(bytes); });
  }
  void allocate_stack(Register result, Register size, uint32_t alignment) override {
    intercept({"allocate_stack"}, {.amount = alignment},
              [&](const HookCall& call) { real_->allocate_stack(result, size, call.amount); });
  }
  void save_stack(Register result) override {
    intercept({"save_stack"}, {}, [&](const HookCall&) { real_->save_stack(result); });
  }
  void restore_stack(Register token) override {
    intercept({"restore_stack"}, {}, [&](const HookCall&) { real_->restore_stack(token); });
  }
  void start_variadic_arguments(Register state) override {
    intercept({"start_variadic_arguments"}, {},
              [&](const HookCall&) { real_->start_variadic_arguments(state); });
  }

  void move(Register result, const Source& source) override {
    intercept(site_of("move", {}, source), {.right = source},
              [&](const HookCall& call) { real_->move(result, call.right); });
  }
  void load(Register result, Type type, const Source& memory, bool is_signed) override {
    intercept(site_of("load", is_signed ? "signed" : "unsigned", memory),
              {.right = memory, .address = memory.address, .is_signed = is_signed},
              [&](const HookCall& call) {
                Source source = call.right;
                source.address = call.address;
                real_->load(result, type, source, call.is_signed);
              });
  }
  void store(const Address& address, const Source& source) override {
    intercept(site_of("store", {}, source), {.right = source, .address = address},
              [&](const HookCall& call) { real_->store(call.address, call.right); });
  }
  void copy_bytes(const Address& to, const Address& from, uint32_t size) override {
    intercept({"copy_bytes"}, {.amount = size},
              [&](const HookCall& call) { real_->copy_bytes(to, from, call.amount); });
  }
  void set_bytes(const Address& to, uint8_t byte, uint32_t size) override {
    intercept({"set_bytes"}, {.amount = size},
              [&](const HookCall& call) { real_->set_bytes(to, byte, call.amount); });
  }
  void thread_local_address(Register result, kit::obj::SymbolId symbol, int32_t addend,
                            codegen::TlsModel model) override {
    intercept({"thread_local_address"}, {.amount = addend}, [&](const HookCall& call) {
      real_->thread_local_address(result, symbol, call.amount, model);
    });
  }

  void unary(ir::Op op, Register result, Type type, const Source& source) override {
    intercept(
        site_of("unary", op, source),
        {.op = op, .result = Source::in(result, type), .right = source},
        [&](const HookCall& call) { real_->unary(call.op, result, call.result.type, call.right); });
  }
  void binary(ir::Op op, Register result, Register left, const Source& right) override {
    intercept(
        site_of("binary", op, right),
        {.op = op,
         .result = Source::in(result, right.type),
         .left = Source::in(left, right.type),
         .right = right},
        [&](const HookCall& call) { real_->binary(call.op, result, call.left.reg, call.right); });
  }
  void compare(Register result, const Comparison& comparison) override {
    intercept(site_of("compare", comparison), call_of(comparison),
              [&](const HookCall& call) { real_->compare(result, comparison_of(call)); });
  }
  void select(Register result, Type type, const Comparison& comparison, Register if_true,
              Register if_false) override {
    HookCall original = call_of(comparison);
    original.if_true = if_true;
    original.if_false = if_false;
    intercept(site_of("select", comparison), original, [&](const HookCall& call) {
      real_->select(result, type, comparison_of(call), call.if_true, call.if_false);
    });
  }
  void extended_float(ir::Op op, ir::Condition condition, const Source& result,
                      std::span<const Source> sources) override {
    intercept(
        site_of("extended_float", op == ir::Op::Cmp ? Variant(condition) : op, sources.back()),
        {.op = op, .condition = condition, .left = sources.front(), .right = sources.back()},
        [&](const HookCall& call) {
          const std::array edited{call.left, call.right};
          real_->extended_float(call.op, call.condition, result,
                                std::span(edited).last(sources.size()));
        });
  }
  void push_extended_float(const Address& from) override {
    intercept({"push_extended_float"}, {},
              [&](const HookCall&) { real_->push_extended_float(from); });
  }
  void pop_extended_float(const Address& to) override {
    intercept({"pop_extended_float"}, {}, [&](const HookCall&) { real_->pop_extended_float(to); });
  }

  void jump(Label target) override {
    intercept({"jump"}, {}, [&](const HookCall&) { real_->jump(target); });
  }
  void branch(const Comparison& comparison, Label target) override {
    intercept(site_of("branch", comparison), call_of(comparison),
              [&](const HookCall& call) { real_->branch(comparison_of(call), target); });
  }
  void jump_through_table(Register index, const Address& table) override {
    intercept({"jump_through_table"}, {},
              [&](const HookCall&) { real_->jump_through_table(index, table); });
  }
  void jump_to(Register pointer) override {
    intercept({"jump_to"}, {}, [&](const HookCall&) { real_->jump_to(pointer); });
  }
  void trap() override {
    intercept({"trap"}, {}, [&](const HookCall&) { real_->trap(); });
  }
  void call(const Source& callee, const kit::abi::CallLayout& layout, bool variadic) override {
    intercept({"call", variadic ? "variadic" : "fixed", Type::Void, callee.kind},
              {.amount = layout.float_registers}, [&](const HookCall& edited) {
                kit::abi::CallLayout announced = layout;
                announced.float_registers = edited.amount;
                real_->call(callee, announced, variadic);
              });
  }
  void tail_call(const Source& callee, const kit::abi::CallLayout& layout, bool variadic) override {
    intercept({"tail_call", {}, Type::Void, callee.kind}, {},
              [&](const HookCall&) { real_->tail_call(callee, layout, variadic); });
  }

  void atomic_load(Register result, Atomic access) override {
    intercept({"atomic_load", {}, access.type}, {.right = Source::in(result, access.type)},
              [&](const HookCall& call) {
                access.type = call.right.type;
                real_->atomic_load(result, access);
              });
  }
  void atomic_store(Atomic access, Register value) override {
    intercept({"atomic_store", {}, access.type}, {.right = Source::in(value, access.type)},
              [&](const HookCall& call) {
                access.type = call.right.type;
                real_->atomic_store(access, value);
              });
  }
  void atomic_update(ir::AtomicOp op, Register result, Atomic access, Register value) override {
    intercept({"atomic_update", op, access.type},
              {.atomic_op = op, .right = Source::in(value, access.type)},
              [&](const HookCall& call) {
                access.type = call.right.type;
                real_->atomic_update(call.atomic_op, result, access, value);
              });
  }
  void atomic_compare_and_swap(Register result, Atomic access, Register expected,
                               Register desired) override {
    intercept(
        {"atomic_compare_and_swap", {}, access.type},
        {.left = Source::in(expected, access.type), .right = Source::in(desired, access.type)},
        [&](const HookCall& call) {
          access.type = call.right.type;
          real_->atomic_compare_and_swap(result, access, call.left.reg, call.right.reg);
        });
  }

  void return_from_function() override {
    intercept({"return_from_function"}, {},
              [&](const HookCall&) { real_->return_from_function(); });
  }
  int32_t depth_of_slots() const override { return real_->depth_of_slots(); }
  void prologue() override {
    intercept({"prologue"}, {}, [&](const HookCall&) { real_->prologue(); });
  }
  // Nothing that these two do can be seen from one thread.
  void prefetch(Register pointer) override { real_->prefetch(pointer); }
  void fence(ir::MemoryOrder order) override { real_->fence(order); }

 private:
  bool is_faulty(const Site& site) const {
    return site.hook == site_.hook &&
           (site_.variant.spelling.empty() || site.variant.spelling == site_.variant.spelling) &&
           (site_.type == Type::Void || site.type == site_.type) &&
           (site_.form == SourceKind::None || site.form == site_.form);
  }

  void intercept(const Site& site, HookCall call, Callback<void(const HookCall&)> emit) {
    if (is_faulty(site)) {
      mistake_.commit(call);
      was_planted_ = true;
    }
    if (!call.is_dropped) {
      emit(call);
    }
    if (call.clobbered.is_register()) {
      real_->move(call.clobbered.reg, Source::constant(garbage, call.clobbered.type));
    }
  }

  std::unique_ptr<NativeTarget> real_;
  const Site& site_;
  Mistake mistake_;
  bool& was_planted_;
  codegen::Frame frame_;
};

}  // namespace

std::unique_ptr<codegen::NativeTarget> make_faulty_target(
    std::unique_ptr<codegen::NativeTarget> real, const Site& site, Mistake mistake,
    bool& was_planted) {
  return std::make_unique<FaultyTarget>(std::move(real), site, mistake, was_planted);
}

}  // namespace lab::fuzz
