#include "kit/interp/engine/opcodes.h"

#include <algorithm>
#include <bit>

#include "kit/interp/engine/handler.h"
#include "kit/support/diagnostic.h"

namespace kit::interp {

namespace {

template <typename Value>
constexpr ValueKind kind_of = std::is_same_v<Value, double>  ? ValueKind::Double
                              : std::is_same_v<Value, float> ? ValueKind::Float
                                                             : ValueKind::Integer;

template <typename... Operands>
struct OperandKinds {
  static constexpr uint8_t count = sizeof...(Operands);
  static constexpr std::array<ValueKind, most_operands> kinds{kind_of<Operands>...};
};

template <typename Result>
constexpr ResultUse result_use() {
  if (std::is_same_v<Result, semantics::Called>) {
    return ResultUse::FromCall;
  }
  if (std::is_same_v<Result, semantics::Stored>) {
    return ResultUse::StoredOnly;
  }
  return semantics::has_result<Result> ? ResultUse::Latest : ResultUse::None;
}

template <typename Signature>
constexpr OperationInfo describe(std::string_view name, std::string_view forms) {
  using Operands = typename Signature::template With<OperandKinds>;
  OperationInfo described{.name = name,
                          .operand_count = Operands::count,
                          .operand_kinds = Operands::kinds,
                          .result_use = result_use<typename Signature::Result>(),
                          .result_kind = kind_of<typename Signature::Result>,
                          .is_pure = Signature::is_pure};
  for (size_t operand = 0; operand < Operands::count; ++operand) {
    described.forms[operand] = forms.substr(0, forms.find(' '));
    forms.remove_prefix(std::min(forms.size(), described.forms[operand].size() + 1));
  }
  return described;
}

constexpr OperationInfo operation_infos[] = {
#define KIT_DESCRIBE(name, forms, ...) \
  describe<semantics::SignatureOf<Operation::name>>(#name, forms),
    KIT_INTERP_OPERATIONS(KIT_DESCRIBE)
#undef KIT_DESCRIBE
};

/// Where the opcodes of each operation begin.
constexpr auto first_opcodes = [] {
  std::array<uint16_t, std::size(operation_infos)> first{};
  for (size_t opcode = table::single_count; opcode-- > 0;) {
    first[static_cast<size_t>(table::single_steps[opcode].operation)] = opcode;
  }
  return first;
}();

constexpr Opcode find_single(const Step& step) {
  size_t opcode = first_opcodes[static_cast<size_t>(step.operation)];
  for (; opcode < table::single_count && table::single_steps[opcode].operation == step.operation;
       ++opcode) {
    if (table::single_steps[opcode].forms == step.forms) {
      return static_cast<Opcode>(opcode);
    }
  }
  fail_internal("the interpreter has no handler for " + spell(step));
}

constexpr uint64_t append_to_key(uint64_t key, Opcode single) {
  static_assert(most_steps * sizeof(Opcode) <= sizeof(key));
  return key << (8 * sizeof(Opcode)) | (static_cast<uint64_t>(single) + 1);
}

struct FusionKey {
  uint64_t singles = 0;
  uint16_t transient = 0;
  uint16_t index = 0;
};

constexpr auto fusion_keys = [] {
  std::array<FusionKey, std::size(table::fused_sequences)> keys{};
  for (size_t index = 0; index < keys.size(); ++index) {
    const Sequence& sequence = table::fused_sequences[index];
    keys[index].index = index;
    for (size_t step = 0; step < sequence.length; ++step) {
      keys[index].singles = append_to_key(keys[index].singles, find_single(sequence.steps[step]));
      keys[index].transient |= sequence.steps[step].transient << step;
    }
  }
  return keys;
}();

/// A hash table of `fusion_keys`, at most a quarter full, since most searches fail.
constexpr unsigned bucket_bits = std::bit_width(fusion_keys.size()) + 2;
constexpr size_t bucket_count = size_t{1} << bucket_bits;

constexpr size_t first_bucket(uint64_t singles) {
  constexpr uint64_t golden_ratio = 0x9e3779b97f4a7c15;
  return singles * golden_ratio >> (64 - bucket_bits);
}

constexpr auto fusion_buckets = [] {
  std::array<FusionKey, bucket_count> buckets{};
  for (const FusionKey& key : fusion_keys) {
    size_t bucket = first_bucket(key.singles);
    while (buckets[bucket].singles != 0) {
      bucket = (bucket + 1) % bucket_count;
    }
    buckets[bucket] = key;
  }
  return buckets;
}();

constexpr auto longest_fusions = [] {
  std::array<uint8_t, table::single_count> lengths{};
  for (const Sequence& sequence : table::fused_sequences) {
    uint8_t& longest = lengths[static_cast<size_t>(find_single(sequence.steps[0]))];
    longest = std::max<uint8_t>(longest, sequence.length);
  }
  return lengths;
}();

}  // namespace

const OperationInfo& info(Operation operation) {
  return operation_infos[static_cast<size_t>(operation)];
}

Opcode single_opcode(const Step& step) {
  return find_single(step);
}

size_t longest_fusion(Opcode first) {
  return longest_fusions[static_cast<size_t>(first)];
}

Fusion find_fusion(std::span<const Opcode> singles, unsigned transient) {
  uint64_t wanted = 0;
  for (const Opcode single : singles) {
    wanted = append_to_key(wanted, single);
  }
  Fusion best;
  int most_saved = -1;
  for (size_t bucket = first_bucket(wanted); fusion_buckets[bucket].singles != 0;
       bucket = (bucket + 1) % bucket_count) {
    const FusionKey& key = fusion_buckets[bucket];
    const bool fits = key.singles == wanted && (key.transient & ~transient) == 0;
    if (fits && std::popcount(key.transient) > most_saved) {
      most_saved = std::popcount(key.transient);
      best = {static_cast<Opcode>(table::single_count + key.index),
              &table::fused_sequences[key.index]};
    }
  }
  return best;
}

std::string spell(const Step& step) {
  std::string text = "{" + std::string(info(step.operation).name) + ", \"";
  for (size_t operand = 0; operand < info(step.operation).operand_count; ++operand) {
    text += static_cast<char>(step.forms[operand]);
  }
  return text + (step.transient ? ">\"}" : "\"}");
}

}  // namespace kit::interp
