#include "kit/opt/variables.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "kit/opt/lists.h"

namespace kit::opt {

namespace {

using Frontiers = Lists<BlockId, BlockId>;

/// The first limit on the steps of a search for joins, besides those for the assignments.
constexpr size_t first_search_limit = 64;
constexpr size_t steps_per_assignment = 8;
constexpr size_t most_frontier_entries_per_block = 32;

/// Nothing if they are too large, as they can be quadratic in deeply nested loops.
std::optional<Frontiers> dominance_frontiers(Editor& editor, const Dominators& dominators) {
  Frontiers frontiers;
  size_t room = most_frontier_entries_per_block * dominators.preorder().size();
  IdVector<BlockId, BlockId> latest(editor.block_limit(), BlockId::None);
  for (const BlockId join : dominators.preorder()) {
    for (BlockId block : editor[join].predecessors) {
      while (block != dominators.parent(join) && std::exchange(latest[block], join) != join) {
        if (room-- == 0) {
          return std::nullopt;
        }
        frontiers.add(block, join);
        block = dominators.parent(block);
      }
    }
  }
  frontiers.seal(editor.block_limit());
  return frontiers;
}

}  // namespace

/// Resolves one variable at a time.
class Variables::Resolver {
 public:
  explicit Resolver(Variables& owner)
      : editor_(owner.editor_),
        mentions_(owner.mentions_),
        dominators_(editor_.dominators()),
        frontiers_(dominance_frontiers(editor_, dominators_)),
        sites_(editor_.block_limit(), {}) {}

  void resolve(const Variable& variable) {
    type_ = variable.type;
    find_sites(variable);
    map_dominated_ranges();
    for (MentionId next = variable.reads; next != MentionId::None;) {
      const Mention& read = mentions_[next];
      if (!dominators_.is_reachable(read.block)) {
        editor_.replace(read.value, editor_.constant(type_, 0));
      } else {
        editor_.replace(read.value, read.on_exit ? on_exit(read.block) : on_entry(read.block));
      }
      next = read.earlier;
    }
    while (!unfilled_phis_.empty()) {
      const NodeId phi = unfilled_phis_.back();
      unfilled_phis_.pop_back();
      const auto& predecessors = editor_[editor_[phi].block].predecessors;
      for (size_t index = 0; index < predecessors.size(); ++index) {
        editor_.set_operand(phi, index, on_exit(predecessors[index]));
      }
    }
  }

 private:
  /// A block where the variable gets a new value. Stale unless `search` is the current one.
  struct Site {
    uint32_t search = 0;
    bool is_join = false;
    NodeId phi = NodeId::None;
    NodeId assigned = NodeId::None;
  };
  /// From this position in the dominator tree's preorder on, `site` is the nearest one above.
  struct Range {
    uint32_t start = 0;
    BlockId site = BlockId::None;
  };

  Site& site_at(BlockId block) {
    if (sites_[block].search != search_) {
      sites_[block] = {.search = search_};
      site_positions_.push_back(dominators_.position(block));
    }
    return sites_[block];
  }

  void start_search(const Variable& variable) {
    ++search_;
    site_positions_.clear();
    for (MentionId next = variable.assignments; next != MentionId::None;) {
      const Mention& assignment = mentions_[next];
      if (dominators_.is_reachable(assignment.block)) {
        site_at(assignment.block).assigned = assignment.value;
      }
      next = assignment.earlier;
    }
  }

  /// Goes forwards from the assignments, and finds just the joins where different values meet.
  bool search_frontiers(size_t limit) {
    size_t steps = 0;
    for (size_t index = 0; index < site_positions_.size(); ++index) {
      for (const BlockId join : (*frontiers_)[dominators_.preorder()[site_positions_[index]]]) {
        if (++steps > limit) {
          return false;
        }
        site_at(join).is_join = true;
      }
    }
    return true;
  }

  /// Goes backwards from the reads, and takes every join where the variable is live.
  bool search_live_range(const Variable& variable, size_t limit) {
    std::vector<BlockId> live;
    live_in_search_.resize(sites_.limit());
    const auto need = [&](BlockId block, bool on_exit) {
      const bool is_assigned =
          sites_[block].search == search_ && sites_[block].assigned != NodeId::None;
      if (!(on_exit && is_assigned) && std::exchange(live_in_search_[block], search_) != search_) {
        live.push_back(block);
      }
    };
    for (MentionId next = variable.reads; next != MentionId::None; next = mentions_[next].earlier) {
      if (dominators_.is_reachable(mentions_[next].block)) {
        need(mentions_[next].block, mentions_[next].on_exit);
      }
    }
    size_t steps = 0;
    for (size_t index = 0; index < live.size(); ++index) {
      const auto& predecessors = editor_[live[index]].predecessors;
      steps += predecessors.size();
      if (steps > limit) {
        return false;
      }
      if (predecessors.size() > 1) {
        site_at(live[index]).is_join = true;
      }
      for (const BlockId predecessor : predecessors) {
        need(predecessor, true);
      }
    }
    return true;
  }

