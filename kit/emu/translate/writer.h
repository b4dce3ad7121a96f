// Writes the IR function for a region. An ISA's front end calls it for registers, memory and jumps.
//
// The function takes the biased address of a `Cpu` and a PC, and returns a `Stop`. Guest registers
// are locals. In an optimized region each is loaded at its first use or before its loop, and stored
// only when its value may be seen from outside; every edge reconciles the two ends' `Holdings`.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "kit/cg/builder.h"
#include "kit/emu/translate/directory.h"
#include "kit/emu/translate/usage.h"

namespace kit::emu {

enum class Tier : uint8_t {
  /// One block, which counts its runs.
  Cold,
  Hot,
  /// One block, which goes back to the dispatcher.
  Single,
};

/// Everything but the region that shapes a translation.
struct Job {
  const Isa& isa;
  const AddressSpace& space;
  Directory& directory;
  Tier tier;
  /// It will be host code, not bytecode.
  bool is_native;
  bool exact_faults;
};

/// In optimized host code, calls of these symbols stand for `host::Intrinsic`s, and the line of a
/// guest access is one more than an index into `Writer::places`.
inline constexpr std::string_view helper_symbol = "guest.helper";
inline constexpr std::string_view multiply_add_symbol = "guest.multiply_add";

class Writer {
 public:
  using Operand = ir::Operand;

  Writer(cg::Builder& builder, const Job& job, const Region& region);

  void write_function(ir::SymbolId symbol);
  const std::vector<uint64_t>& places() const { return places_; }

  // The rest is for `Isa::lift`. Between labels of its own it may use no register.
  cg::Builder& builder() { return builder_; }
  bool is_optimized() const { return job_.tier == Tier::Hot; }
  /// Only then may `Cpu::needs_care` be set.
  bool takes_care() const { return job_.tier == Tier::Single; }
  Operand variable(ir::Type type) { return builder_.variable({type, true}); }
  /// Says that the code up to the next label rarely runs.
  void mark_cold();

  /// An i64 or f64 variable.
  Operand get(unsigned number);
  void set(unsigned number, Operand value);
  /// For a value within 2 KiB of that of `source`: if one is known to be near the address space,
  /// so is the other. The guards are wider than all such steps in a region together.
  void set_near(unsigned number, Operand value, unsigned source);
  /// An f32 variable that is remembered until the register is next set; of kind `None` if none is.
  Operand narrow(unsigned number) const;
  Operand remember_narrow(unsigned number, Operand value);

  /// The other fields of the `Cpu`, by offset.
  Operand load_field(ir::Type type, size_t offset);
  void store_field(size_t offset, Operand value);

  /// The host address for a register plus a small displacement. It may be used more than once.
  Operand address(unsigned base, int32_t displacement);
  /// For where a path that asked for an address joins one that did not.
  void forget_check(unsigned base) { holdings_.checked &= ~mask_of(base); }
  Operand load(ir::Type type, unsigned base, int32_t displacement);
  void store(unsigned base, int32_t displacement, Operand value);
  /// For an instruction that `accesses_memory`, or under `takes_care`, before it has any effect.
  /// `base` is a variable, or of kind `None`.
  void fault_if(ir::Condition condition, Operand left, Operand right, Stop reason,
                Operand base = {}, int32_t displacement = 0);

  /// Gives nothing for `Type::Void`.
  Operand call_helper(Helper helper, std::span<const Operand> operands, ir::Type result);
  bool has_multiply_add() const;
  /// `negations` are those of `host::Intrinsic::MultiplyAdd`.
  Operand multiply_add(Operand a, Operand b, Operand c, int64_t negations);

  /// For `Flow::Branch`: the condition under which it is taken.
  void branch(ir::Condition condition, Operand left, Operand right);
  /// For `Flow::Indirect` and `Flow::Return`.
  void set_target(Operand pc);

 private:
  /// What is known of the registers at one point.
  struct Holdings {
    /// Its local has its value.
    RegisterMask held = 0;
    /// Only its local has.
    RegisterMask dirty = 0;
    /// It points into the address space or near it.
    RegisterMask checked = 0;
    RegisterMask narrow = 0;
  };
  /// A forward edge, whose code waits until all the edges to its block are known.
  struct Arrival {
    ir::LabelId label;
    Holdings holdings;
    float weight;
  };
  struct BlockState {
    ir::LabelId label = ir::LabelId::None;
    Holdings holdings;
    std::vector<Arrival> arrivals;
  };
  /// A way back to the dispatcher, which is written last.
  struct Exit {
    ir::LabelId label;
    Stop stop;
    uint64_t pc;
    RegisterMask dirty = 0;
    Operand base;
    int32_t displacement = 0;
  };

  // writer.cpp
  static Operand word(uint64_t value) {
    return Operand::immediate(ir::Type::I64, static_cast<int64_t>(value));
  }
  Operand pointer_to(const void* address);
  Operand field(size_t offset) const;
  Operand local_of(unsigned number);
  void load_registers(RegisterMask registers);
  void store_registers(RegisterMask registers);
  void write_back(RegisterMask registers);
  void relieve_pressure(const Demand& demand);

  // writer_flow.cpp
  void write_entry();
  void write_block(uint32_t index);
  Holdings merge_arrivals(uint32_t index) const;
  void reconcile(Holdings from, uint32_t to);
  void finish_block(uint32_t index);
  void follow(uint32_t from, const Edge& edge);
  void poll(uint64_t pc, RegisterMask needed);
  void leave_for(uint64_t pc);
  void leave_for_target();
  void chain(Operand code_address, Operand pc);
  void stop(Stop reason, Operand pc);
  void write_exit(const Exit& exit);

  cg::Builder& builder_;
  const Job& job_;
  const Region& region_;
  ir::SignatureId signature_;
  /// Empty unless optimized.
  std::vector<Usage> usages_;
  std::vector<BlockState> blocks_;
  std::vector<Exit> exits_;
  std::vector<uint64_t> places_;
  Operand cpu_;
  Operand target_;
  std::array<Operand, register_count> locals_{};
  std::array<Operand, register_count> narrow_locals_{};
  Holdings holdings_;
  uint64_t pc_ = 0;
  ir::LabelId taken_ = ir::LabelId::None;
};

}  // namespace kit::emu
