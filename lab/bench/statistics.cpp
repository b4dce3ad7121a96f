#include "lab/bench/statistics.h"

#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>

namespace lab::bench {

namespace {

/// The integral of cos^power from `angle` to a right angle, by the midpoint rule.
double integrate_cosine_power(double angle, double power) {
  constexpr int slices = 4000;
  const double width = (std::numbers::pi / 2 - angle) / slices;
  double sum = 0;
  for (int slice = 0; slice < slices; ++slice) {
    sum += std::pow(std::cos(angle + (slice + 0.5) * width), power);
  }
  return sum * width;
}

}  // namespace

double two_sided_tail(double t, double degrees_of_freedom) {
  // With t = sqrt(n) tan(a), the density of the angle a is proportional to cos^(n - 1).
  const double angle = std::atan(std::abs(t) / std::sqrt(degrees_of_freedom));
  return integrate_cosine_power(angle, degrees_of_freedom - 1) /
         integrate_cosine_power(0, degrees_of_freedom - 1);
}

double Estimate::standard_error() const {
  return std::sqrt(variance);
}

double Estimate::p_value() const {
  if (std::isnan(variance) || mean == 0) {
    return 1;
  }
  if (variance == 0) {
    return 0;
  }
  return two_sided_tail(mean / standard_error(), variance * variance / freedom_divisor);
}

Estimate estimate_mean(std::span<const double> sample) {
  const auto count = static_cast<double>(sample.size());
  const double mean = std::accumulate(sample.begin(), sample.end(), 0.0) / count;
  if (sample.size() < 2) {
    return {mean, std::numeric_limits<double>::quiet_NaN()};
  }
  double squares = 0;
  for (const double value : sample) {
    squares += (value - mean) * (value - mean);
  }
  const double variance = squares / (count - 1) / count;
  return {mean, variance, variance * variance / (count - 1)};
}

Estimate operator*(const Estimate& estimate, double weight) {
  const double square = weight * weight;
  return {estimate.mean * weight, estimate.variance * square,
          estimate.freedom_divisor * square * square};
}

Estimate operator+(const Estimate& left, const Estimate& right) {
  return {left.mean + right.mean, left.variance + right.variance,
          left.freedom_divisor + right.freedom_divisor};
}

Estimate operator-(const Estimate& left, const Estimate& right) {
  return left + right * -1;
}

}  // namespace lab::bench
