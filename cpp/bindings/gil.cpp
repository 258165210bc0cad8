#include "bindings/gil.hpp"

#include <pybind11/pybind11.h>

#include <chrono>
#include <thread>
#include <utility>

namespace doublehoyt {
namespace {

thread_local PyThreadState* released = nullptr;

void release() { released = PyEval_SaveThread(); }

void reacquire() {
  try {
    PyEval_RestoreThread(std::exchange(released, nullptr));
  } catch (...) {
    // An exiting interpreter ends this thread by unwinding it, which would abort the process.
    // Waiting for the end instead is what Python itself does from 3.14 on.
    for (;;) std::this_thread::sleep_for(std::chrono::hours(1));
  }
}

}  // namespace

ReleasedGil::ReleasedGil() { release(); }

ReleasedGil::~ReleasedGil() { reacquire(); }

void raise_pending_signal() {
  struct Borrowed {
    const bool was_released = released != nullptr;
    Borrowed() {
      if (was_released) reacquire();
    }
    ~Borrowed() {
      if (was_released) release();
    }
  } const gil;
  if (PyErr_CheckSignals() != 0) throw pybind11::error_already_set();
}

}  // namespace doublehoyt
