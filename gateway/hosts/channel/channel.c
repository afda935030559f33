/* The `channel` host: one control unit on a trunk, with displays for sessions and tape drives. */
#include "gateway/config/channel.h"

#include <stdlib.h>

#include "gateway/hosts/channel/drives.h"
#include "gateway/hosts/channel/local_display.h"
#include "gateway/hosts/display/logouts.h"
#include "gateway/hosts/trunk/trunk.h"
#include "gateway/log/trace.h"
#include "gateway/net/timer.h"
#include "protocols/channel/describe.h"
#include "protocols/channel/tape_commands.h"

enum {
    /* The answers to one read fit the stream's queue with room to spare. */
    READ_MAX = STREAM_QUEUE_MAX / UNIT_ANSWERS_MAX / 2,
    BREACHES_LOGGED_MAX = 10, /* of each rule, on one connection */
    RULES = 12,
};

struct channel {
    struct host *host;
    struct trunk *trunk;
    struct drives *drives;
    struct owed *owed;
    struct unit unit;
    struct local_display *displays[UNIT_ADDRESSES];
    bool is_tape[UNIT_ADDRESSES];
    struct timer *stall;
    uint64_t steps_seen;
    unsigned breaches[RULES];
    bool off_line; /* as the log has it */
};

static const struct channel_settings *settings_of(const struct channel *channel)
{
    return channel->host->config->settings;
}

static struct log_subject subject_of(const struct channel *channel)
{
    return (struct log_subject){.host = channel->host->config->name};
}

static struct stream *link_of(const struct channel *channel)
{
    return channel->trunk ? trunk_stream(channel->trunk) : NULL;
}

/* Follows whatever may have moved the unit. */
static void watch(struct channel *channel)
{
    const struct log_subject subject = subject_of(channel);
    unsigned seconds = settings_of(channel)->stall_seconds;

    if (seconds == 0 || !unit_is_in_sequence(&channel->unit))
        timer_stop(channel->stall);
    else if (channel->steps_seen != channel->unit.steps || !timer_running(channel->stall))
        timer_start(channel->stall, seconds * UINT64_C(1000));
    channel->steps_seen = channel->unit.steps;

    if (channel->off_line != channel->unit.off_line)
        log_info(channel->unit.off_line ? "unit_off_line" : "unit_on_line", &subject, "%s",
                 channel->unit.off_line ? "every selection is passed on" : "it answers again");
    channel->off_line = channel->unit.off_line;
}

/* The rules let the unit lower nothing by itself, and a new link also finds the frames' start. */
static void on_stall(void *owner)
{
    struct channel *channel = owner;
    const struct log_subject subject = subject_of(channel);

    log_warning("channel_stalled", &subject, "a sequence has stood still for %u s",
                settings_of(channel)->stall_seconds);
    channel->host->counters.errors++;
    trunk_drop(channel->trunk, "a sequence has stalled");
}

static void on_send(void *owner, struct span frames)
{
    struct channel *channel = owner;

    if (link_of(channel))
        stream_write(link_of(channel), frames);
    watch(channel);
}

static uint8_t on_check(void *owner, uint8_t address, uint8_t command)
{
    struct channel *channel = owner;
    uint8_t sense = channel->is_tape[address]
                        ? tape_command_check(drives_state(channel->drives, address), command)
                        : local_display_check(channel->displays[address], command);

    channel->host->counters.rejects += sense == SENSE_COMMAND_REJECT;
    return sense;
}

/* The user may have left, or a reload changed the device, while the data came in. */
static void on_execute(void *owner, uint8_t address, struct span record)
{
    struct channel *channel = owner;
    uint8_t sense = on_check(channel, address, record.data[0]);

    if (sense)
        unit_complete(&channel->unit, (struct unit_outcome){.sense = sense});
    else if (channel->is_tape[address])
        drives_execute(channel->drives, address, record);
    else
        local_display_execute(channel->displays[address], record);
}

static size_t on_sense(void *owner, uint8_t address, uint8_t bytes[UNIT_SENSE_MAX])
{
    struct channel *channel = owner;

    if (channel->is_tape[address])
        return tape_command_sense(drives_state(channel->drives, address), bytes);
    return local_display_sense(channel->displays[address], bytes);
}

