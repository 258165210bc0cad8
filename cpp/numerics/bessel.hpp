// The scaled Bessel function that every hot loop needs, and that Boost lacks.
// One rational fit covers the whole axis, so there is no branch. It is within 5 ulp.
#pragma once

#include "numerics/coefficients.hpp"
#include "numerics/elementary.hpp"

namespace doublehoyt {

// From here on, exp(-x) I0(x) equals 1 / sqrt(2 pi x) in double precision.
inline constexpr double kBesselAsymptote = 1e16;

// exp(-x) I0(x) for 0 <= x <= 1e50.
inline Vec i0e(Vec x) {
  const Vec near = min(x, splat(kBesselAsymptote));
  const Vec beyond = max(x * (1 / kBesselAsymptote), splat(1));
  const Vec top = polynomial(kBesselTop, near);
  return top * rsqrt(top * beyond * polynomial(kBesselBottom, near));
}

}  // namespace doublehoyt
