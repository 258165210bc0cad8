// Products of small matrices, whose sums always run in the same order. A BLAS does not promise
// that.
#pragma once

#include <cstddef>
#include <memory>

#include "numerics/simd.hpp"

namespace doublehoyt {

// The patch of a product whose sums stay in registers.
inline constexpr int kPatchRows = kLanes == 8 ? 8 : 4;
inline constexpr int kPatchColumns = 2 * kLanes;

// Doubles that start on a cache line and are not initialised.
class AlignedArray {
 public:
  explicit AlignedArray(std::size_t size = 0) : storage_(new double[size + kLine / 8]) {
    void* start = storage_.get();
    std::size_t space = 8 * size + kLine;
    data_ = static_cast<double*>(std::align(kLine, 8 * size, start, space));
  }

  double* data() { return data_; }
  const double* data() const { return data_; }

 private:
  static constexpr std::size_t kLine = 64;
  std::unique_ptr<double[]> storage_;
  double* data_;
};

template <class Number>
struct Rows {
  Number* first;
  std::ptrdiff_t stride;

  Number* operator[](std::ptrdiff_t row) const { return first + row * stride; }
  Rows from(std::ptrdiff_t row, std::ptrdiff_t column) const {
    return {(*this)[row] + column, stride};
  }
};

// out[i][j] = sum over k < depth of a[k][i] b[k][j], for i < Height and j < kPatchColumns.
template <int Height>
[[gnu::always_inline]] inline void multiply_patch(Rows<const double> a, Rows<const double> b,
                                                  int depth, Rows<double> out) {
  Vec left[Height], right[Height];
#pragma GCC unroll 8
  for (int i = 0; i < Height; ++i) left[i] = right[i] = Vec{};
  for (int k = 0; k < depth; ++k) {
    const Vec b_left = load(b[k]), b_right = load(b[k] + kLanes);
#pragma GCC unroll 8
    for (int i = 0; i < Height; ++i) {
      const Vec factor = splat(a[k][i]);
      left[i] += factor * b_left;
      right[i] += factor * b_right;
    }
  }
#pragma GCC unroll 8
  for (int i = 0; i < Height; ++i) {
    store(out[i], left[i]);
    store(out[i] + kLanes, right[i]);
  }
}

// The same for any height.
template <int Height = kPatchRows>
inline void multiply_strip(Rows<const double> a, Rows<const double> b, int depth, int height,
                           Rows<double> out) {
  int row = 0;
  for (; row + Height <= height; row += Height)
    multiply_patch<Height>(a.from(0, row), b, depth, out.from(row, 0));
  if constexpr (Height > 1) {
    if (row < height)
      multiply_strip<Height - 1>(a.from(0, row), b, depth, height - row, out.from(row, 0));
  }
}

}  // namespace doublehoyt
