// Correct C++, of which the parameter "case" chooses one operation. Each adds 1 to `count`.
#include <atomic>
#include <cassert>
#include <chrono>
#include <condition_variable>
#include <lfsim/workload.h>
#include <map>
#include <memory>
#include <mutex>
#include <random>
#include <shared_mutex>
#include <stdexcept>
#include <string>
#include <thread>
#include <vector>

using namespace std::chrono_literals;

static std::atomic<int64_t> count;
static std::mutex mutex;

static void containers(int thread) {
    static std::map<int, std::vector<std::string>> map;
    std::lock_guard<std::mutex> guard(mutex);
    map[thread % 3].push_back(std::string(40, 'a') + std::to_string(thread)); // containers
    map.erase((thread + 1) % 3);
    count.store(count.load() + 1);
}

static void random_numbers(int) {
    thread_local std::mt19937 generator{std::random_device{}()};
    for (unsigned i = generator() % 8; i > 0; i--)
        lfsim_critical_work();
    count++;
}

struct Tally {
    int64_t own = 0;
    std::thread::id id = std::this_thread::get_id();
    ~Tally() {
        count += own;
    }
};

static void thread_local_objects(int) {
    thread_local Tally tally;
    assert(tally.id == std::this_thread::get_id());
    tally.own++;
}

static int fail_twice(int &calls) {
    lfsim_critical_work();
    if (++calls <= 2)
        throw std::runtime_error("not yet");
    return calls;
}

static void initialise_once(int) {
    static std::once_flag flag;
    static int static_calls, once_calls;
    try {
        static int value = fail_twice(static_calls);
        std::call_once(flag, fail_twice, once_calls);
        assert(value == 3 && once_calls == 3);
    } catch (const std::runtime_error &) {
    }
    count++;
}

static void exceptions(int thread) {
    try {
        try {
            throw thread;
        } catch (...) {
            count++;
            throw;
        }
    } catch (int thrown) {
        assert(thrown == thread);
    }
}

static void shared_pointers(int) {
    static std::atomic<std::shared_ptr<int>> current{std::make_shared<int>(7)};
    std::shared_ptr<int> seen = current.exchange(std::make_shared<int>(7));
    assert(*seen == 7 && *current.load() == 7);
    count++;
}

static void readers_and_writers(int thread) {
    static std::shared_timed_mutex shared;
    static int first, second;
    if (thread % 2 && shared.try_lock_for(1us)) {
        first++;
        lfsim_critical_work();
        second++;
        shared.unlock();
    }
    std::shared_lock<std::shared_timed_mutex> guard(shared);
    assert(first == second);
    count++;
}

static void atomic_wait(int) {
    static std::atomic<int> locked;
    while (locked.exchange(1))
        locked.wait(1);
    int64_t seen = count;
    std::this_thread::sleep_for(1us);
    count = seen + 1;
    locked = 0;
    locked.notify_one();
}

static void timed_waits(int) {
    static std::condition_variable never;
    auto start = std::chrono::steady_clock::now();
    std::unique_lock<std::mutex> guard(mutex);
    assert(!never.wait_for(guard, 1ms, [] { return false; }));
    std::this_thread::yield();
    assert(std::chrono::steady_clock::now() - start >= 1ms);
    count++;
}

// These two are faulty. They are here since C++ is slow to compile.
static void uncaught_exception(int thread) {
    count += std::vector<int>(2, 1).at(thread); // uncaught_exception
}

static void lock_twice(int) {
    std::lock_guard<std::mutex> guard(mutex), again(mutex); // lock_twice
}

static void (*const CASES[])(int) = {containers,          random_numbers, thread_local_objects,
                                     initialise_once,     exceptions,     shared_pointers,
                                     readers_and_writers, atomic_wait,    timed_waits,
                                     uncaught_exception,  lock_twice};

void lfsim_operation(int thread) {
    CASES[static_cast<int>(lfsim_parameter("case", 0))](thread);
}

bool lfsim_check(int64_t operations) {
    return count == operations;
}
