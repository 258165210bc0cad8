// The frequencies and phases of Rice's sum of sinusoids, by the method of exact Doppler spread.
//
// They are computed in integers. One differing bit in a frequency would be a quarter of a turn at
// sample 2^62, so nothing here may depend on a maths library or on fused multiplication. A key
// stands for its stream in every release: a change to these numbers breaks users' stored seeds.
#pragma once

#include <cstdint>
#include <vector>

namespace doublehoyt {

inline constexpr int kMaxComponents = 4;  // X1, Y1, X2, Y2
inline constexpr int kMaxSinusoids = 1 << 17;

// One real Gaussian process.
struct Component {
  double deviation;
  double doppler;
};

// Sample k is amplitude * sum_n cos(phases[n] + 2 k half_steps[n]), with angles in turns / 2^64.
struct Sinusoids {
  double amplitude;
  std::vector<std::uint64_t> phases;
  std::vector<std::uint64_t> half_steps;
};

// One set of `count` sinusoids for each component: X and Y of one hop, or of two.
std::vector<Sinusoids> draw_sinusoids(const std::vector<Component>& components, double sample_rate,
                                      int count, std::uint64_t key);

}  // namespace doublehoyt
