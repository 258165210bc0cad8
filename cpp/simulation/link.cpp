#include "simulation/link.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "numerics/parallel.hpp"
#include "numerics/random.hpp"
#include "simulation/constellation.hpp"

namespace doublehoyt {
namespace {

constexpr int kBatch = 16;  // vectors of symbols that pass through each stage together
constexpr int kMaxBranches = 64;

using Samples = ComplexVec[kBatch];
using Labels = Bits[kBatch];

// Draws gains of unit mean power, and adds noise to what passes through them.
class Medium {
 public:
  explicit Medium(const SimulatedLink& link)
      // Neither exceeds 1, so that an SNR of 0 or infinity is no special case.
      : signal_(std::min(1.0, std::sqrt(link.snr))),
        noise_(std::min(1.0, 1 / std::sqrt(link.snr))) {
    for (const double q : link.q) {
      const double x = std::sqrt(2 / (1 + q * q));
      hops_.push_back({x, q * x});
    }
  }

  // The factor of the signal in what is received.
  double signal() const { return signal_; }

  void draw_gains(RandomStreams& random, Samples& gains) const {
    for (std::size_t hop = 0; hop < hops_.size(); ++hop) {
      Samples draws;
      random.gaussians(draws);
      for (int i = 0; i < kBatch; ++i) {
        const ComplexVec gain{hops_[hop].x * draws[i].re, hops_[hop].y * draws[i].im};
        gains[i] = hop == 0 ? gain : gains[i] * gain;
      }
    }
  }

  void receive(RandomStreams& random, const Samples& gains, const Samples& sent,
               Samples& received) const {
    random.gaussians(received);
    for (int i = 0; i < kBatch; ++i) {
      const ComplexVec faded = gains[i] * sent[i];
      received[i] = {signal_ * faded.re + noise_ * received[i].re,
                     signal_ * faded.im + noise_ * received[i].im};
    }
  }

 private:
  struct Deviations {
    double x, y;
  };
  std::vector<Deviations> hops_;
  double signal_, noise_;
};

// Each modem sends a batch of random symbols, and marks the bits that arrive wrong.

// Maximal-ratio combining with known gains.
template <class Constellation>
struct CoherentModem {
  Constellation constellation;
  int bits, branches;

  void operator()(const Medium& medium, RandomStreams& random, Labels& wrong) const {
    Samples sent, gains, received, combined;
    Vec power[kBatch];
    for (int i = 0; i < kBatch; ++i) {
      const Bits index = random.bits() >> (64 - bits);
      sent[i] = constellation.point(index);
      wrong[i] = constellation.label(index);
      combined[i] = {Vec{}, Vec{}};
      power[i] = Vec{};
    }
    for (int branch = 0; branch < branches; ++branch) {
      medium.draw_gains(random, gains);
      medium.receive(random, gains, sent, received);
      for (int i = 0; i < kBatch; ++i) {
        const ComplexVec matched = ComplexVec{gains[i].re, -gains[i].im} * received[i];
        combined[i] = {combined[i].re + matched.re, combined[i].im + matched.im};
        power[i] += norm(gains[i]);
      }
    }
    for (int i = 0; i < kBatch; ++i)
      wrong[i] ^= constellation.detect(combined[i], medium.signal() * power[i]);
  }
};

// One bit in two samples that share a gain: two successive symbols of DBPSK, or two tones of BFSK.
struct NoncoherentModem {
  bool is_differential;

