// Copies of one std::shared_ptr: take a reference, parallel work, drop it.
#include <lfsim/workload.h>
#include <memory>

static std::shared_ptr<long> original = std::make_shared<long>(1);

void lfsim_operation(int) {
    std::shared_ptr<long> copy = original;
    lfsim_parallel_work();
}

bool lfsim_check(int64_t) {
    return original.use_count() == 1;
}
