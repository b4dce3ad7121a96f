#include "kit/arch/wasm/control_flow.h"

#include <algorithm>
#include <map>

namespace kit::arch::wasm {

using obj::wasm::Encoder;
using obj::wasm::Opcode;
using obj::wasm::ValueType;

/// Works out the blocks and loops for a function's stretches, and writes them. A position is the
/// number of a stretch, and a loop goes by the position of its head.
class Nesting {
 public:
  Nesting(const ControlFlow& flow, Encoder& output, uint32_t selector_local)
      : stretches_(flow.stretches_),
        code_(flow.code_.chunk()),
        output_(output),
        selector_local_(selector_local),
        points_(stretches_.size() + 1) {}

  bool write() {
    find_loops();
    find_side_entries();
    route_jumps();
    place_constructs();
    for (uint32_t position = 0; position < stretches_.size(); ++position) {
      close_and_open(position);
      const bool is_last = position + 1 == stretches_.size();
      output_.append(code_, stretches_[position].code_offset,
                     is_last ? static_cast<uint32_t>(code_.bytes.size())
                             : stretches_[position + 1].code_offset);
      write_exit(position);
    }
    close_and_open(static_cast<uint32_t>(stretches_.size()));
    return uses_selector_;
  }

 private:
  using Exit = ControlFlow::Exit;

  static constexpr uint32_t none = UINT32_MAX;

  /// A block or a loop around the stretches [begin, end).
  struct Construct {
    uint32_t begin = 0;
    uint32_t end = 0;
    bool is_loop = false;
  };

  struct Point {
    /// The innermost loop that holds this position and starts before it.
    uint32_t enclosing = none;
    /// The first stretch that leaves the block that ends here.
    uint32_t first_source = none;
    /// What the selector must be for its loop's table to come here; 0 if it never does.
    uint32_t selector = 0;
    /// What starts here, innermost first.
    std::vector<Construct> opened;
    /// How many constructs are around the block that ends here, and the loop that starts here.
    uint32_t block_depth = 0;
    uint32_t loop_depth = 0;

    // For the head of a loop.
    uint32_t loop_end = 0;
    /// The first stretch that jumps to a position inside it, but for the head.
    uint32_t first_entry = none;
    /// The loop that it has become part of, or itself.
    uint32_t merged_into = none;
    /// Where its table goes, for the selectors from 1.
    std::vector<uint32_t> entries;
  };

  /// How a jump is made: by leaving the block before a position or by repeating the loop at it.
  struct Route {
    uint32_t position = 0;
    bool repeats = false;
    bool sets_selector = false;
  };

  template <typename Visitor>
  void for_each_jump(Visitor visit) const {
    for (uint32_t source = 0; source < stretches_.size(); ++source) {
      for (const uint32_t target : stretches_[source].targets) {
        visit(source, target);
      }
    }
  }

  void find_loops() {
    for_each_jump([&](uint32_t source, uint32_t target) {
      if (target <= source) {
        points_[target].loop_end = source + 1;
      }
    });
    // A loop grows to hold every loop that starts inside it.
    std::vector<uint32_t> later;
    for (auto head = static_cast<uint32_t>(points_.size()); head-- > 0;) {
      uint32_t& end = points_[head].loop_end;
      for (; !later.empty() && later.back() < end; later.pop_back()) {
        end = std::max(end, points_[later.back()].loop_end);
      }
      if (end != 0) {
        later.push_back(head);
      }
    }
    std::vector<uint32_t> open;
    for (uint32_t position = 0; position < points_.size(); ++position) {
      while (!open.empty() && points_[open.back()].loop_end <= position) {
        open.pop_back();
      }
      points_[position].enclosing = open.empty() ? none : open.back();
      if (points_[position].loop_end != 0) {
        open.push_back(position);
      }
    }
  }

  bool has_side_entry(uint32_t loop) const {
    return loop != none && points_[loop].first_entry < loop;
  }

