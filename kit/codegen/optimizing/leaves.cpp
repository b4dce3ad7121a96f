#include "kit/codegen/optimizing/leaves.h"

namespace kit::codegen {

Leaves::Leaves(const opt::Function& function, Emitter& emitter, Frame& frame)
    : function_(function),
      objects_(emitter.objects()),
      frame_(frame),
      displacements_(function.slots.limit(), 0) {
  for (size_t count = 0; count < function.addressed_blocks.size(); ++count) {
    addressed_labels_.add(emitter.new_label());
  }
}

Address Leaves::slot(opt::SlotId id) {
  if (displacements_[id] == 0) {
    displacements_[id] =
        frame_.add_slot(function_.slots[id].size, function_.slots[id].alignment).displacement;
  }
  return Address::in(AddressBase::Frame, displacements_[id]);
}

Source Leaves::source(opt::NodeId leaf) {
  const opt::Node& node = function_.nodes[leaf];
  switch (node.op) {
    case opt::Op::SlotAddress:
      return Source::address_of(slot(node.slot()) + node.immediate);
    case opt::Op::SymbolAddress:
      return Source::address_of(
          objects_.address_of(node.symbol(), static_cast<int32_t>(node.immediate)));
    case opt::Op::LabelAddress:
      return Source::address_of(addressed_labels_[static_cast<ir::LabelId>(node.reference + 1)]);
    default:
      return Source::constant(node.immediate, node.type);
  }
}

}  // namespace kit::codegen
