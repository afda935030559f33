#include "gateway/session/batch/delivery.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "gateway/log/work.h"
#include "gateway/session/batch/machine_room.h"
#include "gateway/session/batch/pdf.h"
#include "gateway/session/batch/rights.h"
#include "gateway/session/batch/tray.h"
#include "gateway/session/driver.h"

/* A piece of form feeds alone becomes as many pages of a PDF, and OUTPUT_MAX has room for those. */
enum { PIECE = 32 * 1024, OUTPUT_MAX = 32 * 1024 * 1024, PDF_PAGES_MAX = 20000 };

struct delivery {
    struct work work;
    struct remote_command *command; /* NULL once it has ended */
    char failure[SENTENCE_SIZE];
    bool busy;

    /* While `busy`, these are the thread's. */
    struct buf output;
    struct pdf *pdf;
    bool as_pdf;
    int fd, error;
    off_t offset;
    size_t done, count;
    struct listing_record records[];
};

/* Without a last character that may be incomplete. */
static size_t whole_characters(const uint8_t *text, size_t len)
{
    size_t start = len - 1;

    while (start > 0 && (text[start] & 0xC0) == 0x80)
        start--;
    return text[start] < 0x80 || start == 0 ? len : start;
}

static void emit(struct delivery *delivery, struct span text)
{
    if (delivery->pdf)
        pdf_print(delivery->pdf, text);
    else
        buf_append(&delivery->output, text);
}

/* A PDF is kept and passed on, so it has to say itself that it is not whole. */
static void end_listing(struct delivery *delivery)
{
    const char *cut = delivery->records[delivery->done].cut;

    close(delivery->fd);
    delivery->fd = -1;
    delivery->offset = 0;
    if (delivery->pdf && cut[0]) {
        emit(delivery, span_of_text("\n*** termgate: this listing is cut short: "));
        emit(delivery, span_of_text(cut));
    }
    if (++delivery->done < delivery->count)
        emit(delivery, span_of_text("\f"));
}

static int produce(struct delivery *delivery)
{
    const struct listing_record *record = &delivery->records[delivery->done];
    uint8_t text[PIECE];

    if (delivery->as_pdf && !delivery->pdf &&
        !(delivery->pdf = pdf_begin(record->job.name, &delivery->output)))
        return ENOMEM;
    if (delivery->fd < 0)
        delivery->fd = listing_open(machine_room.folder, record->id, O_RDONLY);
    ssize_t got = delivery->fd < 0 ? -1 : pread(delivery->fd, text, sizeof text, delivery->offset);

    if (got < 0)
        return errno;
    if (got > 0) {
        size_t len = whole_characters(text, (size_t)got);

        delivery->offset += (off_t)len;
        emit(delivery, span_of(text, len));
    } else {
        end_listing(delivery);
    }
    if (delivery->pdf && delivery->done == delivery->count && !pdf_end(delivery->pdf))
        return ENOMEM;
    return buf_failed(&delivery->output) ? ENOMEM : 0;
}

static void run_produce(struct work *work)
{
    struct delivery *delivery = CONTAINER_OF(work, struct delivery, work);

    delivery->error = produce(delivery);
}

static void run_close(struct work *work)
{
    struct delivery *delivery = CONTAINER_OF(work, struct delivery, work);

    pdf_free(delivery->pdf);
    if (delivery->fd >= 0)
        close(delivery->fd);
    buf_clear(&delivery->output);
}

static void on_closed(struct work *work)
{
    free(CONTAINER_OF(work, struct delivery, work));
}

static void let_go(struct delivery *delivery)
{
    delivery->command = NULL;
    if (!delivery->busy)
        work_start(&delivery->work, WORK_RECORDING, run_close, on_closed);
}

static void finish(struct delivery *delivery, const char *failure)
{
    struct remote_command *command = delivery->command;

    remote_command_finish(command, failure[0] ? REMOTE_COMMAND_FAILED : REMOTE_COMMAND_DONE,
                          failure);
    let_go(delivery);
}

