#include "gateway/session/batch/spooler.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <unistd.h>

#include "gateway/log/files.h"
#include "gateway/log/work.h"
#include "gateway/net/timer.h"
#include "gateway/session/batch/claim.h"
#include "gateway/session/batch/machine_room.h"
#include "gateway/session/batch/tray.h"

enum { BACKLOG_BYTES = 256 * 1024, BACKLOG_DRAFTS = 8, RETRY_MS = 1000 };

/* One go at the first draft. It can be repeated. */
struct step {
    struct listing_record record;
    struct buf text;
    uint64_t offset;
    bool discard;
    int error;
};

struct spooler {
    struct work work;
    const struct spooler_events *events;
    void *owner;
    struct timer *timer;
    struct list drafts;
    size_t draft_count, unwritten;
    int error;
    bool busy, closed;
    struct step step; /* while `busy`, the thread's */
};

static bool append_text(const struct step *step)
{
    int fd = listing_open(machine_room.folder, step->record.id, O_WRONLY | O_CREAT);

    if (fd < 0)
        return false;
    bool done = lseek(fd, (off_t)step->offset, SEEK_SET) >= 0 &&
                file_write_all(fd, buf_span(&step->text)) &&
                (step->record.printing || fsync(fd) == 0);
    int error = errno;

    close(fd);
    errno = error;
    return done;
}

/* No text is ever on the disk without a record, or with one that calls it whole too soon. */
static bool write_draft(const struct step *step)
{
    struct listing_record begun = step->record;

    begun.printing = true;
    return (step->offset > 0 || listing_store_record(machine_room.folder, &begun)) &&
           append_text(step) &&
           (step->record.printing || listing_store_record(machine_room.folder, &step->record));
}

static void run_step(struct work *work)
{
    struct step *step = &CONTAINER_OF(work, struct spooler, work)->step;
    bool done =
        step->discard ? listing_remove(machine_room.folder, step->record.id) : write_draft(step);

    step->error = done ? 0 : errno;
}

static void drop(struct spooler *spooler, struct draft *draft)
{
    list_remove(&draft->link);
    spooler->draft_count--;
    buf_clear(&draft->waiting);
    free(draft);
}

static void on_step_done(struct work *work);

static void start_step(void *owner)
{
    struct spooler *spooler = owner;
    struct draft *draft = LIST_FRONT(struct draft, &spooler->drafts, link);
    struct step *step = &spooler->step;

    if (!draft && spooler->closed) {
        timer_free(spooler->timer);
        free(spooler);
        machine_room_release();
        return;
    }
    if (!draft || spooler->busy)
        return;
    if (buf_len(&step->text) == 0) {
        step->text = draft->waiting;
        draft->waiting = buf_with_cap(LISTING_BYTES_MAX);
    }
    step->record = draft->record;
    step->record.printing |= buf_len(&draft->waiting) > 0;
    step->offset = draft->written;
    step->discard = spooler->closed && draft->record.printing;
    spooler->busy = buf_len(&step->text) > 0 || !step->record.printing || step->discard;
    if (spooler->busy)
        work_start(&spooler->work, WORK_FILE, run_step, on_step_done);
}

static void note_failure(struct spooler *spooler, struct draft *draft, int error)
{
    const struct log_subject subject = listing_subject(&draft->record);

    if (!spooler->closed) {
        if (error != spooler->error)
            log_error("printer_failed", &subject,
                      "cannot write in %s: %s; the host is made to wait", machine_room.folder,
                      strerror(error));
        return;
    }
    if (!draft->record.rereadable)
        log_error("listing_lost", &subject,
                  "%" PRIu64 ": only %" PRIu64 " of its %" PRIu64 " bytes were stored: %s",
                  draft->record.id, draft->written, draft->record.bytes, strerror(error));
    claims_settle(draft->record.rereadable ? 0 : draft->record.id);
    buf_clear(&spooler->step.text);
    drop(spooler, draft);
}

static void note_success(struct spooler *spooler, struct draft *draft)
{
    const struct log_subject subject = listing_subject(&draft->record);
    struct step *step = &spooler->step;

    if (spooler->error != 0)
        log_info("printer_resumed", &subject, "%s can be written again", machine_room.folder);
    draft->written += buf_len(&step->text);
    spooler->unwritten -= buf_len(&step->text);
    buf_clear(&step->text);
    if (!step->record.printing)
        spooler->events->stored(&step->record);
    if (!step->record.printing || step->discard)
        drop(spooler, draft);
}

static void on_step_done(struct work *work)
{
    struct spooler *spooler = CONTAINER_OF(work, struct spooler, work);
    struct draft *draft = LIST_FRONT(struct draft, &spooler->drafts, link);
    bool was_full = !spooler_has_room(spooler);

    spooler->busy = false;
    if (spooler->step.error != 0)
        note_failure(spooler, draft, spooler->step.error);
    else
        note_success(spooler, draft);
    spooler->error = spooler->step.error;
    timer_start(spooler->timer, spooler->error != 0 && !spooler->closed ? RETRY_MS : 0);
    if (was_full && !spooler->closed && spooler_has_room(spooler))
        spooler->events->room(spooler->owner);
}

static void start_soon(struct spooler *spooler)
{
    if (!timer_running(spooler->timer))
        timer_start(spooler->timer, 0);
}

struct spooler *spooler_new(const struct spooler_events *events, void *owner)
{
    struct spooler *spooler = calloc(1, sizeof *spooler);

    if (spooler)
        spooler->timer = timer_new(start_step, spooler);
    if (!spooler || !spooler->timer) {
        free(spooler);
        return NULL;
    }
    spooler->events = events;
    spooler->owner = owner;
    list_init(&spooler->drafts);
    machine_room_hold();
    return spooler;
}

struct draft *spooler_begin(struct spooler *spooler)
{
    struct draft *draft = calloc(1, sizeof *draft);

    if (!draft)
        return NULL;
    draft->record.printing = true;
    draft->waiting = buf_with_cap(LISTING_BYTES_MAX);
    list_append(&spooler->drafts, &draft->link);
    spooler->draft_count++;
    return draft;
}

bool spooler_write(struct spooler *spooler, struct draft *draft, struct span text)
{
    if (!buf_append(&draft->waiting, text))
        return false;
    draft->record.bytes += text.len;
    spooler->unwritten += text.len;
    start_soon(spooler);
    return true;
}

void spooler_end(struct spooler *spooler, struct draft *draft)
{
    draft->record.printing = false;
    start_soon(spooler);
}

bool spooler_has_room(const struct spooler *spooler)
{
    return spooler->error == 0 && spooler->unwritten < BACKLOG_BYTES &&
           spooler->draft_count < BACKLOG_DRAFTS;
}

int spooler_error(const struct spooler *spooler)
{
    return spooler->error;
}

void spooler_close(struct spooler *spooler)
{
    if (!spooler)
        return;
    spooler->closed = true;
    timer_start(spooler->timer, 0);
}
