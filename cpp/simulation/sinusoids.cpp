#include "simulation/sinusoids.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "numerics/random.hpp"

namespace doublehoyt {
namespace {

using Word = std::uint64_t;
__extension__ typedef unsigned __int128 Wide;

constexpr int kOffsetBits = 44;  // of an offset within the spacing of the angles of arrival

// cos(pi/2 x) for x in [0, 1]. Argument and result have 62 fractional bits.
Word fixed_cosine(Word x) {
  constexpr Word kOne = Word{1} << 62, kHalfPi = 0x6487ed5110b4611a;
  const auto times = [](Word a, Word b) { return static_cast<Word>(Wide{a} * b >> 62); };
  const Word angle = times(x, kHalfPi), square = times(angle, angle);
  Word value = kOne;
#pragma GCC unroll 12
  for (Word k = 24; k > 0; k -= 2)
    value = kOne - std::min(kOne, times(square, value) / (k * k - k));
  return value;
}

// doppler / sample_rate as mantissa * 2^(exponent - 53).
struct Ratio {
  Word mantissa;
  int exponent;
};

Ratio turns_per_sample(double doppler, double sample_rate) {
  int above = 0, below = 0;
  const double quotient = std::frexp(doppler, &above) / std::frexp(sample_rate, &below);
  // Beyond 2^32 turns a sample the aliased frequencies are as good as random. Without the cap the
  // cosine would run out of bits, and every frequency would alias to 0.
  return {static_cast<Word>(std::ldexp(quotient, 53)), std::min(above - below, 32)};
}

// The angle of arrival is pi (n + offset) / count. Its cosine's sign is lost in the random phase.
Word half_step(Ratio ratio, Word n, Word offset, Word count) {
  const Word from_start = (n << kOffsetBits) + offset;
  const Word folded = std::min(from_start, (count << kOffsetBits) - from_start);
  constexpr int kRest = 63 - kOffsetBits;
  const Word quarter_turns = (folded / count << kRest) + (folded % count << kRest) / count;
  const int shift = 53 + 62 - 63 - ratio.exponent;
  if (shift >= 128) return 0;
  return static_cast<Word>(Wide{ratio.mantissa} * fixed_cosine(quarter_turns) >> shift);
}

// Each component takes a random offset in the middle half of its own quarter of (0, 1/2). So no two
// come close, none comes close to its mirror image about 0 or 1/2, and each key has its own.
std::array<Word, kMaxComponents> draw_offsets(Word key) {
  constexpr Word kQuarter = Word{1} << (kOffsetBits - 3);
  std::array<Word, kMaxComponents> offsets{};
  for (Word i = 0; i < kMaxComponents; ++i) {
    offsets[i] = i * kQuarter + kQuarter / 4 + random_word(key, 2 * i) % (kQuarter / 2);
    std::swap(offsets[i], offsets[random_word(key, 2 * i + 1) % (i + 1)]);
  }
  return offsets;
}

void require(bool holds, const char* message) {
  if (!holds) throw std::invalid_argument(message);
}

}  // namespace

std::vector<Sinusoids> draw_sinusoids(const std::vector<Component>& components, double sample_rate,
                                      int count, std::uint64_t key) {
  require(components.size() == 2 || components.size() == 4, "there must be 2 or 4 components");
  require(sample_rate > 0 && std::isfinite(sample_rate), "sample_rate must be positive and finite");
  require(count >= 1 && count <= kMaxSinusoids, "the number of sinusoids is out of range");
  const auto offsets = draw_offsets(random_word(key, 0));
  std::vector<Sinusoids> sets;
  for (const auto& [deviation, doppler] : components) {
    require(deviation >= 0 && std::isfinite(deviation), "a deviation must be finite and >= 0");
    require(doppler >= 0 && std::isfinite(doppler), "a Doppler frequency must be finite and >= 0");
    const Ratio ratio = turns_per_sample(doppler, sample_rate);
    const Word phase_key = random_word(key, 1 + sets.size());
    Sinusoids set{deviation * std::sqrt(2.0 / count), std::vector<Word>(count),
                  std::vector<Word>(count)};
    for (int n = 0; n < count; ++n) {
      set.phases[n] = random_word(phase_key, n);
      set.half_steps[n] = half_step(ratio, n, offsets[sets.size()], count);
    }
    sets.push_back(std::move(set));
  }
  return sets;
}

}  // namespace doublehoyt