  void find_side_entries() {
    const auto note_entry = [&](uint32_t source, uint32_t target) {
      if (const uint32_t loop = points_[target].enclosing; loop != none) {
        points_[loop].first_entry = std::min(points_[loop].first_entry, source);
      }
    };
    for_each_jump(note_entry);
    for (auto head = static_cast<uint32_t>(points_.size()); head-- > 0;) {
      note_entry(points_[head].first_entry, head);
    }
    for (uint32_t head = 0; head < points_.size(); ++head) {
      const uint32_t outer = points_[head].enclosing;
      points_[head].merged_into =
          has_side_entry(head) && has_side_entry(outer) ? points_[outer].merged_into : head;
    }
  }

  Route route(uint32_t source, uint32_t target) const {
    if (target <= source) {
      const uint32_t loop = points_[target].merged_into;
      return {loop, true, loop != target};
    }
    const uint32_t inner = points_[target].enclosing;
    const bool enters = inner != none && points_[inner].merged_into > source;
    return {enters ? points_[inner].merged_into : target, false, enters};
  }

  void route_jumps() {
    const auto leave_block = [&](uint32_t source, uint32_t end) {
      points_[end].first_source = std::min(points_[end].first_source, source);
    };
    for_each_jump([&](uint32_t source, uint32_t target) {
      const Route way = route(source, target);
      if (!way.repeats && !is_fall_through(source, target)) {
        leave_block(source, way.position);
      }
      if (way.sets_selector && points_[target].selector == 0) {
        std::vector<uint32_t>& entries = points_[way.position].entries;
        entries.push_back(target);
        points_[target].selector = static_cast<uint32_t>(entries.size());
        leave_block(way.position, target);
        uses_selector_ = true;
      }
    });
  }

  bool is_fall_through(uint32_t source, uint32_t target) const {
    return stretches_[source].exit == Exit::Jump && target == source + 1;
  }

  /// In order of their ends, each construct takes in those that it would otherwise cross.
  void place_constructs() {
    std::vector<Construct> complete;
    const auto add = [&](Construct construct) {
      for (; !complete.empty() && complete.back().end > construct.begin; complete.pop_back()) {
        construct.begin = std::min(construct.begin, complete.back().begin);
      }
      complete.push_back(construct);
      points_[construct.begin].opened.push_back(construct);
    };
    std::vector<uint32_t> open;
    for (uint32_t position = 0; position < points_.size(); ++position) {
      const Point& point = points_[position];
      for (; !open.empty() && points_[open.back()].loop_end == position; open.pop_back()) {
        add({open.back(), position, true});
      }
      if (point.first_source != none) {
        add({point.first_source, position});
      }
      if (point.loop_end != 0 && point.merged_into == position) {
        open.push_back(position);
      }
    }
  }

  void close_and_open(uint32_t position) {
    for (; !open_ends_.empty() && open_ends_.back() == position; open_ends_.pop_back()) {
      output_.emit(Opcode::End);
    }
    Point& point = points_[position];
    for (auto construct = point.opened.rbegin(); construct != point.opened.rend(); ++construct) {
      (construct->is_loop ? point.loop_depth : points_[construct->end].block_depth) =
          static_cast<uint32_t>(open_ends_.size());
      open_ends_.push_back(construct->end);
      output_.emit(construct->is_loop ? Opcode::Loop : Opcode::Block);
    }
    if (!point.entries.empty()) {
      write_dispatch(point.entries);
    }
  }

  /// The operand of `br`, from directly inside the open constructs.
  uint32_t distance(Route way) const {
    const Point& point = points_[way.position];
    return static_cast<uint32_t>(open_ends_.size()) - 1 -
           (way.repeats ? point.loop_depth : point.block_depth);
  }

  /// The selector is 0 at all other times, so ordinary jumps to the loop need not set it.
  void write_dispatch(const std::vector<uint32_t>& entries) {
    std::vector<uint32_t> distances{0};
    for (const uint32_t entry : entries) {
      distances.push_back(distance({entry}) + 1);
    }
    output_.emit(Opcode::Block);
    output_.emit(Opcode::LocalGet, selector_local_);
    set_selector(0);
    output_.branch_table(distances, 0);
    output_.emit(Opcode::End);
  }