static void on_reset(void *owner, uint8_t address)
{
    struct channel *channel = owner;

    local_display_reset(channel->displays[address]);
}

static void on_breach(void *owner, char rule)
{
    struct channel *channel = owner;
    const struct log_subject subject = subject_of(channel);
    unsigned *count = &channel->breaches[rule - 'a'];

    channel->host->counters.errors++;
    if (trace_wanted(&channel->host->trace))
        trace_line(&channel->host->trace, NULL, "! rule %c: %s", rule, interlock_breach(rule));
    if (*count == BREACHES_LOGGED_MAX)
        return;
    ++*count;
    log_warning("interlock_breach", &subject, "rule %c: %s%s", rule, interlock_breach(rule),
                *count == BREACHES_LOGGED_MAX ? "; no more of this rule are logged" : "");
}

static bool is_traced(void *owner)
{
    struct channel *channel = owner;

    return trace_wanted(&channel->host->trace);
}

static void on_frame(void *owner, struct unit_frame frame)
{
    struct channel *channel = owner;
    char storage[DESCRIBE_FRAME_SIZE];
    struct buf words = buf_over(storage, sizeof storage);

    describe_frame(&words, frame);
    trace_line(&channel->host->trace, NULL, "%.*s", (int)buf_len(&words), storage);
}

/* While the link is down or the unit is off line, the terminal stays busy and its logout waits. */
static void log_out_if_possible(const struct channel *channel, struct local_display *local)
{
    if (local->display.stage == DISPLAY_LOGGING_OUT && link_of(channel) && !channel->host->blocked)
        display_log_out(&local->display);
}

static void switch_on_if_possible(const struct channel *channel, struct local_display *local)
{
    if (link_of(channel))
        local_display_switch_on(local);
    log_out_if_possible(channel, local);
}

static void on_up(void *owner)
{
    struct channel *channel = owner;

    stream_limit_reads(link_of(channel), READ_MAX);
    memset(channel->breaches, 0, sizeof channel->breaches);
    for (size_t i = 0; i < UNIT_ADDRESSES; i++)
        if (channel->displays[i])
            switch_on_if_possible(channel, channel->displays[i]);
}

static void on_data(void *owner, struct span bytes)
{
    struct channel *channel = owner;

    unit_receive(&channel->unit, bytes);
    watch(channel);
    if (link_of(channel) && stream_backlog(link_of(channel)) > 0)
        stream_pause(link_of(channel), true);
}

static void on_drained(void *owner)
{
    struct channel *channel = owner;

    stream_pause(link_of(channel), false);
}

static void on_down(void *owner)
{
    struct channel *channel = owner;

    unit_link_lost(&channel->unit);
    watch(channel);
}

static void on_tape_ready(void *owner, uint8_t address)
{
    struct channel *channel = owner;

    if (link_of(channel))
        unit_announce(&channel->unit, address, STATUS_DEVICE_END);
}

static void on_tape_done(void *owner, struct unit_outcome outcome)
{
    struct channel *channel = owner;

    unit_complete(&channel->unit, outcome);
    watch(channel);
}

/* A display that a reload has taken out of the table stays for its user and its logout. */
static void install_devices(struct channel *channel)
{
    const struct channel_settings *settings = settings_of(channel);

    memset(channel->is_tape, 0, sizeof channel->is_tape);
    for (size_t i = 0; i < settings->tape_count; i++)
        channel->is_tape[settings->tapes[i].device] = !channel->displays[settings->tapes[i].device];
    for (unsigned i = 0; i < UNIT_ADDRESSES; i++) {
        const struct terminal *terminal = host_find_terminal(channel->host, i);
        bool is_display = channel->displays[i] || (terminal && !terminal->retired);

        unit_install(&channel->unit, (uint8_t)i,
                     channel->is_tape[i] ? UNIT_BURST
                     : is_display        ? UNIT_MULTIPLEX
                                         : UNIT_ABSENT);
    }
}

