#include "lab/conformance/runner/sweep.h"

#include <algorithm>
#include <numeric>
#include <random>

#include "lab/conformance/runner/cells.h"
#include "lab/conformance/runner/exact.h"
#include "lab/conformance/runner/model.h"

namespace lab::spec {

namespace {

using Values = std::vector<UInt128>;

constexpr const char* integer_edges[] = {"0",       "1",         "2",         "7",       "-1",
                                         "-10",     "W",         "W-1",       "MIN",     "MAX",
                                         "2^(W/2)", "2^(W/2)-1", "2^(W/2-1)", "-2^(W/2)"};
constexpr const char* float_edges[] = {"0",    "-0",     "1",    "-1.5", "1+EPS", "EPS/2", "3",
                                       "TINY", "NORMAL", "FMAX", "inf",  "-inf",  "QNAN",  "-SNAN"};
constexpr int arbitrary_case_count = 24;
/// Arbitrary floats stay this close to 2^0, so that their sums and conversions are not trivial.
constexpr long arbitrary_exponent_reach = 70;

/// The places where a conversion changes its mind: the ends of each integer type, and the ties
/// of each float type just below them.
std::vector<mpz_class> conversion_points() {
  std::vector<mpz_class> points;
  for (const unsigned width : {8, 16, 32, 64, 128}) {
    points.push_back(power_of_two(width));
    points.push_back(power_of_two(width - 1));
    for (const Type type : {Type::F32, Type::F64, Type::F80, Type::F128}) {
      const unsigned precision = layout_of(type).precision;
      for (const unsigned top : {width - 1, width - 2}) {
        if (top >= precision) {
          points.emplace_back(power_of_two(top) + power_of_two(top - precision));
        }
      }
    }
  }
  return points;
}

void add_conversion_edges(Type type, Values& values) {
  for (const mpz_class& point : conversion_points()) {
    for (const int sign : {1, -1}) {
      const UInt128 bits =
          is_float(type) ? round_to(type, Real(point * sign)).bits : wrapped(type, point * sign);
      values.push_back(bits);
      for (const int step : {1, -1}) {
        const mpz_class neighbour = point * sign + step;
        values.push_back(is_float(type) ? round_to(type, Real(neighbour)).bits
                                        : wrapped(type, neighbour));
      }
      if (is_float(type)) {
        // The nearest float on the side of zero.
        const Real inside((point << layout_of(type).precision) * sign - point * sign,
                          -static_cast<long>(layout_of(type).precision));
        values.push_back(round_to(type, inside).bits);
      }
    }
  }
}

Values edges_of(Type type, bool is_only_operand) {
  if (type == Type::I1) {
    return {0, 1};
  }
  Values values;
  const Operation scale{.sources = {type}};
  for (const char* cell :
       is_float(type) ? std::span<const char* const>(float_edges) : integer_edges) {
    values.push_back(evaluate_cell(cell, type, scale));
  }
  if (is_only_operand) {
    add_conversion_edges(type, values);
  }
  std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return values;
}

UInt128 arbitrary_value(Type type, std::mt19937_64& random) {
  const uint64_t high = random();
  const UInt128 bits = UInt128{high} << 64 | random();
  const int sign = random() % 2 == 0 ? 1 : -1;
  if (is_float(type)) {
    const long exponent = static_cast<long>(random() % (2 * arbitrary_exponent_reach));
    return round_to(type, Real(as_unsigned(bits) * sign, exponent - arbitrary_exponent_reach - 128))
        .bits;
  }
  const auto length = static_cast<unsigned>(1 + random() % bit_width(type));
  return wrapped(type, as_unsigned(bits >> (128 - length)) * sign);
}

void add_case(Batch& batch, const Values& operands) {
  if (const std::optional<Results> results = exact_results(batch.operation, operands)) {
    batch.operands.insert(batch.operands.end(), operands.begin(), operands.end());
    batch.expected.insert(batch.expected.end(), results->begin(),
                          results->begin() + std::ssize(batch.operation.results));
    ++batch.case_count;
  }
}

void add_combinations(Batch& batch, std::span<const Values> choices, Values& chosen) {
  if (choices.empty()) {
    add_case(batch, chosen);
    return;
  }
  for (const UInt128 value : choices[0]) {
    chosen.push_back(value);
    add_combinations(batch, choices.subspan(1), chosen);
    chosen.pop_back();
  }
}

}  // namespace

std::vector<Batch> sweep(const Operation& operation, uint32_t line) {
  const std::vector<Type>& types = operation.sources;
  std::vector<Batch> batches{{.operation = operation, .line = line}};
  std::vector<Values> choices;
  choices.reserve(types.size());
  for (const Type type : types) {
    choices.push_back(edges_of(type, types.size() == 1));
  }
  Values operands;
  add_combinations(batches[0], choices, operands);

  // The standard fixes this generator's sequence, so every machine runs the same cases.
  std::mt19937_64 random(kit::to_index(operation.instruction.op));
  for (int count = 0; count < arbitrary_case_count; ++count) {
    for (const Type type : types) {
      operands.push_back(arbitrary_value(type, random));
    }
    add_case(batches[0], operands);
    operands.clear();
  }

  if (std::all_of(types.begin(), types.end(), [](Type type) { return type == Type::I8; })) {
    Values bytes(256);
    std::iota(bytes.begin(), bytes.end(), 0);
    batches.push_back({.operation = operation, .line = line, .is_exhaustive = types.size() > 1});
    add_combinations(batches[1], std::vector(types.size(), bytes), operands);
  }
  return batches;
}

}  // namespace lab::spec
