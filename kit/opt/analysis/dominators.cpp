// Semi-NCA: Lengauer and Tarjan's semidominators, then nearest common ancestors.
#include "kit/opt/analysis/dominators.h"

#include <algorithm>

namespace kit::opt {

namespace {

/// Vertices are numbered from 1 in depth-first preorder.
struct Vertex {
  BlockId block = BlockId::None;
  /// The depth-first parent, and in the end the immediate dominator.
  uint32_t parent = 0;
  /// An ancestor in the depth-first tree, and the least semidominator on the way up to it.
  uint32_t ancestor = 0;
  uint32_t least = 0;
  uint32_t semidominator = 0;
  uint32_t next_successor = 0;
};

class Search {
 public:
  Search(const Function& function, std::vector<BlockId>& postorder)
      : function_(function), numbers_(function.blocks.limit(), 0) {
    vertices_.reserve(function.order.size() + 1);
    vertices_.emplace_back();
    uint32_t current = discover(function.entry(), 0);
    while (current != 0) {
      Vertex& vertex = vertices_[current];
      const auto& successors = function.blocks[vertex.block].successors;
      if (vertex.next_successor == successors.size()) {
        postorder.push_back(vertex.block);
        current = vertex.parent;
      } else if (const BlockId next = successors[vertex.next_successor++]; numbers_[next] == 0) {
        current = discover(next, current);
      }
    }
  }

  std::span<const Vertex> find_dominators() {
    for (auto number = static_cast<uint32_t>(vertices_.size() - 1); number > 1; --number) {
      uint32_t semidominator = vertices_[number].parent;
      for (const BlockId predecessor : function_.blocks[vertices_[number].block].predecessors) {
        if (numbers_[predecessor] != 0) {
          semidominator = std::min(semidominator, evaluate(numbers_[predecessor], number));
        }
      }
      vertices_[number].semidominator = semidominator;
      vertices_[number].least = semidominator;
    }
    for (Vertex& vertex : std::span(vertices_).subspan(2)) {
      while (vertex.parent > vertex.semidominator) {
        vertex.parent = vertices_[vertex.parent].parent;
      }
    }
    return vertices_;
  }

 private:
  uint32_t discover(BlockId block, uint32_t parent) {
    const auto number = static_cast<uint32_t>(vertices_.size());
    vertices_.push_back({.block = block, .parent = parent, .ancestor = parent, .least = number});
    numbers_[block] = number;
    return number;
  }

  /// The least semidominator among `start` and its ancestors above `limit`, compressing the path.
  uint32_t evaluate(uint32_t start, uint32_t limit) {
    for (uint32_t number = start; vertices_[number].ancestor > limit;) {
      path_.push_back(number);
      number = vertices_[number].ancestor;
    }
    for (; !path_.empty(); path_.pop_back()) {
      Vertex& vertex = vertices_[path_.back()];
      vertex.least = std::min(vertex.least, vertices_[vertex.ancestor].least);
      vertex.ancestor = vertices_[vertex.ancestor].ancestor;
    }
    return vertices_[start].least;
  }

  const Function& function_;
  IdVector<BlockId, uint32_t> numbers_;
  std::vector<Vertex> vertices_;
  std::vector<uint32_t> path_;
};

}  // namespace

Dominators::Dominators(const Function& function) : entries_(function.blocks.limit(), {}) {
  reverse_postorder_.reserve(function.order.size());
  Search search(function, reverse_postorder_);
  const std::span<const Vertex> vertices = search.find_dominators();
  for (const Vertex& vertex : vertices.subspan(1)) {
    entries_[vertex.block].parent = vertices[vertex.parent].block;
  }
  number_tree();
  std::ranges::reverse(reverse_postorder_);
}

/// Runs while `reverse_postorder_` still holds the postorder.
void Dominators::number_tree() {
  // Until its second visit, a block's position holds the size of its later siblings' subtrees.
  for (const BlockId block : reverse_postorder_) {
    Entry& entry = entries_[block];
    ++entry.size;
    entry.position = entries_[entry.parent].size;
    entries_[entry.parent].size += entry.size;
  }
  preorder_.resize(reverse_postorder_.size());
  for (size_t index = reverse_postorder_.size(); index-- > 0;) {
    Entry& entry = entries_[reverse_postorder_[index]];
    const Entry& above = entries_[entry.parent];
    entry.position = above.position + above.size - entry.position - entry.size;
    preorder_[entry.position] = reverse_postorder_[index];
  }
}

}  // namespace kit::opt
