// Means with their uncertainty, and Welch's test of whether one differs from zero.
#pragma once

#include <span>

namespace lab::bench {

/// A weighted sum of the means of independent samples.
struct Estimate {
  double mean = 0;
  /// Of `mean`. It is NaN if some sample has a single value, which says nothing of the noise.
  double variance = 0;
  /// Each sample's share of the variance, squared and over its degrees of freedom, summed.
  double freedom_divisor = 0;

  double standard_error() const;
  /// The chance of a mean this far from zero if the true one is zero. 1 if the noise is unknown.
  double p_value() const;
};

Estimate estimate_mean(std::span<const double> sample);
Estimate operator*(const Estimate& estimate, double weight);
Estimate operator+(const Estimate& left, const Estimate& right);
Estimate operator-(const Estimate& left, const Estimate& right);

/// The chance that Student's t is further from zero than `t`.
double two_sided_tail(double t, double degrees_of_freedom);

}  // namespace lab::bench
