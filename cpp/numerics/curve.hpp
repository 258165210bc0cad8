// A family of functions of one positive variable, in the form that tables need.
#pragma once

#include <functional>

#include "numerics/scalar.hpp"

namespace doublehoyt {

// linear * x + quadratic * x^2
struct Trend {
  double linear = 0, quadratic = 0;

  template <class T>
  T operator()(T x) const {
    return (linear + quadratic * x) * x;
  }
};

// y(x) = smooth(x) + trend(x), where y is the log of a statistic, or like one: what counts is its
// absolute error. The trend carries the exponential tail, so that the rest is small and analytic
// in log x. `shape` points to the parameters that pick one member of the family.
struct Curve {
  // For finite x >= 0; at 0 it is the limit from the right.
  std::function<double(const double* shape, double x)> smooth;
  std::function<Trend(const double* shape)> trend = [](const double*) { return Trend{}; };
  double below_zero = -kInfinity;
  double at_infinity = -kInfinity;
  double nanoseconds = 1000;  // rough cost of one value, to size the tasks

  double operator()(const double* shape, double x) const {
    if (std::isnan(x)) return x;
    if (x < 0) return below_zero;
    if (x == kInfinity) return at_infinity;
    const double y = smooth(shape, std::abs(x));
    return x > 0 && std::isfinite(y) ? y + trend(shape)(x) : y;
  }
};

}  // namespace doublehoyt
