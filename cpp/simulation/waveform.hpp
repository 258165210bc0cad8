// The stream of complex gains of one or two hops, with random access. Any thread may use it.
#pragma once

#include <complex>
#include <cstdint>
#include <memory>
#include <vector>

#include "simulation/level_counter.hpp"
#include "simulation/sinusoids.hpp"

namespace doublehoyt {

class Waveform {
 public:
  Waveform(const std::vector<Component>& components, double sample_rate, int sinusoids,
           std::uint64_t key);
  ~Waveform();

  // Real is double or float. The floats are the doubles rounded.
  template <class Real>
  void generate(std::uint64_t start, std::int64_t count, std::complex<Real>* out) const;

  // Counts the envelope of these samples against ascending levels.
  LevelCounts measure(std::uint64_t start, std::int64_t count, std::vector<double> levels) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace doublehoyt