  void operator()(const Medium& medium, RandomStreams& random, Labels& wrong) const {
    Samples sent[2], gains, received[2];
    for (int i = 0; i < kBatch; ++i) {
      wrong[i] = random.bits() >> 63;
      const Vec bit = to_double(wrong[i]);
      sent[0][i] = {is_differential ? splat(1) : 1 - bit, Vec{}};
      sent[1][i] = {is_differential ? 1 - 2 * bit : bit, Vec{}};
    }
    medium.draw_gains(random, gains);
    for (int k = 0; k < 2; ++k) medium.receive(random, gains, sent[k], received[k]);
    for (int i = 0; i < kBatch; ++i) {
      const ComplexVec a = received[0][i], b = received[1][i];
      wrong[i] ^= sign_bit(is_differential ? a.re * b.re + a.im * b.im : norm(a) - norm(b));
    }
  }
};

// Of the lowest 16 bits.
Bits count_ones(Bits x) {
  x -= (x >> 1) & 0x5555;
  x = (x & 0x3333) + ((x >> 2) & 0x3333);
  x = (x + (x >> 4)) & 0x0f0f;
  return (x + (x >> 8)) & 0x1f;
}

// Symbol k of a frame comes from stream k mod kMaxLanes, so every vector path sends the same ones.
template <class Modem>
void run_frame(const Modem& modem, const Medium& medium, std::uint64_t key, std::uint64_t frame,
               int symbols, LinkErrors& errors) {
  Vec wrong_symbols{}, wrong_bits{}, squares{};
  for (int stream = 0; stream < kMaxLanes; stream += kLanes) {
    RandomStreams random(key, frame * kMaxLanes + stream);
    for (int first = stream; first < symbols; first += kBatch * kMaxLanes) {
      Labels wrong;
      modem(medium, random, wrong);
      for (int i = 0; i < kBatch; ++i) {
        const Vec remaining = splat(symbols - first - i * kMaxLanes);
        const Vec count = lane_index() < remaining ? to_double(count_ones(wrong[i])) : Vec{};
        wrong_symbols += min(count, splat(1));
        wrong_bits += count;
        squares += count * count;
      }
    }
  }
  errors.symbols += static_cast<std::int64_t>(sum(wrong_symbols));
  errors.bits += static_cast<std::int64_t>(sum(wrong_bits));
  errors.bits_squared += static_cast<std::int64_t>(sum(squares));
}

void check(const SimulatedLink& link, std::int64_t symbols) {
  const auto is_q = [](double q) { return q >= 0 && q <= 1; };
  if (link.q.empty() || link.q.size() > 2 || !std::all_of(link.q.begin(), link.q.end(), is_q))
    throw std::invalid_argument("there must be one or two q, between 0 and 1");
  const bool binary = link.signalling == Signalling::kDpsk || link.signalling == Signalling::kFsk;
  if (link.bits < 1 || link.bits > (binary ? 1 : kMaxSymbolBits) ||
      (link.signalling == Signalling::kQam && link.bits % 2 != 0))
    throw std::invalid_argument("the modulation cannot have this many bits in a symbol");
  if (link.branches < 1 || link.branches > (binary ? 1 : kMaxBranches))
    throw std::invalid_argument("the modulation cannot have this many branches");
  if (!(link.snr >= 0)) throw std::invalid_argument("the SNR must be at least 0");
  if (symbols < 0 || symbols > std::int64_t{1} << 52)
    throw std::invalid_argument("symbols must be from 0 to 2**52");
}

}  // namespace

LinkErrors count_link_errors(const SimulatedLink& link, std::uint64_t key,
                             std::uint64_t first_frame, std::int64_t symbols) {
  check(link, symbols);
  const Medium medium(link);
  const std::int64_t frames = (symbols + kFrameSymbols - 1) / kFrameSymbols;
  const int workers =
      workers_for(frames, 60.0 / kLanes * link.branches * static_cast<double>(symbols));
  std::vector<LinkErrors> shares(workers);
  const auto run = [&](const auto& modem) {
    parallel_for(frames, workers, [&](std::int64_t frame, int worker) {
      const auto size = static_cast<int>(std::min(kFrameSymbols, symbols - frame * kFrameSymbols));
      run_frame(modem, medium, key, first_frame + frame, size, shares[worker]);
    });
  };
  switch (link.signalling) {
    case Signalling::kPsk:
      run(CoherentModem<Psk>{Psk(link.bits), link.bits, link.branches});
      break;
    case Signalling::kQam:
      run(CoherentModem<Qam>{Qam(link.bits), link.bits, link.branches});
      break;
    case Signalling::kPam:
      run(CoherentModem<Pam>{Pam(link.bits), link.bits, link.branches});
      break;
    case Signalling::kDpsk:
    case Signalling::kFsk:
      run(NoncoherentModem{link.signalling == Signalling::kDpsk});
      break;
  }
  LinkErrors total;
  for (const LinkErrors& share : shares) {
    total.symbols += share.symbols;
    total.bits += share.bits;
    total.bits_squared += share.bits_squared;
  }
  return total;
}

}  // namespace doublehoyt
