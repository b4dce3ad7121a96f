// The state behind a `KitCg`: a stack machine on top of `cg::Builder`.
//
// Each instruction meets the verifier as it is recorded, so a mistake is reported by the call that
// made it. After one, the state may be anything, since the builder does no more work.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "kit/api/cg/types.h"
#include "kit/api/context.h"
#include "kit/cg/builder.h"
#include "kit/include/kit/cg.h"

namespace kit::api {

/// A recorder that throws for an instruction that is wrong in itself.
class CheckedRecorder final : public ir::CgTarget {
 public:
  explicit CheckedRecorder(ir::Tape& tape) : tape_(tape), recorder_(tape) {}

  void define_data(const ir::DataDefinition& data) override { recorder_.define_data(data); }
  void define_alias(ir::SymbolId alias, ir::SymbolId target) override {
    recorder_.define_alias(alias, target);
  }
  void file_scope_assembly(std::string_view text) override { recorder_.file_scope_assembly(text); }
  void finish() override {}
  void begin_function(const ir::FunctionDescriptor& function,
                      std::span<const ir::LocalDescriptor> parameters) override;
  ir::LocalId add_local(const ir::LocalDescriptor& local) override;
  ir::LabelId add_label() override;
  void emit(const ir::Instruction& instruction) override;
  void end_function() override;

  /// False from a terminator until a label, or the end of a scope that something leaves.
  bool is_reachable = true;

 private:
  ir::Tape& tape_;
  ir::Recorder recorder_;
  /// The open function, without its instructions.
  ir::Function outline_;
};

struct StackEntry {
  /// For an lvalue, an address; or a `Local` operand, if it is the whole of a local.
  ir::Operand operand;
  KitCgTypeId type = 0;
  bool is_lvalue = false;
  ir::Flags flags;
  /// Its width is 0 for any other lvalue.
  ir::BitField bit_field;
};

struct OpenScope {
  enum class Kind : uint8_t { Block, Loop, Then, Else };

  Kind kind = Kind::Block;
  ir::ScopeId id = ir::ScopeId::None;
  /// For an `if`: where a false condition goes, and whether control can reach the test.
  ir::LabelId otherwise = ir::LabelId::None;
  bool is_entered = false;
  /// The depth of the stack when it began.
  size_t floor = 0;
  KitCgTypeId result_type = KIT_CG_VOID;
  ir::Operand result;
  /// Control can reach what follows it.
  bool is_left = false;
};

struct DeclaredSymbol {
  KitCgTypeId type = 0;
  unsigned flags = 0;
  bool is_defined = false;
};

}  // namespace kit::api

struct KitCg {
  explicit KitCg(const std::shared_ptr<kit::api::Context>& compiler);

  kit::api::DeclaredSymbol& symbol(KitCgSymbol id);
  kit::ir::LabelId label(KitCgLabel id) const;

  void push_value(kit::ir::Operand value, KitCgTypeId type) { stack.push_back({value, type}); }
  /// Of a type that is no aggregate.
  void push_value(kit::ir::Operand value) {
    push_value(value, kit::api::CgTypes::id_of(value.type()));
  }
  /// Throws unless the innermost scope has pushed this many entries.
  void require_entries(size_t count) const;
  kit::api::StackEntry pop();
  kit::api::StackEntry pop_value();
  kit::api::StackEntry pop_lvalue();
  /// A value, in a local even if it is a constant.
  kit::ir::Operand pop_into_local();
  /// The address of an lvalue that is no bit-field.
  kit::ir::Operand address_of(const kit::api::StackEntry& lvalue);
  kit::ir::Operand load(const kit::api::StackEntry& lvalue);
  void store(const kit::api::StackEntry& lvalue, kit::ir::Operand value);
  void require_type(kit::ir::Operand value, kit::ir::Type expected, const char* role) const;

  std::shared_ptr<kit::api::Context> context;
  /// Null once it has been handed over.
  std::unique_ptr<KitModule> product;
  kit::ir::Module& module;
  kit::api::CheckedRecorder recorder;
  kit::cg::Builder builder;
  kit::api::CgTypes types;
  /// By `KitCgSymbol`, which is the IR's id. One with no type is not the caller's.
  std::vector<kit::api::DeclaredSymbol> symbols;
  kit::ir::Flags modes;
  KitStatus status = KIT_OK;
  /// Of the first failure, to say again when later calls may have replaced the compiler's.
  std::string message;

  // The open function.
  KitCgTypeId function_type = 0;
  /// By `KitCgLocal`, less 1.
  std::vector<kit::api::StackEntry> locals;
  /// By `KitCgLabel`, less 1: whether it has been placed.
  std::vector<bool> labels;
  std::vector<kit::api::StackEntry> stack;
  std::vector<kit::api::OpenScope> scopes;
};

namespace kit::api {

/// For a `catch (...)`: makes the exception the builder's lasting failure.
KitStatus record_failure(const char* call, KitCg& cg);

/// Runs `work`, unless the builder has failed.
template <typename Work>
KitStatus attempt(const char* call, KitCg* cg, Work work) {
  if (cg == nullptr || cg->status != KIT_OK) {
    return cg == nullptr ? KIT_MISUSE : cg->status;
  }
  try {
    require(cg->product != nullptr, "the builder has finished");
    work();
    return KIT_OK;
  } catch (...) {
    return record_failure(call, *cg);
  }
}

/// The same for work that gives a number, which is 0 after a failure.
template <typename Work>
auto result_of(const char* call, KitCg* cg, Work work) {
  decltype(work()) result = 0;
  attempt(call, cg, [&] { result = work(); });
  return result;
}

inline void require_function(const KitCg& cg) {
  require(cg.function_type != 0, "no function is open");
}

/// `attempt`, for work inside a function.
template <typename Work>
KitStatus emit(const char* call, KitCg* cg, Work work) {
  return attempt(call, cg, [&] {
    require_function(*cg);
    work();
  });
}

/// The IR's flags for a caller's bits, which must all be among `meanings`.
ir::Flags flags_of(unsigned bits, std::initializer_list<std::pair<unsigned, ir::Flag>> meanings);

/// The row of `table` that a caller's enumerator names.
template <typename Row, size_t Count>
const Row& row_of(const Row (&table)[Count], unsigned enumerator) {
  require(enumerator < Count, "there is no such op or order");
  return table[enumerator];
}

}  // namespace kit::api