  /// Either search can be long where the other is short, so they take turns with rising limits.
  void find_sites(const Variable& variable) {
    start_search(variable);
    for (size_t limit = first_search_limit + steps_per_assignment * site_positions_.size();;
         limit *= 2) {
      if (frontiers_ && search_frontiers(limit)) {
        return;
      }
      start_search(variable);
      if (search_live_range(variable, limit)) {
        return;
      }
      start_search(variable);
    }
  }

  void map_dominated_ranges() {
    std::ranges::sort(site_positions_);
    ranges_.assign(1, {});
    const auto close_sites_before = [&](uint32_t position) {
      while (!open_sites_.empty()) {
        const BlockId site = open_sites_.back();
        const uint32_t end = dominators_.position(site) + dominators_.subtree_size(site);
        if (end > position) {
          break;
        }
        open_sites_.pop_back();
        ranges_.push_back({end, open_sites_.empty() ? BlockId::None : open_sites_.back()});
      }
    };
    for (const uint32_t position : site_positions_) {
      close_sites_before(position);
      ranges_.push_back({position, open_sites_.emplace_back(dominators_.preorder()[position])});
    }
    close_sites_before(UINT32_MAX);
  }

  NodeId phi_at(BlockId block) {
    if (sites_[block].phi == NodeId::None) {
      sites_[block].phi = unfilled_phis_.emplace_back(editor_.add_phi(block, type_, NodeId::None));
    }
    return sites_[block].phi;
  }

  NodeId on_entry(BlockId block) {
    if (sites_[block].search == search_ && sites_[block].is_join) {
      return phi_at(block);
    }
    const BlockId above = dominators_.parent(block);
    return above == BlockId::None ? editor_.constant(type_, 0) : on_exit(above);
  }

  NodeId on_exit(BlockId block) {
    const auto after =
        std::ranges::upper_bound(ranges_, dominators_.position(block), {}, &Range::start);
    const BlockId site = after[-1].site;
    if (site == BlockId::None) {
      return editor_.constant(type_, 0);
    }
    return sites_[site].assigned != NodeId::None ? sites_[site].assigned : phi_at(site);
  }

  Editor& editor_;
  const IdVector<MentionId, Mention>& mentions_;
  const Dominators& dominators_;
  const std::optional<Frontiers> frontiers_;
  IdVector<BlockId, Site> sites_;
  /// The last search to find the variable live on entry to each block.
  IdVector<BlockId, uint32_t> live_in_search_;
  uint32_t search_ = 0;
  ir::Type type_ = ir::Type::Void;
  std::vector<uint32_t> site_positions_;
  std::vector<BlockId> open_sites_;
  std::vector<Range> ranges_;
  std::vector<NodeId> unfilled_phis_;
};

void Variables::assign(VariableId variable, BlockId block, NodeId value) {
  MentionId& latest = variables_[variable].assignments;
  if (mentions_[latest].block == block) {
    mentions_[latest].value = value;
  } else {
    latest = mentions_.add({block, value, latest});
  }
}

void Variables::retract(VariableId variable, BlockId block) {
  MentionId& latest = variables_[variable].assignments;
  if (mentions_[latest].block == block) {
    latest = mentions_[latest].earlier;
  }
}

NodeId Variables::add_read(VariableId variable, BlockId block, bool on_exit) {
  MentionId& latest = variables_[variable].reads;
  if (mentions_[latest].block != block || mentions_[latest].on_exit != on_exit) {
    const NodeId stand_in = editor_.create({.op = Op::Phi, .type = type(variable)}, {});
    latest = mentions_.add({block, stand_in, latest, on_exit});
    has_reads_ = true;
  }
  return mentions_[latest].value;
}

NodeId Variables::read_on_entry(VariableId variable, BlockId block) {
  return add_read(variable, block, false);
}

NodeId Variables::read_on_exit(VariableId variable, BlockId block) {
  return add_read(variable, block, true);
}

NodeId Variables::read(VariableId variable, BlockId block) {
  const Mention& latest = mentions_[variables_[variable].assignments];
  return latest.block == block ? latest.value : read_on_entry(variable, block);
}

void Variables::resolve() {
  editor_.remove_unreachable_blocks();
  if (!has_reads_) {
    return;
  }
  Resolver resolver(*this);
  for (const VariableId id : variables_.ids()) {
    if (variables_[id].reads != MentionId::None) {
      resolver.resolve(variables_[id]);
    }
  }
}

}  // namespace kit::opt
