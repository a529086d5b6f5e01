#include "thread_data.h"
#include "redirection.h"

#include <pthread.h>
#include <stdlib.h>

enum { MOST_KEYS = 128, DESTRUCTOR_ROUNDS = 4 };

struct exit_hook {
    void (*function)(void *);
    void *argument;
    struct exit_hook *earlier;
};

struct thread_data {
    void (*key_destructors[MOST_KEYS])(void *);
    unsigned key_count;
    struct own_data {
        void *values[MOST_KEYS];
        struct exit_hook *latest_hook;
    } threads[];
};

void thread_data_start(void) {
    runtime.thread_data = allocate(1, sizeof *runtime.thread_data +
                                          (size_t)runtime.thread_count * sizeof(struct own_data));
}

static struct own_data *own_data(void) {
    return &runtime.thread_data->threads[runtime.current->id];
}

void thread_data_run_destructors(const struct code_thread *thread) {
    struct thread_data *data = runtime.thread_data;
    struct own_data *own = &data->threads[thread->id];
    while (own->latest_hook) {
        struct exit_hook hook = *own->latest_hook;
        free(own->latest_hook);
        own->latest_hook = hook.earlier;
        hook.function(hook.argument);
    }
    for (unsigned i = 0; i < DESTRUCTOR_ROUNDS * data->key_count; i++) {
        unsigned key = i % data->key_count;
        void *value = own->values[key];
        own->values[key] = NULL;
        if (value && data->key_destructors[key])
            data->key_destructors[key](value);
    }
}

int thread_data_id(void) {
    return FIRST_THREAD_ID + runtime.current->id;
}

/* The second word of the argument is the variable's offset in the library's block. Compilers may
 * call this with a misaligned stack, so it must stay simple. */
static void *thread_local_address(const uintptr_t *variable) {
    return pointer_at(THREAD_LOCAL_ADDRESS +
                      (uintptr_t)runtime.current->id * runtime.library.tls_stride + variable[1]);
}

/* As in glibc, an address at the top of the thread's stack. */
static uintptr_t thread_self(void) {
    return runtime.current->stack + STACK_BYTES - LINE_BYTES;
}

static int current_cpu(void) {
    return runtime.current->id;
}

static int add_exit_hook(void (*function)(void *), void *argument) {
    struct exit_hook *hook = NEW(struct exit_hook, 1);
    *hook = (struct exit_hook){function, argument, own_data()->latest_hook};
    own_data()->latest_hook = hook;
    return 0;
}

static int create_key(pthread_key_t *key, void (*destructor)(void *)) {
    struct thread_data *data = runtime.thread_data;
    if (data->key_count == MOST_KEYS)
        return EAGAIN;
    *key = data->key_count++;
    data->key_destructors[*key] = destructor;
    return 0;
}

static int delete_key(pthread_key_t key) {
    runtime.thread_data->key_destructors[key % MOST_KEYS] = NULL;
    return 0;
}

static void *get_value(pthread_key_t key) {
    return own_data()->values[key % MOST_KEYS];
}

static int set_value(pthread_key_t key, void *value) {
    own_data()->values[key % MOST_KEYS] = value;
    return 0;
}

const struct redirection THREAD_DATA_REDIRECTIONS[] = {
    REDIRECT("__tls_get_addr", thread_local_address),
    REDIRECT("pthread_self", thread_self),
    REDIRECT("thrd_current", thread_self),
    REDIRECT("gettid", thread_data_id),
    REDIRECT("sched_getcpu", current_cpu),
    REDIRECT("__cxa_thread_atexit_impl", add_exit_hook),
    REDIRECT("pthread_key_create", create_key),
    REDIRECT("pthread_key_delete", delete_key),
    REDIRECT("pthread_getspecific", get_value),
    REDIRECT("pthread_setspecific", set_value),
    REDIRECT("tss_create", create_key),
    REDIRECT("tss_delete", delete_key),
    REDIRECT("tss_get", get_value),
    REDIRECT("tss_set", set_value),
    {0},
};
