// Constellations of unit mean energy with binary-reflected Gray labels, and their detectors.
//
// The labels of the upper half of such a constellation mirror those of the lower half. So a
// detector reads a bit from the side on which the sample lies, folds the halves together, and
// repeats. That finds the nearest point with no search, division or arctangent.
#pragma once

#include <array>
#include <cmath>

#include "numerics/turns.hpp"

namespace doublehoyt {

inline constexpr int kMaxSymbolBits = 12;

inline Bits gray_label(Bits index) { return index ^ (index >> 1); }

// 1 in the lanes whose sign bit is set.
inline Bits sign_bit(Vec x) { return bit_cast<Bits>(x) >> 63; }

// For whole numbers below 2^52.
inline Vec to_double(Bits n) { return bit_cast<Vec>(n | 0x4330000000000000) - 0x1p52; }

// Points on a line, numbered from the top down.
class PamAxis {
 public:
  PamAxis(int bits, double energy)
      : bits_(bits), unit_(std::sqrt(3 * energy / ((1 << 2 * bits) - 1))) {}

  Vec point(Bits index) const { return ((1 << bits_) - 1.0 - 2 * to_double(index)) * unit_; }

  // The label of the point that, times `gain`, is nearest to x.
  Bits detect(Vec x, Vec gain) const {
    Vec boundary = gain * ((1 << bits_) * unit_);
    Bits label = sign_bit(x);
    for (int bit = 1; bit < bits_; ++bit) {
      boundary *= 0.5;
      x = abs(x) - boundary;
      label = label << 1 | sign_bit(x);
    }
    return label;
  }

 private:
  int bits_;
  double unit_;  // half the spacing
};

class Pam {
 public:
  explicit Pam(int bits) : axis_(bits, 1) {}

  ComplexVec point(Bits index) const { return {axis_.point(index), Vec{}}; }
  Bits label(Bits index) const { return gray_label(index); }
  Bits detect(ComplexVec z, Vec gain) const { return axis_.detect(z.re, gain); }

 private:
  PamAxis axis_;
};

class Qam {
 public:
  explicit Qam(int bits) : half_(bits / 2), low_((1 << half_) - 1), axis_(half_, 0.5) {}

  ComplexVec point(Bits index) const {
    return {axis_.point(index >> half_), axis_.point(index & low_)};
  }
  Bits label(Bits index) const {
    return gray_label(index >> half_) << half_ | gray_label(index & low_);
  }
  Bits detect(ComplexVec z, Vec gain) const {
    return axis_.detect(z.re, gain) << half_ | axis_.detect(z.im, gain);
  }

 private:
  int half_;
  std::uint64_t low_;
  PamAxis axis_;
};

// Point k lies at the angle pi - (2k + 1) pi / M.
class Psk {
 public:
  explicit Psk(int bits) : bits_(bits) {
    for (int bit = 1; bit < bits; ++bit) {
      cos_[bit] = std::cos(kRadiansPerTurn / (2 << bit));
      sin_[bit] = std::sin(kRadiansPerTurn / (2 << bit));
    }
  }

  ComplexVec point(Bits index) const {
    return phasor((std::uint64_t{1} << 63) - ((2 * index + 1) << (63 - bits_)));
  }
  Bits label(Bits index) const { return gray_label(index); }

  // PamAxis::detect, on the angle.
  Bits detect(ComplexVec z, Vec /*gain*/) const {
    Bits label = sign_bit(z.im);
    for (int bit = 1; bit < bits_; ++bit) {
      z = ComplexVec{z.re, abs(z.im)} * ComplexVec{splat(cos_[bit]), splat(-sin_[bit])};
      label = label << 1 | sign_bit(z.im);
    }
    return label;
  }

 private:
  int bits_;
  std::array<double, kMaxSymbolBits> cos_{}, sin_{};
};

}  // namespace doublehoyt
