/*
 * `get` and `put`: IND$FILE is called at the host's prompt, and the file streams through a queue.
 * A `put` fills that queue before it calls, so a fault in a small file never touches the host.
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "gateway/hosts/job/inside.h"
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

bool copy_start(struct job *job)
{
    struct copy *copy = calloc(1, sizeof *copy);

    if (!copy)
        return false;
    job->copy = copy;
    copy->file = job->errand->instruction.file;
    copy->options = job->errand->instruction.lines;
    copy->reported_ms = job->asked_ms = timer_now_ms();
    copy->primed = !copy->file.sending;
    transfer_init(&copy->transfer, &job->display->station, copy->file.sending);
    if (!copy->file.binary)
        lines_open(&copy->lines, &copy->file, &copy->options, job->display->page);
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

size_t copy_input(struct job *job, struct span bytes)
{
    struct copy *copy = job->copy;
    struct buf *queue = &copy->transfer.queue;
    struct span rest = bytes;

    if (job->failure[0] || copy->lines.error[0])
        return bytes.len;
    if (copy->file.binary)
        buf_append(queue, span_split(&rest, buf_room(queue)));
    else
        lines_feed(&copy->lines, &rest, queue);
    if (buf_failed(queue))
        job_fail(job, OUT_OF_MEMORY);
    copy->bytes += bytes.len - rest.len;
    copy->primed |= rest.len > 0;
    return bytes.len - rest.len;
}

static void refill(struct job *job)
{
    struct copy *copy = job->copy;
    struct transfer *transfer = &copy->transfer;

    if (job->errand->input_ended && !transfer->queue_ended) {
        transfer->queue_ended = copy->file.binary || lines_finish(&copy->lines, &transfer->queue);
        copy->primed = true;
    } else if (buf_len(&transfer->queue) < TRANSFER_QUEUE_MAX / 2) {
        errand_want_input(job->errand);
    }
}

static void deliver(struct job *job, struct span bytes)
{
    job->copy->bytes += bytes.len;
    errand_write(job->errand, bytes);
}

static void drain(struct job *job)
{
    struct copy *copy = job->copy;
    struct buf *queue = &copy->transfer.queue;

    while (buf_len(queue) > 0 && errand_can_write(job->errand) && !copy->lines.error[0]) {
        uint8_t storage[OUTPUT_PIECE];
        struct buf out = buf_over(storage, sizeof storage);
        struct span rest = buf_span(queue);

        if (!copy->file.binary)
            lines_feed(&copy->lines, &rest, &out);
        deliver(job, copy->file.binary ? span_split(&rest, OUTPUT_PIECE) : buf_span(&out));
        buf_consume(queue, buf_len(queue) - rest.len);
    }
}

static void deliver_last_line(struct job *job)
{
    uint8_t storage[OUTPUT_PIECE];

    for (bool done = job->copy->file.binary; !done && !job->copy->lines.error[0];) {
        struct buf out = buf_over(storage, sizeof storage);

        done = lines_finish(&job->copy->lines, &out);
        deliver(job, buf_span(&out));
    }
}

static void note_faults(struct job *job)
{
    struct copy *copy = job->copy;

    if (copy->lines.error[0])
        job_fail(job, "%s: %s.", copy->file.name, copy->lines.error);
    if (copy->transfer.fault)
        job_fail(job, "%s: %s.", copy->file.name, copy->transfer.fault);
    copy->transfer.cancelled |= job->failure[0] != '\0';
}

static void move_data(struct job *job)
{
    if (job->errand && !job->failure[0])
        (job->copy->file.sending ? refill : drain)(job);
    note_faults(job);
}

static void call_indfile(struct job *job)
{
    uint8_t storage[INDFILE_COMMAND_MAX];
    struct buf command = buf_over(storage, sizeof storage);

    job->done = job->failure[0] != '\0';
    if (!job->copy->primed)
        job->asked_ms = timer_now_ms();
    if (job->done || !job->copy->primed || !job_has_keyboard(job))
        return;
    indfile_append_command(&job->copy->file, &command);
    job_enter(job, buf_span(&command));
    job->phase = JOB_COPYING;
}

static void conclude(struct job *job)
{
    struct copy *copy = job->copy;
    const struct transfer *transfer = &copy->transfer;

    if (transfer->state == TRANSFER_FAILED)
        job_fail(job, "%s: the host says: %s", copy->file.name,
                 transfer->message[0] ? transfer->message : "the transfer is cancelled");
    else if (transfer->state == TRANSFER_SEGMENTED && copy->lines.longest > 0)
        job_fail(job,
                 "%s: the host has split lines that its records do not hold. The longest is "
                 "line %lu, with %zu characters.",
                 copy->file.name, copy->lines.longest_line, copy->lines.longest);
    else if (!copy->file.sending && !job->failure[0])
        deliver_last_line(job);
    note_faults(job);
    job->phase = JOB_FINISHING;
}

static void mind_the_host(struct job *job)
{
    struct station *station = &job->display->station;
    bool starting = job->copy->transfer.state == TRANSFER_STARTING;
    bool at_prompt = starting && job->heard && station->lock == LOCK_NONE;
    uint64_t patience = at_prompt ? MIN_OF(job->timeout_ms, START_PATIENCE_MS) : job->timeout_ms;

    job->done = job_is_past(job, job->asked_ms + patience);
    if (!job->done)
        return;
    if (starting && !job->failure[0])
        job_print_screen(job, true);
    job_fail(job,
             starting ? "%s: the host did not start IND$FILE. Its screen is above."
                      : "%s: the host has stopped answering.",
             job->copy->file.name);
    station_unlock(station);
}

static void report_progress(struct job *job)
{
    struct copy *copy = job->copy;
    char text[INDFILE_NAME_SIZE + 32];

    if (!job->errand || timer_now_ms() - copy->reported_ms < PROGRESS_EVERY_MS)
        return;
    copy->reported_ms = timer_now_ms();
    snprintf(text, sizeof text, "%s: %" PRIu64 " bytes", copy->file.name, copy->bytes);
    errand_progress(job->errand, text);
}

static void carry_on(struct job *job)
{
    struct transfer *transfer = &job->copy->transfer;
    bool answered = transfer_step(transfer);

    /* The first step may have brought data, which must go before it is acknowledged. */
    move_data(job);
    if (answered || transfer_step(transfer))
        job_send(job);
    note_faults(job);
    report_progress(job);
    bool delivered = transfer->sending || transfer->cancelled || buf_len(&transfer->queue) == 0;
    if (transfer->state > TRANSFER_RUNNING && delivered)
        conclude(job);
    else if (transfer->state <= TRANSFER_RUNNING && !transfer_waits_for_owner(transfer))
        mind_the_host(job);
}

/* So that the next command finds the prompt. */
static void await_prompt(struct job *job)
{
    if (transfer_step(&job->copy->transfer))
        job_send(job);
    uint64_t deadline = job->asked_ms + PROMPT_PATIENCE_MS;

    if (job->heard && job->display->station.lock == LOCK_NONE)
        deadline = MIN_OF(deadline, job->heard_ms + PROMPT_QUIET_MS);
    job->done = job_is_past(job, deadline);
}

void copy_advance(struct job *job)
{
    if (job->phase != JOB_FINISHING)
        move_data(job);
    if (job->phase == JOB_QUEUED)
        call_indfile(job);
    if (job->phase == JOB_COPYING && !job->done)
        carry_on(job);
    if (job->phase == JOB_FINISHING)
        await_prompt(job);
}

void copy_describe(const struct job *job, char sentence[static JOB_SENTENCE_SIZE])
{
    const struct copy *copy = job->copy;

    snprintf(sentence, JOB_SENTENCE_SIZE, "%s: %" PRIu64 " bytes %s.", copy->file.name, copy->bytes,
             copy->file.sending ? "sent" : "received");
}
