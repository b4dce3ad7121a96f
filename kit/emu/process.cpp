#include "kit/emu/process.h"

#include <unistd.h>

#include <csignal>
#include <future>
#include <system_error>
#include <thread>
#include <utility>

#include "kit/emu/faults.h"
#include "kit/support/diagnostic.h"

namespace kit::emu {

namespace {

constexpr uint64_t thunk_area_size = uint64_t{1} << 20;

/// In a child, for a lock whose holder or waiters are not there.
template <typename Lock>
void renew(Lock& lock) {
  new (&lock) Lock;
}

}  // namespace

Process::Process(const Isa& guest_isa, Options settings)
    : isa(guest_isa),
      options(std::move(settings)),
      own_bindings(options.bindings == nullptr ? std::make_unique<Bindings>() : nullptr),
      bindings(options.bindings == nullptr ? *own_bindings : *options.bindings),
      space(options.claims_low_addresses),
      cache(isa, space, options, [this] { ask_attention_of_all(); }),
      first_thread_(std::make_unique<Thread>(*this)),
      leader_(first_thread_.get()),
      threads_{first_thread_.get()} {}

Process::~Process() {
  end({Status::Signalled, SIGKILL});
  wait_for_end();
  // Its signal handlers refer to the first thread.
  system.reset();
}

Outcome Process::run(std::optional<uint64_t> blocks) {
  first_thread_->run(blocks);
  const std::lock_guard lock(mutex_);
  return outcome_;
}

void Process::wait_for_end() {
  std::unique_lock lock(mutex_);
  has_changed_.wait(lock, [&] { return spawned_count_ == 0; });
  if (!is_ending_.exchange(true)) {
    outcome_ = {Status::Exited, leader_->exit_status.value_or(0)};
  }
}

bool Process::spawn(std::unique_ptr<Thread> thread, const std::function<void(Thread&)>& prepare) {
  std::promise<void> prepared;
  const std::future<void> is_prepared = prepared.get_future();
  {
    const std::lock_guard lock(mutex_);
    try {
      std::thread([this, &prepare, owned = std::move(thread),
                   done = std::move(prepared)]() mutable {
        prepare(*owned);
        done.set_value();
        run_spawned(std::move(owned));
      }).detach();
    } catch (const std::system_error&) {
      return false;
    }
    ++spawned_count_;
  }
  is_prepared.wait();
  return true;
}

void Process::run_spawned(std::unique_ptr<Thread> thread) {
  {
    const std::lock_guard lock(mutex_);
    threads_.push_back(thread.get());
  }
  try {
    thread->run();
  } catch (const std::exception& error) {
    end({Status::Signalled, SIGABRT, error.what()});
  }
  const std::lock_guard lock(mutex_);
  std::erase(threads_, thread.get());
  thread.reset();
  --spawned_count_;
  has_changed_.notify_all();
}

pid_t Process::fork(Thread& caller) {
  space.mutex().lock();
  mutex_.lock();
  const pid_t child = ::fork();
  if (child != 0) {
    mutex_.unlock();
    space.mutex().unlock();
    return child;
  }
  renew(mutex_);
  renew(space.mutex());
  renew(has_changed_);
  leader_ = &caller;
  is_child_ = true;
  threads_ = {&caller};
  spawned_count_ = 0;
  caller.host_id = gettid();
  return 0;
}

void Process::retire(Thread& thread) {
  if (&thread != leader_) {
    return;
  }
  wait_for_end();
  if (is_child_) {
    bindings.report_child_end(outcome_);
    end_like(outcome_);
  }
}

void Process::end(Outcome outcome) {
  const std::lock_guard lock(mutex_);
  if (is_ending_.exchange(true)) {
    return;
  }
  outcome_ = std::move(outcome);
  for (Thread* thread : threads_) {
    thread->cpu.ask_attention();
    if (const pid_t id = thread->host_id; id != 0 && thread != current_thread()) {
      wake_host_thread(id);
    }
  }
}

void Process::ask_attention_of_all() {
  const std::lock_guard lock(mutex_);
  for (Thread* thread : threads_) {
    thread->cpu.ask_attention();
  }
}

uint64_t Process::add_thunk(Service service) {
  const std::span<const uint8_t> code = isa.thunk_code();
  if ((services_.size() + 1) * code.size() > thunk_area_size) {
    fail_unsupported("importing more than " + std::to_string(services_.size()) + " host functions");
  }
  if (thunks_ == 0) {
    thunks_ = space.allocate(thunk_area_size, 0, "[thunks]");
  }
  const uint64_t address = thunks_ + services_.size() * code.size();
  space.protect(page_of(address), page_size, readable | writable);
  space.write(address, code.data(), code.size());
  space.protect(page_of(address), page_size, readable | executable);
  services_.push_back(std::move(service));
  return address;
}

const Process::Service* Process::find_service(uint64_t address) const {
  if (services_.empty()) {
    return nullptr;
  }
  const uint64_t index = (address - thunks_) / isa.thunk_code().size();
  return index < services_.size() ? &services_[index] : nullptr;
}

std::string Process::host_path(const std::string& path) const {
  if (options.sysroot.empty() || !path.starts_with('/') || path == "/") {
    return path;
  }
  const std::string inside = options.sysroot + path;
  return access(inside.c_str(), F_OK) == 0 ? inside : path;
}

}  // namespace kit::emu
