/*
 * `get` and `put`: IND$FILE is called at the host's prompt, and the file streams through a queue.
 * A `put` fills that queue before it calls, so a fault in a small file never touches the host.
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "gateway/hosts/display/internal.h"
#include "gateway/net/timer.h"
#include "protocols/es7922/transfer/transfer.h"

/* With the keyboard free and no frame in sight, the command has most likely been turned down. */
enum { START_PATIENCE_MS = 10000 };
enum { PROMPT_PATIENCE_MS = 1000, PROMPT_QUIET_MS = 50, PROGRESS_EVERY_MS = 1000 };
enum { OUTPUT_PIECE = 2 * LINES_ROOM };

struct copy {
    struct indfile file;
    struct lines_options options;
    struct lines lines;
    struct transfer transfer;
    uint64_t bytes; /* of the local file */
    uint64_t reported_ms;
    bool primed; /* the queue has been filled */
};

bool copy_start(struct command_run *run)
{
    struct copy *copy = calloc(1, sizeof *copy);

    if (!copy)
        return false;
    run->copy = copy;
    copy->file = run->command->instruction.file;
    copy->options = run->command->instruction.lines;
    copy->reported_ms = run->asked_ms = timer_now_ms();
    copy->primed = !copy->file.sending;
    transfer_init(&copy->transfer, &run->display->station, copy->file.sending);
    if (!copy->file.binary)
        lines_open(&copy->lines, &copy->file, &copy->options, run->display->page);
    return true;
}

void copy_free(struct copy *copy)
{
    if (!copy)
        return;
    transfer_release(&copy->transfer);
    lines_close(&copy->lines);
    free(copy);
}

size_t copy_input(struct command_run *run, struct span bytes)
{
    struct copy *copy = run->copy;
    struct buf *queue = &copy->transfer.queue;
    struct span rest = bytes;

    if (run->failure[0] || copy->lines.error[0])
        return bytes.len;
    if (copy->file.binary)
        buf_append(queue, span_split(&rest, buf_room(queue)));
    else
        lines_feed(&copy->lines, &rest, queue);
    if (buf_failed(queue))
        command_run_fail(run, OUT_OF_MEMORY);
    copy->bytes += bytes.len - rest.len;
    copy->primed |= rest.len > 0;
    return bytes.len - rest.len;
}

static void refill(struct command_run *run)
{
    struct copy *copy = run->copy;
    struct transfer *transfer = &copy->transfer;

    if (run->command->input_ended && !transfer->queue_ended) {
        transfer->queue_ended = copy->file.binary || lines_finish(&copy->lines, &transfer->queue);
        copy->primed = true;
    } else if (buf_len(&transfer->queue) < TRANSFER_QUEUE_MAX / 2) {
        remote_command_want_input(run->command);
    }
}

static void deliver(struct command_run *run, struct span bytes)
{
    run->copy->bytes += bytes.len;
    remote_command_write(run->command, bytes);
}

static void drain(struct command_run *run)
{
    struct copy *copy = run->copy;
    struct buf *queue = &copy->transfer.queue;

    while (buf_len(queue) > 0 && remote_command_can_write(run->command) && !copy->lines.error[0]) {
        uint8_t storage[OUTPUT_PIECE];
        struct buf out = buf_over(storage, sizeof storage);
        struct span rest = buf_span(queue);

        if (!copy->file.binary)
            lines_feed(&copy->lines, &rest, &out);
        deliver(run, copy->file.binary ? span_split(&rest, OUTPUT_PIECE) : buf_span(&out));
        buf_consume(queue, buf_len(queue) - rest.len);
    }
}

static void deliver_last_line(struct command_run *run)
{
    uint8_t storage[OUTPUT_PIECE];

    for (bool done = run->copy->file.binary; !done && !run->copy->lines.error[0];) {
        struct buf out = buf_over(storage, sizeof storage);

        done = lines_finish(&run->copy->lines, &out);
        deliver(run, buf_span(&out));
    }
}

static void note_faults(struct command_run *run)
{
    struct copy *copy = run->copy;

    if (copy->lines.error[0])
        command_run_fail(run, "%s: %s.", copy->file.name, copy->lines.error);
    if (copy->transfer.fault)
        command_run_fail(run, "%s: %s.", copy->file.name, copy->transfer.fault);
    copy->transfer.cancelled |= run->failure[0] != '\0';
}

static void move_data(struct command_run *run)
{
    if (run->command && !run->failure[0])
        (run->copy->file.sending ? refill : drain)(run);
    note_faults(run);
}