static void remove_display(struct local_display *local)
{
    struct channel *channel = local->display.terminal->host->shared;

    channel->displays[local->address] = NULL;
    local_display_close(local);
    install_devices(channel);
    watch(channel);
}

static void recover(struct terminal *terminal)
{
    struct channel *channel = terminal->host->shared;
    struct local_display *local =
        channel->displays[terminal->number]
            ? NULL
            : local_display_open(terminal, &channel->unit, remove_display);

    if (!local)
        return;
    channel->displays[local->address] = local;
    display_hold(&local->display, channel->owed, terminal_scripts(terminal)->logout);
    switch_on_if_possible(channel, local);
}

static void configure(struct channel *channel)
{
    install_devices(channel);
    drives_configure(channel->drives);
    logouts_configure(channel->owed, channel->host, recover);
}

static void stop(struct host *host)
{
    struct channel *channel = host->shared;

    for (size_t i = 0; i < UNIT_ADDRESSES; i++)
        if (channel->displays[i])
            remove_display(channel->displays[i]);
    owed_close(channel->owed);
    trunk_close(channel->trunk);
    drives_close(channel->drives);
    timer_free(channel->stall);
    unit_release(&channel->unit);
    free(channel);
}

static bool start(struct host *host)
{
    static const struct unit_events unit_events = {on_send,  on_check,  on_execute, on_sense,
                                                   on_reset, on_breach, is_traced,  on_frame};
    static const struct trunk_events trunk_events = {on_up, on_data, on_drained, on_down};
    static const struct drives_events drives_events = {on_tape_ready, on_tape_done};
    struct channel *channel = calloc(1, sizeof *channel);

    if (!channel)
        return false;
    host->shared = channel;
    channel->host = host;
    unit_init(&channel->unit, &unit_events, channel);
    channel->stall = timer_new(on_stall, channel);
    channel->drives = drives_open(host, &drives_events, channel);
    channel->owed = owed_open(host);
    if (channel->stall && channel->drives && channel->owed)
        channel->trunk = trunk_open(host, &trunk_events, channel);
    if (!channel->trunk) {
        stop(host);
        return false;
    }
    configure(channel);
    return true;
}

static void reconfigure(struct host *host, const struct host_config *old)
{
    struct channel *channel = host->shared;

    trunk_reconfigure(channel->trunk, old);
    timer_stop(channel->stall); /* its limit may have changed */
    configure(channel);
    watch(channel);
}

static void block_changed(struct host *host)
{
    struct channel *channel = host->shared;

    unit_switch(&channel->unit, host->blocked);
    logouts_follow_unblock(channel->owed, host);
    for (size_t i = 0; i < UNIT_ADDRESSES; i++)
        if (channel->displays[i])
            log_out_if_possible(channel, channel->displays[i]);
    watch(channel);
}

static bool open_session(struct session *session)
{
    struct channel *channel = session->host->shared;
    const struct scripts *scripts = terminal_scripts(session->terminal);
    struct local_display *local =
        local_display_open(session->terminal, &channel->unit, remove_display);

    if (!local)
        return false;
    session->link = &local->display;
    channel->displays[local->address] = local;
    display_enter(&local->display, session, scripts->logon);
    if (scripts->logout)
        logouts_note(channel->owed, session->terminal);
    trunk_greet(channel->trunk, session);
    switch_on_if_possible(channel, local);
    return true;
}

static void close_session(struct session *session)
{
    struct channel *channel = session->host->shared;
    struct local_display *local = CONTAINER_OF(session->link, struct local_display, display);
    const struct script *logout = terminal_scripts(session->terminal)->logout;

    display_leave(&local->display);
    if (!logout || !local->display.connected) {
        logouts_strike_off(channel->owed, session->terminal);
        remove_display(local);
        return;
    }
    display_hold(&local->display, channel->owed, logout);
    log_out_if_possible(channel, local);
}

const struct host_driver channel_driver = {
    .start = start,
    .stop = stop,
    .reconfigure = reconfigure,
    .block_changed = block_changed,
    .open = open_session,
    .close = close_session,
    DISPLAY_OPERATIONS,
};
