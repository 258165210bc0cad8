#include "simulation/waveform.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <optional>
#include <stdexcept>
#include <utility>

#include "numerics/parallel.hpp"
#include "simulation/tiles.hpp"

namespace doublehoyt {
namespace {

// A generating task is short, to balance the threads. A measuring one computes an extra tile.
constexpr double kGenerateTaskNanoseconds = 200e3;
constexpr std::int64_t kMeasureTaskTiles = 128;

// The last tile of which a call took only a part. The next short call will probably need it.
class PartialTile {
 public:
  explicit PartialTile(const Tiles& tiles)
      : tiles_(tiles), workspace_(tiles.workspace()), values_(2 * tiles.length()) {}

  AlignedArray& workspace() { return workspace_; }

  // The samples lie within one tile.
  template <class Real>
  void copy(std::uint64_t start, std::int64_t count, std::complex<Real>* out) {
    if (count == 0) return;
    const std::uint64_t tile = start / tiles_.length();
    if (tile != tile_)
      tiles_.gains(tile, workspace_, reinterpret_cast<std::complex<double>*>(values_.data()));
    tile_ = tile;
    const double* const from = values_.data() + 2 * (start - tile * tiles_.length());
    std::transform(from, from + 2 * count, reinterpret_cast<Real*>(out),
                   [](double value) { return static_cast<Real>(value); });
  }

 private:
  const Tiles& tiles_;
  AlignedArray workspace_, values_;
  std::optional<std::uint64_t> tile_;
};

// A power of two that brings the gains near 1, so that their squares stay in range.
double unit_scale(const std::vector<Component>& components) {
  int total = 0;
  for (std::size_t x = 0; x < components.size(); x += 2) {
    int exponent = 0;
    std::frexp(components[x].deviation, &exponent);
    total += exponent;
  }
  return std::ldexp(1.0, std::clamp(-total, -1022, 1023));
}

void check_range(std::uint64_t start, std::int64_t count) {
  constexpr std::uint64_t kEnd = std::uint64_t{1} << 63;
  if (count < 0 || start > kEnd || static_cast<std::uint64_t>(count) > kEnd - start)
    throw std::invalid_argument("the samples must lie between index 0 and index 2**63");
}

}  // namespace

struct Waveform::State {
  State(std::vector<Sinusoids> sets, double unit) : tiles(std::move(sets)), scale(unit) {}
  ~State() { delete spare.load(); }

  // A call owns the cache while it runs, and a call that finds it gone makes another. With no
  // lock, neither a fork nor a signal handler can deadlock.
  std::unique_ptr<PartialTile> borrow() {
    std::unique_ptr<PartialTile> partial(spare.exchange(nullptr));
    return partial ? std::move(partial) : std::make_unique<PartialTile>(tiles);
  }
  void give_back(std::unique_ptr<PartialTile> partial) { delete spare.exchange(partial.release()); }

  const Tiles tiles;
  const double scale;
  std::atomic<PartialTile*> spare{nullptr};
};

Waveform::Waveform(const std::vector<Component>& components, double sample_rate, int sinusoids,
                   std::uint64_t key)
    : state_(std::make_unique<State>(draw_sinusoids(components, sample_rate, sinusoids, key),
                                     unit_scale(components))) {}

Waveform::~Waveform() = default;

template <class Real>
void Waveform::generate(std::uint64_t start, std::int64_t count, std::complex<Real>* out) const {
  check_range(start, count);
  const Tiles& tiles = state_->tiles;
  const std::int64_t length = tiles.length();
  const std::int64_t head = std::min<std::int64_t>(count, (0 - start) % length);
  const std::int64_t whole = (count - head) / length, tail_start = head + whole * length;
  auto partial = state_->borrow();
  partial->copy(start, head, out);
  if (whole > 0) {
    const double cost = tiles.nanoseconds_per_tile();
    const auto per_task = static_cast<std::int64_t>(std::ceil(kGenerateTaskNanoseconds / cost));
    const std::int64_t tasks = (whole + per_task - 1) / per_task;
    const int workers = workers_for(tasks, static_cast<double>(whole) * cost);
    std::vector<AlignedArray> others;
    for (int worker = 1; worker < workers; ++worker) others.push_back(tiles.workspace());
    const std::uint64_t first_tile = (start + head) / length;
    parallel_for(tasks, workers, [&](std::int64_t task, int worker) {
      AlignedArray& workspace = worker == 0 ? partial->workspace() : others[worker - 1];
      for (std::int64_t i = task * per_task; i < std::min(whole, (task + 1) * per_task); ++i)
        tiles.gains(first_tile + i, workspace, out + head + i * length);
    });
  }
  partial->copy(start + tail_start, count - tail_start, out + tail_start);
  state_->give_back(std::move(partial));
}

template void Waveform::generate(std::uint64_t, std::int64_t, std::complex<double>*) const;
template void Waveform::generate(std::uint64_t, std::int64_t, std::complex<float>*) const;

LevelCounts Waveform::measure(std::uint64_t start, std::int64_t count,
                              std::vector<double> levels) const {
  check_range(start, count);
  const Tiles& tiles = state_->tiles;
  const double scale = state_->scale;
  for (double& level : levels) level = level < 0 ? -1 : (scale * level) * (scale * level);
  const std::uint64_t length = tiles.length(), end = start + count;
  const std::uint64_t task_length = kMeasureTaskTiles * length;
  const auto tasks = static_cast<std::int64_t>((count + task_length - 1) / task_length);
  const int workers =
      workers_for(tasks, tiles.nanoseconds_per_tile() * static_cast<double>(count / length));

  struct Worker {
    LevelCounter counter;
    AlignedArray workspace, powers;
  };
  std::vector<Worker> team;
  for (int worker = 0; worker < workers; ++worker)
    team.push_back({LevelCounter(levels), tiles.workspace(), AlignedArray(length)});

  parallel_for(tasks, workers, [&](std::int64_t task, int worker) {
    auto& [counter, workspace, powers] = team[worker];
    const std::uint64_t first = start + task * task_length;
    const std::uint64_t stop = std::min(end, first + task_length);
    double previous = HUGE_VAL;  // from which no step rises
    // A task also takes the step that leads out of its last sample.
    for (std::uint64_t index = first; index <= stop && index < end;) {
      check_interrupt();
      const std::uint64_t offset = index % length, size = std::min(length - offset, stop - index);
      tiles.powers(index / length, workspace, scale, powers.data());
      const double* const run = powers.data() + offset;
      counter.add_step(previous, run[0]);
      if (size == 0) break;
      counter.add_run(run, static_cast<std::int64_t>(size));
      previous = run[size - 1];
      index += size;
    }
  });
  for (int worker = 1; worker < workers; ++worker) team[0].counter.merge(team[worker].counter);
  return team[0].counter.counts();
}

}  // namespace doublehoyt
