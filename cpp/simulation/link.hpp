// Random symbols through drawn gains and noise into a detector. No error formula is used.
#pragma once

#include <cstdint>
#include <vector>

namespace doublehoyt {

enum class Signalling { kPsk, kQam, kPam, kDpsk, kFsk };

struct SimulatedLink {
  std::vector<double> q;  // of each hop
  Signalling signalling;
  int bits;  // in a symbol
  int branches;
  double snr;  // mean, linear, for a symbol on one branch
};

// Sums over the symbols. The squares give the spread of the bit errors, which come in clusters.
struct LinkErrors {
  std::int64_t symbols = 0;
  std::int64_t bits = 0;
  std::int64_t bits_squared = 0;
};

// The symbols of a run come in frames, each with random numbers of its own.
inline constexpr std::int64_t kFrameSymbols = 4096;

// The errors in `symbols` symbols, from the start of frame `first_frame` of the run with this key.
LinkErrors count_link_errors(const SimulatedLink& link, std::uint64_t key,
                             std::uint64_t first_frame, std::int64_t symbols);

}  // namespace doublehoyt
