// Random numbers that depend only on a key and an index, and so not on which thread draws them.
#pragma once

#include <cstdint>

#include "numerics/elementary.hpp"
#include "numerics/simd.hpp"
#include "numerics/turns.hpp"

namespace doublehoyt {

// Word `index` of the SplitMix64 sequence that starts at `key` (Steele, Lea and Flood).
inline std::uint64_t random_word(std::uint64_t key, std::uint64_t index) {
  std::uint64_t word = key + (index + 1) * 0x9e3779b97f4a7c15;
  word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9;
  word = (word ^ (word >> 27)) * 0x94d049bb133111eb;
  return word ^ (word >> 31);
}

// One xoshiro256++ generator (Blackman and Vigna) in each lane.
class RandomStreams {
 public:
  // The lanes are the streams `first`, `first + 1`, ... of `key`.
  RandomStreams(std::uint64_t key, std::uint64_t first) {
    for (int word = 0; word < 4; ++word) {
      std::uint64_t lanes[kLanes];
      for (int i = 0; i < kLanes; ++i) lanes[i] = random_word(key, 4 * (first + i) + word);
      state_[word] = load_bits(lanes);
    }
  }

  Bits bits() {
    auto& [a, b, c, d] = state_;
    const Bits result = rotate(a + d, 23) + a, carried = b << 17;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= carried;
    d = rotate(d, 45);
    return result;
  }

  // Fills `out` with circular complex Gaussians of unit power, by the method of Box and Muller.
  // Each stage has its own loop, short enough for the processor to overlap the iterations.
  template <int Count>
  void gaussians(ComplexVec (&out)[Count]) {
    Vec radius[Count];
    Bits turns[Count];
    for (int i = 0; i < Count; ++i) {
      radius[i] = one_plus_fraction(bits()) - (1 - 0x1p-53);  // never 0 or 1
      turns[i] = bits();
    }
    for (Vec& r : radius) r = -log(r);
    for (Vec& r : radius) r = kLanes == 8 ? r * rsqrt(r) : sqrt(r);
    for (int i = 0; i < Count; ++i) {
      const ComplexVec direction = phasor(turns[i]);
      out[i] = {radius[i] * direction.re, radius[i] * direction.im};
    }
  }

 private:
  static Bits rotate(Bits x, int left) { return (x << left) | (x >> (64 - left)); }

  Bits state_[4];
};

}  // namespace doublehoyt
