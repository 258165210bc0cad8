// Threads, interrupts and the name of the vector path.
#include "bindings/families.hpp"
#include "bindings/gil.hpp"
#include "numerics/isa.hpp"
#include "numerics/parallel.hpp"

namespace py = pybind11;

namespace doublehoyt {

void bind_runtime(py::module_& module) {
  set_interrupt_check(raise_pending_signal);
  module.def("isa", isa_name);
  module.def("thread_count", thread_count);
  module.def("set_thread_count", set_thread_count);
  module.def("set_local_thread_limit", set_local_thread_limit);
}

}  // namespace doublehoyt
