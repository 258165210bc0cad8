#include "numerics/parallel.hpp"

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

namespace doublehoyt {
namespace {

using Clock = std::chrono::steady_clock;

constexpr auto kPollInterval = std::chrono::milliseconds(50);
constexpr double kNanosecondsPerThread = 250e3;  // several times the cost of starting one

struct Job {
  std::atomic<std::int64_t> next{0};
  std::atomic<bool> failed{false};
  std::exception_ptr error;
  std::mutex mutex;
  std::condition_variable progress;
  std::size_t finished_threads = 0;
};

struct Abandoned {};  // unwinds a task whose job has failed elsewhere

std::atomic<int> global_threads{1};
std::atomic<void (*)()> interrupt_check{nullptr};
thread_local int local_limit = 0;
thread_local Job* current_job = nullptr;
thread_local bool is_spawned = false;
thread_local Clock::time_point next_poll;

// Runs `action` as a part of `job`, which keeps its first exception.
template <class Action>
void within(Job& job, const Action& action) {
  Job* const outer = std::exchange(current_job, &job);
  try {
    action();
  } catch (...) {
    if (!job.failed.exchange(true)) job.error = std::current_exception();
  }
  current_job = outer;
}

// Only the calling thread can see an interrupt, so it keeps looking while the others finish.
void await(Job& job, std::size_t threads) {
  for (;; check_interrupt()) {
    std::unique_lock lock(job.mutex);
    const auto all_done = [&] { return job.finished_threads == threads; };
    if (job.progress.wait_for(lock, kPollInterval, all_done)) return;
  }
}

}  // namespace

int thread_count() {
  const int count = global_threads.load();
  return local_limit > 0 ? std::min(count, local_limit) : count;
}

void set_thread_count(int count) { global_threads = std::max(count, 1); }

int set_local_thread_limit(int limit) { return std::exchange(local_limit, limit); }

void set_interrupt_check(void (*check)()) { interrupt_check = check; }

void check_interrupt() {
  if (current_job && current_job->failed.load(std::memory_order_relaxed)) throw Abandoned{};
  if (is_spawned) return;
  const auto now = Clock::now();
  if (now < next_poll) return;
  next_poll = now + kPollInterval;
  if (const auto check = interrupt_check.load()) check();
}

int workers_for(std::int64_t count, double nanoseconds) {
  if (current_job) return 1;
  const double useful = std::min(static_cast<double>(count), nanoseconds / kNanosecondsPerThread);
  return static_cast<int>(std::clamp(useful, 1.0, static_cast<double>(thread_count())));
}

void parallel_for(std::int64_t count, int workers,
                  const std::function<void(std::int64_t, int)>& task) {
  if (workers <= 1) {
    for (std::int64_t index = 0; index < count; ++index) {
      if (index > 0) check_interrupt();
      task(index, 0);
    }
    return;
  }
  Job job;
  const auto take_tasks = [&](int worker) {
    for (std::int64_t index; (index = job.next.fetch_add(1)) < count;) {
      check_interrupt();
      task(index, worker);
    }
  };
  std::vector<std::thread> threads;
  threads.reserve(workers - 1);
  try {
    for (int worker = 1; worker < workers; ++worker) {
      threads.emplace_back([&, worker] {
        is_spawned = true;
        within(job, [&] { take_tasks(worker); });
        const std::lock_guard lock(job.mutex);
        ++job.finished_threads;
        job.progress.notify_one();
      });
    }
  } catch (const std::system_error&) {
    // The system has no more threads to give: those that started do all the work.
  }
  within(job, [&] {
    take_tasks(0);
    await(job, threads.size());
  });
  for (auto& thread : threads) thread.join();
  if (job.error) std::rethrow_exception(job.error);
}

}  // namespace doublehoyt
