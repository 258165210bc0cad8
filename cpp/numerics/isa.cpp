#include "numerics/isa.hpp"

#include "numerics/simd.hpp"

namespace doublehoyt {

const char* isa_name() { return kLanes == 8 ? "avx512" : kLanes == 4 ? "avx2" : "baseline"; }

}  // namespace doublehoyt