static void call_indfile(struct command_run *run)
{
    uint8_t storage[INDFILE_COMMAND_MAX];
    struct buf command = buf_over(storage, sizeof storage);

    run->done = run->failure[0] != '\0';
    if (!run->copy->primed)
        run->asked_ms = timer_now_ms();
    if (run->done || !run->copy->primed || !command_run_has_keyboard(run))
        return;
    indfile_append_command(&run->copy->file, &command);
    command_run_enter(run, buf_span(&command));
    run->phase = RUN_COPYING;
}

static void conclude(struct command_run *run)
{
    struct copy *copy = run->copy;
    const struct transfer *transfer = &copy->transfer;

    if (transfer->state == TRANSFER_FAILED)
        command_run_fail(run, "%s: the host says: %s", copy->file.name,
                         transfer->message[0] ? transfer->message : "the transfer is cancelled");
    else if (transfer->state == TRANSFER_SEGMENTED && copy->lines.longest > 0)
        command_run_fail(
            run,
            "%s: the host has split lines that its records do not hold. The longest is "
            "line %lu, with %zu characters.",
            copy->file.name, copy->lines.longest_line, copy->lines.longest);
    else if (!copy->file.sending && !run->failure[0])
        deliver_last_line(run);
    note_faults(run);
    run->phase = RUN_FINISHING;
}

static void mind_the_host(struct command_run *run)
{
    struct station *station = &run->display->station;
    bool starting = run->copy->transfer.state == TRANSFER_STARTING;
    bool at_prompt = starting && run->heard && station->lock == LOCK_NONE;
    uint64_t patience = at_prompt ? MIN_OF(run->timeout_ms, START_PATIENCE_MS) : run->timeout_ms;

    run->done = display_is_past(run->display, run->asked_ms + patience);
    if (!run->done)
        return;
    if (starting && !run->failure[0])
        command_run_print_screen(run, true);
    command_run_fail(run,
                     starting ? "%s: the host did not start IND$FILE. Its screen is above."
                              : "%s: the host has stopped answering.",
                     run->copy->file.name);
    station_unlock(station);
}

static void report_progress(struct command_run *run)
{
    struct copy *copy = run->copy;
    char text[INDFILE_NAME_SIZE + 32];

    if (!run->command || timer_now_ms() - copy->reported_ms < PROGRESS_EVERY_MS)
        return;
    copy->reported_ms = timer_now_ms();
    snprintf(text, sizeof text, "%s: %" PRIu64 " bytes", copy->file.name, copy->bytes);
    remote_command_progress(run->command, text);
}

static void carry_on(struct command_run *run)
{
    struct transfer *transfer = &run->copy->transfer;
    bool answered = transfer_step(transfer);

    /* The first step may have brought data, which must go before it is acknowledged. */
    move_data(run);
    if (answered || transfer_step(transfer))
        command_run_send(run);
    note_faults(run);
    report_progress(run);
    bool delivered = transfer->sending || transfer->cancelled || buf_len(&transfer->queue) == 0;
    if (transfer->state > TRANSFER_RUNNING && delivered)
        conclude(run);
    else if (transfer->state <= TRANSFER_RUNNING && !transfer_waits_for_owner(transfer))
        mind_the_host(run);
}

/* So that the next command finds the prompt. */
static void await_prompt(struct command_run *run)
{
    if (transfer_step(&run->copy->transfer))
        command_run_send(run);
    uint64_t deadline = run->asked_ms + PROMPT_PATIENCE_MS;

    if (run->heard && run->display->station.lock == LOCK_NONE)
        deadline = MIN_OF(deadline, run->heard_ms + PROMPT_QUIET_MS);
    run->done = display_is_past(run->display, deadline);
}

void copy_advance(struct command_run *run)
{
    if (run->phase != RUN_FINISHING)
        move_data(run);
    if (run->phase == RUN_QUEUED)
        call_indfile(run);
    if (run->phase == RUN_COPYING && !run->done)
        carry_on(run);
    if (run->phase == RUN_FINISHING)
        await_prompt(run);
}

void copy_describe(const struct command_run *run, char sentence[static RUN_SENTENCE_SIZE])
{
    const struct copy *copy = run->copy;

    snprintf(sentence, RUN_SENTENCE_SIZE, "%s: %" PRIu64 " bytes %s.", copy->file.name, copy->bytes,
             copy->file.sending ? "sent" : "received");
}
