// The special functions taken from Boost.Math.
#pragma once

namespace doublehoyt {

double bessel_j0(double x);
double log_gamma(double x);

}  // namespace doublehoyt
