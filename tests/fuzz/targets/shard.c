/* `lfsim merge`, on two shards that a form feed parts. */
#include "../fuzz.h"

#include "../../../sim/cli/lfsim/commands.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static int file_of(const uint8_t *data, size_t size) {
    int file = memfd_create("shard", 0);
    if (file < 0 || write(file, data, size) != (ssize_t)size)
        abort();
    return file;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    const uint8_t *cut = memchr(data, '\f', size);
    size_t first = cut ? (size_t)(cut - data) : size;
    int files[] = {file_of(data, first),
                   file_of(data + first + (cut != NULL), size - first - (cut != NULL))};
    struct word paths[] = {word_of("/proc/self/fd/%d", files[0]),
                           word_of("/proc/self/fd/%d", files[1])};
    struct arguments arguments = {(const char *[]){paths[0].text, paths[1].text}, cut ? 2 : 1,
                                  &(struct given_option){&OPTION_OUTPUT, "/dev/null"}, 1};
    struct error error = {0};
    fuzz_expect_message(COMMAND_MERGE.run(&arguments, &error), &error);
    close(files[0]);
    close(files[1]);
    return 0;
}
