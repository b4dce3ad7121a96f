// Two helpers for recursive code that an error may unwind.
#pragma once

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

namespace kit::lang::c {

/// A list on top of a stack that nested lists share, so that lists cost no allocation.
template <typename Element>
class ScratchList {
 public:
  explicit ScratchList(std::vector<Element>& stack) : stack_(stack), base_(stack.size()) {}
  ScratchList(const ScratchList&) = delete;
  ScratchList& operator=(const ScratchList&) = delete;
  ~ScratchList() { stack_.erase(stack_.begin() + base_, stack_.end()); }

  bool empty() const { return stack_.size() == base_; }
  size_t size() const { return stack_.size() - base_; }
  Element& operator[](size_t index) { return stack_[base_ + index]; }
  /// Valid until anything is pushed on the stack.
  std::span<Element> elements() { return {stack_.data() + base_, size()}; }
  std::span<const Element> view() const { return {stack_.data() + base_, size()}; }

  void push(const Element& element) { stack_.push_back(element); }
  Element pop() {
    const Element top = stack_.back();
    stack_.pop_back();
    return top;
  }

 private:
  std::vector<Element>& stack_;
  size_t base_;
};

/// Gives a variable another value until the end of the C++ scope.
template <typename Value>
class Override {
 public:
  Override(Value& variable, std::type_identity_t<Value> value)
      : variable_(variable), saved_(std::exchange(variable, value)) {}
  Override(const Override&) = delete;
  Override& operator=(const Override&) = delete;
  ~Override() { variable_ = saved_; }

 private:
  Value& variable_;
  Value saved_;
};

}  // namespace kit::lang::c
