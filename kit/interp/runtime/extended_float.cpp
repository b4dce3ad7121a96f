// f80 arithmetic, which is the host's `long double`.
#include <bit>
#include <cstring>
#include <limits>

#include "kit/interp/engine/arithmetic.h"
#include "kit/interp/engine/machine.h"

namespace kit::interp {

namespace {

using Extended = long double;
static_assert(std::numeric_limits<Extended>::digits == 64);
constexpr size_t extended_size = ir::bit_width(ir::Type::F80) / 8;

Extended read_source(ir::Type type, uint64_t word) {
  switch (type) {
    case ir::Type::F80: {
      Extended value = 0;
      std::memcpy(&value, reinterpret_cast<const void*>(word), extended_size);
      return value;
    }
    case ir::Type::F32:
      return std::bit_cast<float>(static_cast<uint32_t>(word));
    case ir::Type::F64:
      return std::bit_cast<double>(word);
    default:
      return static_cast<Extended>(sign_extend(word, ir::bit_width(type)));
  }
}

/// Every conversion is exact on the way in, and rounds on the way out.
Extended compute(ir::Op op, Extended left, uint64_t right) {
  switch (op) {
    case ir::Op::Fadd:
      return left + read_source(ir::Type::F80, right);
    case ir::Op::Fsub:
      return left - read_source(ir::Type::F80, right);
    case ir::Op::Fmul:
      return left * read_source(ir::Type::F80, right);
    case ir::Op::Fdiv:
      return left / read_source(ir::Type::F80, right);
    case ir::Op::Fneg:
      return -left;
    case ir::Op::Fabs:
      return __builtin_fabsl(left);
    default:
      return left;
  }
}

}  // namespace

uint64_t evaluate_extended(ExtendedOperation operation, void* result, uint64_t left,
                           uint64_t right) {
  const Extended source = read_source(operation.source_type, left);
  if (operation.op == ir::Op::Cmp) {
    return semantics::holds(operation.condition, source, read_source(ir::Type::F80, right));
  }
  const Extended value = compute(operation.op, source, right);
  switch (operation.result_type) {
    case ir::Type::F80:
      std::memcpy(result, &value, extended_size);
      return 0;
    case ir::Type::F32:
      return std::bit_cast<uint32_t>(static_cast<float>(value));
    case ir::Type::F64:
      return std::bit_cast<uint64_t>(static_cast<double>(value));
    default:
      return __builtin_fabsl(value) < 0x1p63L ? static_cast<int64_t>(value)
                                              : std::numeric_limits<int64_t>::min();
  }
}

}  // namespace kit::interp
