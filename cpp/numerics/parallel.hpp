// Runs independent tasks on threads that live for one call. With no pool there is nothing to
// repair after fork() and nothing shared between callers.
#pragma once

#include <cstdint>
#include <functional>

namespace doublehoyt {

// The threads that a call from this thread may use.
int thread_count();
void set_thread_count(int count);

// Caps the threads of calls made from this thread alone (0 lifts the cap). Returns the old cap.
int set_local_thread_limit(int limit);

// `check` is called about every 50 ms on the thread that started the work, and throws to stop it.
void set_interrupt_check(void (*check)());

// Throws if the work was interrupted or another task failed. It runs between tasks; a task that
// takes more than some milliseconds also calls it itself.
void check_interrupt();

// The threads worth using for `count` tasks that cost roughly `nanoseconds` in all. It is 1 for a
// small job, and within a job that is already threaded.
int workers_for(std::int64_t count, double nanoseconds);

// Calls task(index, worker) for each index below `count`, with worker < workers; worker 0 is the
// calling thread. The first exception stops the job and is rethrown to the caller.
void parallel_for(std::int64_t count, int workers,
                  const std::function<void(std::int64_t index, int worker)>& task);

}  // namespace doublehoyt
