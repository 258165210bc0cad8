// The one mechanism behind every statistic: broadcast, choose table or direct, split over threads.
#pragma once

#include <functional>

#include "numerics/broadcast.hpp"
#include "numerics/curve.hpp"
#include "numerics/transforms.hpp"

namespace doublehoyt {

// The order of the operands. The product of the two powers is the square of a scale, which may
// differ from point to point at no cost. Points that agree in all shape operands share a table.
enum Operand { kOutput, kPoint, kPower1, kPower2, kShape };

// output = result(curve(shape, argument(point, scale)), scale). The output may be the points.
void evaluate_curve(const Curve& curve, Argument argument, Result result, Broadcast arrays);

// output = formula(operands), for what needs no table.
void evaluate_formula(const std::function<double(const double* operands)>& formula,
                      double nanoseconds, const Broadcast& arrays);

}  // namespace doublehoyt