static void send_output(struct delivery *delivery)
{
    struct remote_command *command = delivery->command;

    while (buf_len(&delivery->output) > 0 && remote_command_can_write(command)) {
        struct span waiting = buf_span(&delivery->output), piece = span_split(&waiting, PIECE);

        client_touch(command->client);
        remote_command_print(command, piece, false);
        buf_consume(&delivery->output, piece.len);
    }
}

static void on_produced(struct work *work);

static void go_on(struct delivery *delivery)
{
    const struct listing_record *record =
        &delivery->records[MIN_OF(delivery->done, delivery->count - 1)];

    if (delivery->error != 0) {
        snprintf(delivery->failure, sizeof delivery->failure,
                 "Listing %" PRIu64 " cannot be read: %s.", record->id, strerror(delivery->error));
        finish(delivery, delivery->failure);
        return;
    }
    if (!batch_may_read(delivery->command->client, record)) {
        finish(delivery, ACCESS_WITHDRAWN);
        return;
    }
    send_output(delivery);
    if (buf_len(&delivery->output) > 0)
        return;
    delivery->busy = delivery->done < delivery->count;
    if (delivery->busy)
        work_start(&delivery->work, WORK_RECORDING, run_produce, on_produced);
    else
        finish(delivery, delivery->failure);
}

static void on_produced(struct work *work)
{
    struct delivery *delivery = CONTAINER_OF(work, struct delivery, work);

    delivery->busy = false;
    if (delivery->command)
        go_on(delivery);
    else
        let_go(delivery);
}

static void on_wake(struct remote_command *command)
{
    struct delivery *delivery = command->run;

    if (!delivery->busy)
        go_on(delivery);
}

static void on_abandon(struct remote_command *command)
{
    let_go(command->run);
}

static void announce(struct delivery *delivery, const struct listing_record *record)
{
    bool submitted = delivery->command->instruction.verb == INSTRUCTION_SUBMIT;

    if (submitted)
        remote_command_say(delivery->command, "Listing %" PRIu64 ": %u page%s.", record->id,
                           record->pages, record->pages == 1 ? "" : "s");
    if (record->cut[0] && submitted && !delivery->failure[0])
        snprintf(delivery->failure, sizeof delivery->failure,
                 "Listing %" PRIu64 " is cut short: %s.", record->id, record->cut);
    else if (record->cut[0])
        remote_command_say(delivery->command, "Warning: listing %" PRIu64 " is cut short: %s.",
                           record->id, record->cut);
}

static void gather(struct delivery *delivery, const uint64_t *ids, size_t count)
{
    uint64_t pages = 0;

    for (size_t i = 0; i < count; i++) {
        const struct listing_record *record = tray_find(ids[i]);

        if (record) {
            delivery->records[delivery->count++] = *record;
            pages += record->pages;
            announce(delivery, record);
        } else {
            snprintf(delivery->failure, sizeof delivery->failure,
                     "Listing %" PRIu64 " is no longer in the tray.", ids[i]);
        }
    }
    if (delivery->as_pdf && pages > PDF_PAGES_MAX) {
        snprintf(delivery->failure, sizeof delivery->failure,
                 "A PDF has at most %d pages. Fetch the listing as text.", PDF_PAGES_MAX);
        delivery->count = 0;
    }
}

void delivery_start(struct remote_command *command, const uint64_t *ids, size_t count,
                    const char *failure)
{
    static const struct remote_command_driver DRIVER = {.wake = on_wake, .abandon = on_abandon};
    struct delivery *delivery = calloc(1, sizeof *delivery + count * sizeof *delivery->records);

    if (!delivery) {
        remote_command_finish(command, REMOTE_COMMAND_FAILED, OUT_OF_MEMORY);
        return;
    }
    delivery->command = command;
    delivery->output = buf_with_cap(OUTPUT_MAX);
    delivery->as_pdf = command->instruction.pdf;
    delivery->fd = -1;
    snprintf(delivery->failure, sizeof delivery->failure, "%s", failure);
    command->driver = &DRIVER;
    command->run = delivery;
    gather(delivery, ids, count);
    if (delivery->count > 0)
        go_on(delivery);
    else
        finish(delivery, delivery->failure);
}