  void set_selector(uint32_t value) {
    output_.constant(ValueType::I32, value);
    output_.emit(Opcode::LocalSet, selector_local_);
  }

  /// From inside `extra_depth` constructs more than the open ones.
  void write_jump(uint32_t source, uint32_t target, uint32_t extra_depth) {
    const Route way = route(source, target);
    if (way.sets_selector) {
      set_selector(points_[target].selector);
    }
    output_.emit(Opcode::Br, distance(way) + extra_depth);
  }

  void write_exit(uint32_t source) {
    const ControlFlow::Stretch& stretch = stretches_[source];
    if (stretch.exit == Exit::Table) {
      write_table(source);
    } else if (stretch.exit == Exit::Jump && !is_fall_through(source, stretch.targets[0])) {
      write_jump(source, stretch.targets[0], 0);
    } else if (stretch.exit == Exit::Branch) {
      if (const Route way = route(source, stretch.targets[0]); !way.sets_selector) {
        output_.emit(Opcode::BrIf, distance(way));
        return;
      }
      output_.emit(Opcode::If);
      write_jump(source, stretch.targets[0], 1);
      output_.emit(Opcode::End);
    }
  }

  /// A target that needs the selector is reached through a block of its own, which sets it.
  void write_table(uint32_t source) {
    const ControlFlow::Stretch& stretch = stretches_[source];
    std::map<uint32_t, uint32_t> detours;
    for (const uint32_t target : stretch.targets) {
      if (route(source, target).sets_selector) {
        detours.emplace(target, 0);
      }
    }
    uint32_t depth = 0;
    for (auto& [target, own_distance] : detours) {
      own_distance = depth++;
      output_.emit(Opcode::Block);
    }
    std::vector<uint32_t> distances;
    for (const uint32_t target : stretch.targets) {
      const Route way = route(source, target);
      distances.push_back(way.sets_selector ? detours.at(target) : distance(way) + depth);
    }
    output_.emit(Opcode::LocalGet, stretch.index_local);
    output_.branch_table(std::span(distances).first(distances.size() - 1), distances.back());
    for (const auto& detour : detours) {
      output_.emit(Opcode::End);
      write_jump(source, detour.first, --depth);
    }
  }

  const std::vector<ControlFlow::Stretch>& stretches_;
  const obj::wasm::Chunk& code_;
  Encoder& output_;
  uint32_t selector_local_;
  bool uses_selector_ = false;
  /// One for each stretch, and one for the end.
  std::vector<Point> points_;
  /// The ends of the constructs around what is being written, outermost first.
  std::vector<uint32_t> open_ends_;
};

ControlFlow::Label ControlFlow::new_label() {
  stretch_of_label_.push_back(0);
  return static_cast<Label>(stretch_of_label_.size() - 1);
}

void ControlFlow::place(Label label) {
  if (stretches_.back().code_offset != code_.size()) {
    end_stretch(Exit::FallThrough, {});
  }
  stretch_of_label_[label] = static_cast<uint32_t>(stretches_.size() - 1);
}

void ControlFlow::jump_through_table(uint32_t index_local, std::vector<Label> labels) {
  stretches_.back().index_local = index_local;
  end_stretch(Exit::Table, std::move(labels));
}

void ControlFlow::end_stretch(Exit exit, std::vector<Label> labels) {
  stretches_.back().exit = exit;
  stretches_.back().targets = std::move(labels);
  stretches_.push_back({code_.size()});
}

bool ControlFlow::write(Encoder& output, uint32_t selector_local) {
  for (Stretch& stretch : stretches_) {
    for (uint32_t& target : stretch.targets) {
      target = stretch_of_label_[target];
    }
  }
  return Nesting(*this, output, selector_local).write();
}

}  // namespace kit::arch::wasm
