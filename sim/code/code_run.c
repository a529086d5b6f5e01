#include "code_run.h"
#include "shipped_workload.h"
#include "source_map.h"

#include "base/bounds.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

struct code_run {
    struct child_plan plan; /* with lfsim's end of the socket */
    struct observer observer;
    struct workload *shipped; /* owned; NULL for a user's code */
    size_t shared_bytes;
    pid_t child; /* 0 before it starts, and after it has ended */
    bool has_started;
    struct error refusal; /* why it cannot start */
};

struct code_run *code_run_new(const struct scenario *scenario, struct observer observer) {
    struct code_run *run = NEW(struct code_run, 1);
    size_t alignment = _Alignof(max_align_t);
    size_t channel_bytes = (sizeof(struct channel) / alignment + 1) * alignment;
    /* A restart may bring more threads. Pages that are never touched cost nothing. */
    run->shared_bytes = channel_bytes + tally_bytes(MAX_CODE_THREADS, scenario->groups.count);
    char *shared =
        mmap(NULL, run->shared_bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (shared == MAP_FAILED)
        abort();
    if (!scenario->code.simulated)
        run->shipped = shipped_workload(&run->refusal);
    run->observer = observer;
    run->plan =
        (struct child_plan){.scenario = scenario,
                            .workload = run->shipped ? run->shipped : scenario->code.simulated,
                            .channel = (struct channel *)shared,
                            .tally = (struct tally *)(shared + channel_bytes),
                            .socket = -1,
                            .reports_spans = observer.see != NULL,
                            .reports_moves = observer.see_move != NULL};
    run->plan.tally->threads = scenario->threads;
    run->plan.tally->groups = scenario->groups.count;
    return run;
}

void code_run_free(struct code_run *run) {
    if (run->child > 0) {
        kill(run->child, SIGKILL);
        while (waitpid(run->child, NULL, 0) < 0 && errno == EINTR)
            continue;
    }
    if (run->plan.socket >= 0)
        close(run->plan.socket);
    munmap(run->plan.channel, run->shared_bytes);
    workload_free(run->shipped);
    free(run);
}

struct tally *code_run_tally(const struct code_run *run) {
    return run->plan.tally;
}

unsigned code_run_used_costs(const struct code_run *run) {
    return run->plan.channel->used_costs;
}

bool code_run_backs_off(const struct code_run *run) {
    return run->plan.channel->backs_off;
}

const struct state *code_run_state(const struct code_run *run) {
    return &run->plan.channel->state;
}

static bool start_child(struct code_run *run, struct error *error) {
    int sockets[2];
    if (!run->plan.workload) {
        *error = run->refusal;
        return false;
    }
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, sockets) != 0)
        return FAILED(error, "cannot make a socket to the workload's process: %s", strerror(errno));
    run->has_started = true;
    run->child = fork();
    run->plan.socket = sockets[run->child == 0];
    if (run->child == 0)
        runtime_serve(run->plan);
    close(sockets[1]);
    return run->child > 0 ||
           FAILED(error, "cannot start a process for the workload: %s; try fewer --jobs",
                  strerror(errno));
}

static bool report_fault(const struct code_run *run, struct error *error) {
    struct fault fault = run->plan.channel->fault;
    struct source_map *map = source_map_open(run->plan.workload);
    struct source_place place =
        source_map_place(map, fault.chain.calls, (int)clamped(fault.chain.count, 0, DEEPEST_CALLS));
    error_set(error, fault.error.kind == ERROR_INPUT ? ERROR_INPUT : ERROR_RUNTIME,
              "%s%s: %s%.*s%s", place.file, place.line ? word_of(":%d", place.line).text : "",
              fault.thread == UNSET ? "" : word_of("thread %d: ", fault.thread).text,
              (int)sizeof fault.error.message - 1, fault.error.message,
              *place.within ? word_of(" (within %s)", place.within).text : "");
    source_map_close(map);
    return false;
}

static bool report_death(struct code_run *run, int status, struct error *error) {
    run->child = 0;
    if (run->plan.channel->fault.error.kind != ERROR_NONE)
        return report_fault(run, error);
    return FAILED(
        error,
        "%s: its process ended %s; it may have run out of memory, or overwritten the simulator's",
        run->plan.workload->path,
        WIFSIGNALED(status)
            ? word_of("on signal %d (%s)", WTERMSIG(status), strsignal(WTERMSIG(status))).text
            : word_of("with status %d", WEXITSTATUS(status)).text);
}

/* Another run's child may have inherited the far end of the socket, so its closing cannot be relied
 * on to show a death. */
static bool wait_for_turn(struct code_run *run, struct monitor monitor, struct error *error) {
    enum { POLL_MILLISECONDS = 50 };
    for (int status;;) {
        char byte;
        if (poll(&(struct pollfd){.fd = run->plan.socket, .events = POLLIN}, 1, POLL_MILLISECONDS) >
                0 &&
            read(run->plan.socket, &byte, 1) == 1)
            return true;
        if (waitpid(run->child, &status, WNOHANG) == run->child)
            return report_death(run, status, error);
        if (!monitor_continue(monitor, -1, error))
            return false;
    }
}

static void pass_records_on(const struct code_run *run) {
    struct channel *channel = run->plan.channel;
    for (int i = 0; run->observer.see && i < smaller(channel->span_count, SPAN_BATCH); i++)
        run->observer.see(run->observer.context, &channel->spans[i]);
    for (int i = 0; run->observer.see_move && i < smaller(channel->move_count, SPAN_BATCH); i++)
        run->observer.see_move(run->observer.context, &channel->moves[i]);
    channel->span_count = channel->move_count = 0;
}

static bool ask(struct code_run *run, enum request request, struct monitor monitor,
                struct error *error) {
    struct channel *channel = run->plan.channel;
    channel->request = request;
    do {
        if (run->has_started)
            send(run->plan.socket, "", 1, MSG_NOSIGNAL);
        else if (!start_child(run, error))
            return false;
        if (!wait_for_turn(run, monitor, error))
            return false;
        pass_records_on(run);
    } while (!channel->is_done && monitor_continue(monitor, -1, error));
    return channel->is_done &&
           (channel->fault.error.kind == ERROR_NONE || report_fault(run, error));
}

bool code_run_advance(struct code_run *run, struct limit limit, struct monitor monitor,
                      struct error *error) {
    const struct state *state = code_run_state(run);
    if (limit.time < state->now || limit.successes <= state->totals.successes)
        return true;
    run->plan.channel->limit = limit;
    return ask(run, REQUEST_RUN, monitor, error);
}

bool code_run_clear_profile(struct code_run *run, struct monitor monitor, struct error *error) {
    return ask(run, REQUEST_CLEAR, monitor, error);
}

bool code_run_finish(struct code_run *run, struct monitor monitor, struct profile *profile,
                     struct pool *pool, struct error *error) {
    if (!ask(run, REQUEST_FINISH, monitor, error))
        return false;
    if (profile)
        *profile = profile_of(run->plan.channel, run->plan.workload, pool);
    return true;
}

bool code_run_can_restart(const struct code_run *run, const struct scenario *scenario) {
    return run->shipped && scenario->detail == DETAIL_CODE && !scenario->code.simulated &&
           scenario->groups.count == run->plan.tally->groups;
}

bool code_run_restart(struct code_run *run, const struct scenario *scenario, struct monitor monitor,
                      struct error *error) {
    run->plan.scenario = run->plan.channel->next_scenario = scenario;
    run->plan.tally->threads = scenario->threads;
    tally_clear(run->plan.tally);
    return ask(run, REQUEST_RESTART, monitor, error);
}
