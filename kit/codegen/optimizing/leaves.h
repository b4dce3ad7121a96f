// Physical forms of the SSA leaves: constants, and the addresses of slots, symbols and labels.
#pragma once

#include "kit/codegen/emitter.h"
#include "kit/opt/function.h"

namespace kit::codegen {

/// For one function. A slot gets its room in the frame when it is first asked for.
class Leaves {
 public:
  Leaves(const opt::Function& function, Emitter& emitter, Frame& frame);

  Address slot(opt::SlotId id);
  Source source(opt::NodeId leaf);
  /// The label of `addressed_blocks[N - 1]`, by `LabelId` N.
  const IdVector<ir::LabelId, Label>& addressed_labels() const { return addressed_labels_; }

 private:
  const opt::Function& function_;
  ObjectBuilder& objects_;
  Frame& frame_;
  /// 0 for a slot that has no room yet.
  IdVector<opt::SlotId, int32_t> displacements_;
  IdVector<ir::LabelId, Label> addressed_labels_;
};

}  // namespace kit::codegen
