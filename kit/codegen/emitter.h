// The machine-code emitter that every CPU shares: bytes, labels, relocations and unwind rules.
//
// A function is buffered until its end. Instructions that refer to labels take no room until then,
// when each gets the smallest form that reaches.
#pragma once

#include <cstdint>
#include <cstring>
#include <span>
#include <vector>

#include "kit/codegen/object_builder.h"

namespace kit::codegen {

class Emitter {
 public:
  explicit Emitter(ObjectBuilder& objects) : objects_(objects) {}

  ObjectBuilder& objects() { return objects_; }

  /// Room for `size` bytes. Write through the pointer, then `commit` the end of what was written.
  uint8_t* reserve(size_t size) {
    if (bytes_.size() - size_ < size) {
      bytes_.resize(2 * (size_ + size));
    }
    return bytes_.data() + size_;
  }
  void commit(const uint8_t* end) { size_ = static_cast<uint32_t>(end - bytes_.data()); }
  template <typename Word>
  void append(Word word) {
    std::memcpy(reserve(sizeof word), &word, sizeof word);
    size_ += sizeof word;
  }

  Label new_label() { return labels_.add({}); }
  void place(Label label) { labels_[label] = here(); }
  /// Puts `label` where `other` has been placed.
  void place_with(Label label, Label other) { labels_[label] = labels_[other]; }
  /// An instruction for the backend's `BranchEncoder` to write.
  void branch(uint32_t code, Label target) { gaps_.push_back({size_, code, target, 0}); }
  void align(uint32_t alignment) { gaps_.push_back({size_, alignment, Label::None, 0}); }
  /// Relocates the field that is `bytes_ahead` past the last committed byte.
  void relocate(obj::RelocationKind kind, obj::SymbolId symbol, int64_t addend,
                uint32_t bytes_ahead = 0);
  /// A new local symbol for this place, for a relocation that must name another instruction.
  obj::SymbolId symbol_here();
  void add_frame_rule(debug::FrameRule rule) { rules_.push_back({here(), rule}); }
  /// What is emitted from now on is the code of this place in the source.
  void locate(SourceLocation location) {
    if (objects_.debug_tables() != nullptr) [[unlikely]] {
      locations_.push_back({here(), location});
    }
  }

  /// Takes an inline block's code in here, and the rest of it into the object.
  void splice(const obj::Object& fragment);

  /// A table of pointers to these labels.
  Address jump_table(std::span<const Label> targets);
  /// Data that refers to the present function's labels.
  void define_label_data(const ir::DataDefinition& data,
                         const IdVector<ir::LabelId, Label>& labels);

  /// What is emitted from now on goes before everything else in the function. No branch may
  /// cross between the two parts.
  void begin_prefix();
  /// Moves the function into the object, and makes the emitter ready for the next.
  void end_function(const ir::FunctionDescriptor& function, uint32_t alignment);

 private:
  /// A place in the buffer: a byte offset, and how many gaps lie before it.
  struct Position {
    uint32_t offset = 0;
    uint32_t gaps = 0;
  };
  /// A branch or, with no target, padding to the alignment in `code`.
  struct Gap {
    uint32_t offset;
    uint32_t code;
    Label target;
    uint32_t size;
  };
  template <typename Thing>
  struct Placed {
    Position position;
    Thing thing;
  };

  Position here() const { return {size_, static_cast<uint32_t>(gaps_.size())}; }
  /// The offset once gaps have their sizes, but before the prefix moves.
  uint32_t expanded(Position position) const {
    return position.offset + gap_bytes_before_[position.gaps];
  }
  int64_t distance_of(uint32_t gap_index) const;
  void size_gaps();
  void write_code(uint8_t* output) const;
  void reset();

  ObjectBuilder& objects_;
  std::vector<uint8_t> bytes_;
  uint32_t size_ = 0;
  bool has_prefix_ = false;
  Position prefix_start_;
  size_t rules_before_prefix_ = 0;
  IdVector<Label, Position> labels_;
  std::vector<Gap> gaps_;
  std::vector<uint32_t> gap_bytes_before_;
  std::vector<Placed<obj::Relocation>> relocations_;
  std::vector<Placed<obj::SymbolId>> symbols_;
  std::vector<Placed<debug::FrameRule>> rules_;
  std::vector<debug::FrameRule> final_rules_;
  std::vector<Placed<SourceLocation>> locations_;
  /// In these, each `LabelId` is a `Label`.
  std::vector<ir::DataDefinition> label_data_;
  Arena label_data_arena_;
};

}  // namespace kit::codegen
