#pragma once

#include "statistics/channel.hpp"

namespace doublehoyt {

// The log of the joint density of the envelope and its slope, (21) and (22), along the envelope.
// The slope is the shape operand kSlope, for a channel of unit power.
Curve joint_density_curve(int hops);

}  // namespace doublehoyt
