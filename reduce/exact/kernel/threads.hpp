// Long work runs without Python's lock, so that several threads can be in the kernel at once.
#pragma once
#include <nanobind/nanobind.h>

#include <atomic>
#include <chrono>

#include "modular.hpp"

struct Cancelled : std::runtime_error {
  Cancelled() : std::runtime_error("another thread has cancelled this work") {}
};

// Signals reach only Python's main thread. This is how that thread stops the others.
class Cancellation {
 public:
  void cancel() { is_cancelled_ = true; }
  // From now on the calling thread obeys this object, which must outlive it.
  void obey() const { obeyed_ = this; }

  static bool is_obeyed() { return obeyed_; }
  static void check() {
    if (obeyed_ && obeyed_->is_cancelled_) throw Cancelled();
  }

 private:
  std::atomic<bool> is_cancelled_{false};
  static inline thread_local const Cancellation* obeyed_ = nullptr;
};

// While one of these lives, its thread must touch no Python object.
class Unlocked {
 public:
  Unlocked() { Cancellation::check(), unlock(); }
  ~Unlocked() { lock(); }
  Unlocked(const Unlocked&) = delete;

  // Runs Python's signal handlers, and throws what they raise. They need the lock, which may mean a wait.
  static void run_signal_handlers() {
    Unlocked* const own = current_;
    if (own && Clock::now() < own->since_ + PAUSE) return;
    if (own) own->lock();
    const bool has_raised = PyErr_CheckSignals();
    const auto error = has_raised ? std::make_exception_ptr(nanobind::python_error()) : nullptr;
    if (own) own->unlock();
    if (error) std::rethrow_exception(error);
  }

 private:
  using Clock = std::chrono::steady_clock;
  // A longer pause between two looks at the signals spares waits for the lock, and delays Ctrl-C.
  static constexpr std::chrono::milliseconds PAUSE{20};
  static inline thread_local Unlocked* current_ = nullptr;
  PyThreadState* state_;
  Clock::time_point since_;

  void unlock() { state_ = PyEval_SaveThread(), since_ = Clock::now(), current_ = this; }
  void lock() { current_ = nullptr, PyEval_RestoreThread(state_); }
};

// work(), without the lock.
template <class Work>
auto unlocked(Work work) {
  const Unlocked guard;
  return work();
}

// work(0), work(1), …, without the lock. One call for many items spares the threads a contest for it.
template <class Work>
auto unlocked_for_each(size_t count, Work work) {
  const Unlocked guard;
  std::vector<decltype(work(0))> results;
  results.reserve(count);
  for (size_t i = 0; i < count; ++i, tick()) results.push_back(work(i));
  return results;
}
