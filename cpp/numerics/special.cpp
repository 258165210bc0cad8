#include "numerics/special.hpp"

#include <boost/math/special_functions/bessel.hpp>
#include <boost/math/special_functions/gamma.hpp>

namespace doublehoyt {
namespace {

namespace policies = boost::math::policies;

// By default Boost computes in long double, several times slower, and throws on overflow.
using Policy = policies::policy<
    policies::promote_double<false>, policies::overflow_error<policies::ignore_error>,
    policies::domain_error<policies::ignore_error>, policies::pole_error<policies::ignore_error>>;

}  // namespace

double bessel_j0(double x) {
  if (std::isnan(x)) return x;
  return std::isinf(x) ? 0.0 : boost::math::cyl_bessel_j(0, std::abs(x), Policy());
}

double log_gamma(double x) { return boost::math::lgamma(x, Policy()); }

}  // namespace doublehoyt
