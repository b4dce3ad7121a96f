// Turns labels and jumps into Wasm's nested blocks and loops, keeping the code in its order.
//
// A jump forward leaves a block that ends at its label, and a jump backward repeats a loop that
// starts at its label. A block can always start earlier and a loop end later, so they can be made
// to nest, and the IR's scopes come out as the blocks and loops that they are.
//
// What remains is a jump into the middle of a loop, which is how irreducible flow shows. It sets a
// selector and enters at the top, where a `br_table` sends it on. Such loops that lie directly
// inside one another become one, so no jump passes more than one table.
#pragma once

#include <cstdint>
#include <vector>

#include "kit/obj/wasm/encoder.h"

namespace kit::arch::wasm {

class ControlFlow {
 public:
  using Label = uint32_t;

  /// `code` gets the instructions between the jumps. Labels below `label_count` exist already.
  /// Wasm's operand stack must be empty at each label, and after each jump.
  ControlFlow(obj::wasm::Encoder& code, uint32_t label_count)
      : code_(code), stretches_(1), stretch_of_label_(label_count) {}

  Label new_label();
  void place(Label label);
  void jump(Label label) { end_stretch(Exit::Jump, {label}); }
  /// Takes the condition from the stack.
  void branch_if(Label label) { end_stretch(Exit::Branch, {label}); }
  /// Goes to the label that the i32 in a local picks, or to the last one.
  void jump_through_table(uint32_t index_local, std::vector<Label> labels);

  /// Appends all the code, with its structure. `selector_local` is an i32 that nothing else uses.
  /// Returns whether it was needed.
  bool write(obj::wasm::Encoder& output, uint32_t selector_local);

 private:
  friend class Nesting;

  enum class Exit : uint8_t { FallThrough, Jump, Branch, Table };

  /// Code that is entered only at its start and jumps only at its end.
  struct Stretch {
    uint32_t code_offset = 0;
    Exit exit = Exit::FallThrough;
    uint32_t index_local = 0;
    /// Labels, until `write` makes them the numbers of stretches.
    std::vector<uint32_t> targets;
  };

  void end_stretch(Exit exit, std::vector<Label> labels);

  obj::wasm::Encoder& code_;
  std::vector<Stretch> stretches_;
  std::vector<uint32_t> stretch_of_label_;
};

}  // namespace kit::arch::wasm
