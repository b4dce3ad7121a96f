// What names mean at the point that the parser has reached.
#pragma once

#include <cstdint>
#include <vector>

#include "kit/lang/c/tree/entity.h"
#include "kit/lang/c/tree/scratch.h"

namespace kit::lang::c {

/// One name space. A lookup is two array reads, however deep the scopes are.
template <typename Meaning>
class NameTable {
 public:
  /// Forgets, when it dies, what was bound during its life.
  class Scope {
   public:
    explicit Scope(NameTable& table)
        : table_(table), start_(table.scope_start_, table.bindings_.size()) {}
    ~Scope() { table_.unbind_innermost_scope(); }

   private:
    NameTable& table_;
    Override<uint32_t> start_;
  };

  Meaning* find(NameId name) const { return bindings_[binding_of(name)].meaning; }

  Meaning* find_in_innermost_scope(NameId name) const {
    const uint32_t index = binding_of(name);
    return index >= scope_start_ ? bindings_[index].meaning : nullptr;
  }

  size_t innermost_scope_size() const { return bindings_.size() - scope_start_; }
  /// The innermost scope's meanings, in the order in which they were bound.
  Meaning* innermost_scope_meaning(size_t index) const {
    return bindings_[scope_start_ + index].meaning;
  }

  void bind(NameId name, Meaning* meaning) {
    if (to_index(name) >= innermost_.size()) {
      innermost_.resize(2 * size_t{to_index(name)} + 1);
    }
    const uint32_t hidden = std::exchange(innermost_[to_index(name)], bindings_.size());
    bindings_.push_back({meaning, name, hidden});
  }

 private:
  struct Binding {
    Meaning* meaning = nullptr;
    NameId name = NameId::None;
    uint32_t hidden = 0;
  };

  uint32_t binding_of(NameId name) const {
    return to_index(name) < innermost_.size() ? innermost_[to_index(name)] : 0;
  }

  void unbind_innermost_scope() {
    while (bindings_.size() > scope_start_) {
      innermost_[to_index(bindings_.back().name)] = bindings_.back().hidden;
      bindings_.pop_back();
    }
  }

  /// By name, an index into `bindings_`, whose first element stands for "unbound".
  std::vector<uint32_t> innermost_;
  std::vector<Binding> bindings_{1};
  uint32_t scope_start_ = 1;
};

struct Scopes {
  /// A block's or a prototype's scope, open as long as this object lives.
  class Inner {
   public:
    explicit Inner(Scopes& scopes)
        : ordinary_(scopes.ordinary),
          tags_(scopes.tags),
          at_file_scope_(scopes.at_file_scope, false) {}

   private:
    NameTable<Entity>::Scope ordinary_;
    NameTable<TypeNode>::Scope tags_;
    Override<bool> at_file_scope_;
  };

  NameTable<Entity> ordinary;
  NameTable<TypeNode> tags;
  /// Everything with linkage, whether or not it is visible.
  NameTable<Global> linked;
  bool at_file_scope = true;
};

}  // namespace kit::lang::c
