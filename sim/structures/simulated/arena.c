/* The arenas of the simulated build. A page takes no real memory until it is touched. */
#include "../harness/arena.h"

#include <sys/mman.h>

void *arena_new(size_t bytes) {
    void *pages = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return pages == MAP_FAILED ? NULL : pages;
}

/* The arenas last as long as the run's process. */
void arena_free(void *arena) {
    (void)arena;
}
