// The serialized memory as a SystemC model, for comparison: rc = cc = 100, cw = 300, exponential
// pw. It is written for speed: method processes, the fewest events, tabulated draws, no statistics.
// Usage: bench_systemc THREADS MEAN_PW ATTEMPTS. Prints attempts per second and failures per
// success.
#include <array>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <memory>
#include <systemc>
#include <vector>

namespace {

constexpr uint64_t READ_AND_WORK = 400, CAS = 100;
constexpr int TABLE_BITS = 12;

struct World {
    std::array<uint64_t, 1 << TABLE_BITS> work{};
    uint64_t random = 1, line_free = 0, successes = 0, attempts_left = 0;
};

uint64_t parallel_work(World &world) {
    world.random = world.random * 6364136223846793005U + 1442695040888963407U;
    return world.work[world.random >> (64 - TABLE_BITS)];
}

class Core : sc_core::sc_module {
  public:
    SC_HAS_PROCESS(Core);
    Core(const sc_core::sc_module_name &name, World &shared) : sc_module(name), world(shared) {
        SC_METHOD(wake);
    }

  private:
    World &world;
    bool started = false, has_read = false;
    uint64_t expected = 0;

    // Acts, and returns how long after the line is next free it acts again.
    uint64_t act(uint64_t granted) {
        if (!has_read) {
            has_read = true;
            expected = world.successes;
            return READ_AND_WORK;
        }
        if (--world.attempts_left == 0)
            sc_core::sc_stop();
        world.line_free = granted + CAS;
        if (expected != world.successes) {
            expected = world.successes;
            return CAS + READ_AND_WORK;
        }
        world.successes++;
        has_read = false;
        return CAS + parallel_work(world);
    }

    void wake() {
        uint64_t now = sc_core::sc_time_stamp().value(), granted = std::max(now, world.line_free);
        next_trigger(sc_core::sc_time::from_value(started ? granted - now + act(granted)
                                                          : parallel_work(world)));
        started = true;
    }
};

} // namespace

int sc_main(int argc, char **argv) {
    if (argc != 4)
        return 2;
    World world;
    for (size_t i = 0; i < world.work.size(); i++)
        world.work[i] = static_cast<uint64_t>(
            -std::stod(argv[2]) * std::log1p(-(static_cast<double>(i) + 0.5) / (1 << TABLE_BITS)));
    double attempts = std::stod(argv[3]);
    world.attempts_left = static_cast<uint64_t>(attempts);
    std::vector<std::unique_ptr<Core>> cores(std::stoul(argv[1]));
    for (auto &core : cores)
        core = std::make_unique<Core>(sc_core::sc_gen_unique_name("core"), world);
    auto began = std::chrono::steady_clock::now();
    sc_core::sc_start();
    std::chrono::duration<double> took = std::chrono::steady_clock::now() - began;
    std::printf("%.0f %.3f\n", attempts / took.count(),
                attempts / static_cast<double>(world.successes) - 1);
    return 0;
}
