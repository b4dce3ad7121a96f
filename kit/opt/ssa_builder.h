// Builds the SSA form of a tape's functions, by way of the legalizer.
#pragma once

#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "kit/cg/legalize.h"
#include "kit/ir/tape.h"
#include "kit/opt/editor.h"
#include "kit/opt/variables.h"

namespace kit::opt {

class SsaBuilder final : private ir::CgTarget {
 public:
  /// Data that the legalizer defines goes straight to `sink`.
  SsaBuilder(ir::Module& module, const abi::Target& target, const cg::LegalizeOptions& options,
             ir::DefinitionSink& sink);
  ~SsaBuilder() override;

  /// Fills the editor's empty function, whose label data is valid as long as the tape and this.
  void build(const ir::Function& source, Editor& editor);

 private:
  using Operand = ir::Operand;

  /// A local lives in a variable, or in a slot that is made when it is first needed.
  struct Local {
    ir::Type type = ir::Type::Void;
    uint32_t alignment = 0;
    VariableId variable = VariableId::None;
    SlotId slot = SlotId::None;
    /// The local's value while `region` is the current one.
    NodeId value = NodeId::None;
    uint32_t region = 0;
  };
  struct Label {
    BlockId block = BlockId::None;
    /// One more than its index in `addressed_blocks`, or 0.
    uint32_t token = 0;
    /// The last switch to name it, and its position among that one's successors.
    NodeId last_switch = NodeId::None;
    uint32_t successor_index = 0;
  };
  struct Address {
    NodeId base = NodeId::None;
    int64_t offset = 0;
  };

  void define_data(const ir::DataDefinition& data) override;
  void define_alias(ir::SymbolId alias, ir::SymbolId target) override;
  void file_scope_assembly(std::string_view text) override;
  void finish() override {}
  void begin_function(const ir::FunctionDescriptor& descriptor,
                      std::span<const ir::LocalDescriptor> parameters) override;
  ir::LocalId add_local(const ir::LocalDescriptor& local) override;
  ir::LabelId add_label() override { return labels_.add({}); }
  void emit(const ir::Instruction& instruction) override;
  void end_function() override;

  // Locals and operands.
  Cursor cursor() { return {*editor_, block_, location_}; }
  SlotId slot_of(ir::LocalId id);
  NodeId read(ir::LocalId id);
  void write(ir::LocalId id, NodeId value);
  void end_life(Operand operand);
  NodeId value_of(Operand operand);
  Address displace(NodeId base, int64_t offset);
  Address split_address(Operand address);
  NodeId address_of(Operand address);
  NodeId thread_local_address(Operand global);

  // Instructions.
  void translate(const ir::Instruction& instruction);
  void translate_value_op(const ir::Instruction& instruction);
  void translate_extended_float(const ir::Instruction& instruction);
  NodeId add_extended_float(ir::Op op, uint8_t variant, Operand result,
                            std::span<const Operand> sources);
  void translate_memory(const ir::Instruction& instruction);
  void translate_atomic(const ir::Instruction& instruction);
  void translate_call(const ir::Instruction& instruction);
  void translate_assembly(const ir::Instruction& instruction);

  // Control.
  BlockId block_of(ir::LabelId label);
  uint32_t token_of(ir::LabelId label);
  void go_to(BlockId target);
  void open_block();
  void terminate(const Node& model, std::span<const NodeId> operands);
  void translate_expect(const ir::Instruction& instruction);
  void mark_unlikely_edges();
  void translate_branch(const ir::Instruction& instruction);
  void translate_switch(const ir::Instruction& instruction);
  void translate_indirect_branch(const ir::Instruction& instruction);

  ir::Module& module_;
  ir::DefinitionSink& sink_;
  std::unique_ptr<ir::CgTarget> legalizer_;
  Arena label_relocations_;

  const ir::Function* source_ = nullptr;
  Editor* editor_ = nullptr;
  Variables* variables_ = nullptr;
  IdVector<ir::LocalId, Local> locals_;
  IdVector<ir::LabelId, Label> labels_;
  /// The block being filled; `None` after a terminator.
  BlockId block_ = BlockId::None;
  /// The block whose branch still lacks its second successor, if that was the last instruction.
  BlockId open_branch_ = BlockId::None;
  /// Counts the stretches of code that are entered only at their start.
  uint32_t region_ = 0;
  /// The block that holds the function's one `IndirectBranch`.
  BlockId dispatcher_ = BlockId::None;
  /// What the latest `expect` gave, and its probable value.
  NodeId expected_ = NodeId::None;
  int64_t expectation_ = 0;
  /// Branches, each with the successor that it is expected not to take.
  std::vector<std::pair<BlockId, size_t>> unlikely_edges_;
  SourceLocation location_;
  std::vector<NodeId> operands_;
};

}  // namespace kit::opt
