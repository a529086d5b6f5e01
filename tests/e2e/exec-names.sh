#!/usr/bin/env bash
# `lfsim exec` names the user's lines and variables, with whatever debugging information there is.
# shellcheck source=tests/support/programs.sh
source "$SOURCE/tests/support/programs.sh"

names_the_lock=".sites[0] | .file == \"situations.c\" and .line == $(marked lock) and .function == \"update\"
    and .kind == \"lock\" and .within == \"pthread_mutex_lock\" and .released_at.line == $(marked unlock)"
build=(-O2 -g -pthread situations.c -o)
clang "${build[@]}" by-clang
cc -static "${build[@]}" static
cc -Wl,--build-id=none "${build[@]}" separate
objcopy --only-keep-debug separate separate.debug
objcopy --strip-all --add-gnu-debuglink=separate.debug separate
for program in situations by-clang static separate; do
    answer -- ./$program mutex 8 200 | holds "($names_the_lock) and .lines[0].name == \"mutex\""
done
says "It is held until the unlock at situations.c:$(marked unlock)" < <(jq .answer answer.json)
answer -- ./situations heap 8 500 | holds ".sites[0].line == $(marked update) and .sites[0].kind == \"rmw\"
    and .lines[0].name == \"allocated at situations.c:$(marked allocation)\""
answer -- ./situations fields 2 2000 | holds '.lines[0].members == "stats.hits, stats.limit"'
answer -- ./situations heap-timed 2 20000 | holds ".answer
    | test(\"single sleep at situations.c:$(marked timer), in main. Another .* at situations.c:$(marked update)\")"

# Another program's debugging file is not believed.
objcopy --only-keep-debug by-clang separate.debug
answer -- ./separate mutex 8 200 |
    holds '.sites[0] | .file == "separate" and .line == 0 and (.function | test("^0x")) and .kind == "lock"'
strip --strip-debug situations
answer -- ./situations mutex 8 200 |
    holds '.lines[0].name == "mutex" and (.sites[0] | .line == 0 and .function == "update")'
says "build situations with -g" <stderr.txt

cat >template.cpp <<'END'
#include <atomic>
#include <thread>
namespace shop {
template <class T> struct Counter {
    std::atomic<T> sold;
    __attribute__((noinline)) void add() { sold++; }
};
alignas(128) Counter<long> counter;
}
int main() {
    auto run = [] { for (int i = 0; i < 5000; i++) shop::counter.add(); };
    std::thread other(run);
    run();
    other.join();
}
END
c++ -O1 -g -pthread template.cpp -o template
answer -- ./template | holds '.lines[0].members == "counter.sold"
    and (.sites[0] | .file == "template.cpp" and .line == 6 and .function == "shop::Counter::add")'

# Memory at the addresses of a library that has been unloaded is not named after it.
echo 'char gone[1 << 20];' | cc -shared -fPIC -xc - -o gone.so
cat >unload.c <<'END'
#include <dlfcn.h>
#include <pthread.h>
#include <stdint.h>
#include <sys/mman.h>
static void *add(void *word) {
    for (int i = 0; i < 5000; i++)
        ++*(_Atomic int *)word;
    return NULL;
}
int main(void) {
    void *library = dlopen("./gone.so", RTLD_NOW);
    uintptr_t page = ((uintptr_t)dlsym(library, "gone") + 8192) / 4096 * 4096;
    dlclose(library);
    void *word = mmap((void *)page, 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    pthread_t other;
    pthread_create(&other, NULL, add, word);
    add(word);
    return pthread_join(other, NULL);
}
END
cc -O1 -g -pthread unload.c -o unload
answer -- ./unload | holds '.lines[0].name == "allocated at unload.c:14"'

command -v rustc >/dev/null || exit 0
cat >tally.rs <<'END'
use std::sync::Mutex;
static TOTAL: Mutex<u64> = Mutex::new(0);
#[inline(never)]
fn add() {
    *TOTAL.lock().unwrap() += 1;
}
fn main() {
    let all: Vec<_> = (0..4).map(|_| std::thread::spawn(|| (0..3000).for_each(|_| add()))).collect();
    all.into_iter().for_each(|it| it.join().unwrap());
}
END
rustc -O -g tally.rs
answer -- ./tally | holds '(.lines[0].name | contains("TOTAL"))
    and (.sites[0] | .file == "tally.rs" and .line == 5 and .function == "tally::add" and .kind == "lock")'
