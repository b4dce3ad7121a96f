// The tables that a translation unit's instructions refer to: types, signatures, symbols, files.
// Definitions are not here; they flow through a `CgTarget`.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "kit/ir/instruction.h"
#include "kit/support/arena.h"

namespace kit::ir {

struct DebugInfo;

enum class LeafRole : uint8_t {
  Scalar,
  /// More of the bit-field that the leaf before it covers.
  Continuation,
  /// A vector of 8 or 16 bytes, shown as the float of its size.
  Vector,
};

/// A scalar inside an aggregate. A bit-field appears as the smallest integers that cover it.
struct Leaf {
  uint32_t offset = 0;
  Type type = Type::Void;
  LeafRole role = LeafRole::Scalar;

  bool operator==(const Leaf&) const = default;
};

/// No ABI passes a larger aggregate in registers, so a larger one needs no leaves.
inline constexpr uint64_t largest_aggregate_with_leaves = 64;

/// Opaque bytes, with just enough shape for an ABI to classify them.
struct Aggregate {
  uint64_t size = 0;
  uint32_t alignment = 1;
  /// There is a union somewhere inside, so leaves may overlap.
  bool has_union = false;
  /// It holds what the leaves cannot show: an array with no elements, or padding in a member of a
  /// union. An ABI that takes an aggregate apart into its members leaves such a one whole.
  bool is_irregular = false;
  /// It is C's `_Complex` of its two leaves, which an ABI may treat unlike a struct of them.
  bool is_complex = false;
  /// The strictest alignment of its own members and bit-fields' types; 0 if that is `alignment`.
  uint32_t member_alignment = 0;
  /// In declaration order, with arrays and nested records flattened.
  std::span<const Leaf> leaves;
};

/// How an integer narrower than a register is widened where the ABI asks for it.
enum class Extension : uint8_t { None, Sign, Zero };

struct Parameter {
  Type type = Type::Void;
  Extension extension = Extension::None;

  bool operator==(const Parameter&) const = default;
};

/// `Microsoft` is for an x86-64 target whose usual convention is another.
enum class Convention : uint8_t { Usual, Microsoft };

/// The signature of a variadic call lists every argument that is passed, already promoted.
struct Signature {
  Parameter result;
  std::span<const Parameter> parameters;
  bool variadic = false;
  /// How many of `parameters`, at the end, match the `...`.
  uint32_t variadic_count = 0;
  Convention convention = Convention::Usual;

  size_t fixed_count() const { return parameters.size() - variadic_count; }
};

enum class SymbolKind : uint8_t { Function, Data, ThreadLocal };
/// A `Common` definition is zero-filled, and merges with others of its name.
enum class Linkage : uint8_t { External, Internal, Weak, Common };
enum class Visibility : uint8_t { Default, Hidden, Protected };
/// Whether a symbol comes from a Windows DLL, or is offered by one. Other targets ignore it.
enum class DllStorage : uint8_t { None, Import, Export };

/// A producer may refine a symbol until `finish`, but `Internal` is settled before its first use.
struct Symbol {
  std::string_view name;
  SymbolKind kind = SymbolKind::Function;
  Linkage linkage = Linkage::External;
  Visibility visibility = Visibility::Default;
  /// Emit the definition even if nothing refers to it.
  bool keep = false;
  /// Empty for the usual section.
  std::string_view section;
  DllStorage dll_storage = DllStorage::None;
};

struct AssemblyOperand {
  /// GCC's spelling. Outputs start with `=` or `+`, and come first.
  std::string_view constraint;
  /// For `%[name]`; may be empty.
  std::string_view name;
  /// The register of a register variable; may be empty.
  std::string_view fixed_register;
};

struct AssemblyBlock {
  std::string_view text;
  std::span<const AssemblyOperand> operands;
  std::span<const std::string_view> clobbers;
};

/// Whatever is added is copied, spans and strings included. Adding to a table invalidates
/// references to its rows, but not the spans and strings that they hold.
class Module {
 public:
  /// `triple` names the target whose data layout the module has.
  explicit Module(std::string_view triple, unsigned pointer_size = 8);
  Module(Module&& other) noexcept;
  Module& operator=(Module&& other) noexcept;
  ~Module();

  /// A copy with the same ids.
  Module clone() const { return clone(pointer_size_); }
  /// The same, for a caller that rewrites the definitions for another size of pointer.
  Module clone(unsigned pointer_size) const;

  std::string_view triple() const { return triple_; }
  unsigned pointer_size() const { return pointer_size_; }
  /// The integer as wide as a pointer.
  Type size_type() const { return integer_type_of_size(pointer_size_); }

  /// Equal shapes get the same type.
  Type intern_aggregate(const Aggregate& aggregate);
  const Aggregate& aggregate(Type type) const {
    return aggregates_[to_index(type) - to_index(Type::FirstAggregate)];
  }
  /// One more than the highest type.
  uint32_t type_limit() const { return to_index(Type::FirstAggregate) + aggregates_.size(); }
  uint64_t size_of(Type type) const;
  uint32_t alignment_of(Type type) const;

  /// Equal signatures get the same id.
  SignatureId intern_signature(const Signature& signature);
  const Signature& signature(SignatureId id) const { return signatures_[id]; }
  const IdVector<SignatureId, Signature>& signatures() const { return signatures_; }

  /// The symbol of this name; if there is none, a new external one of this kind.
  SymbolId intern_symbol(std::string_view name, SymbolKind kind);
  /// A new internal symbol named `stem.N`, for literals and static locals.
  SymbolId add_private_symbol(std::string_view stem, SymbolKind kind);
  SymbolId find_symbol(std::string_view name) const;
  /// Callers change neither `name` nor, except through `save`, `section`.
  Symbol& symbol(SymbolId id) { return symbols_[id]; }
  const Symbol& symbol(SymbolId id) const { return symbols_[id]; }
  const IdVector<SymbolId, Symbol>& symbols() const { return symbols_; }

  AssemblyId add_assembly(const AssemblyBlock& block);
  const IdVector<AssemblyId, AssemblyBlock>& assembly_blocks() const { return assembly_blocks_; }

  FileId intern_file(std::string_view path);
  const IdVector<FileId, std::string_view>& files() const { return files_; }

  /// Asks everything that makes or reads the module to keep what a debugger needs.
  void enable_debug_info(std::string_view source_path);
  /// Null unless enabled. It is a log beside the module, which even a reader may add to.
  DebugInfo* debug_info() const { return debug_info_.get(); }
  /// The place in the source that an optimizer's node came from, even if it was inlined.
  SourceLocation source_of(SourceLocation location) const;

  /// A copy of `text` that lives as long as the module.
  std::string_view save(std::string_view text) { return arena_.copy(text); }

 private:
  struct Indexes;

  Arena arena_;
  std::string_view triple_;
  unsigned pointer_size_;
  std::vector<Aggregate> aggregates_;
  IdVector<SignatureId, Signature> signatures_;
  IdVector<SymbolId, Symbol> symbols_;
  IdVector<AssemblyId, AssemblyBlock> assembly_blocks_;
  IdVector<FileId, std::string_view> files_;
  std::unique_ptr<Indexes> indexes_;
  std::unique_ptr<DebugInfo> debug_info_;
};

}  // namespace kit::ir
