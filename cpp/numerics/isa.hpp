#pragma once

namespace doublehoyt {

// The vector path that this copy of the core was compiled for.
const char* isa_name();

}  // namespace doublehoyt
