#include "gateway/hosts/mode4a/deck_folder.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

#include "gateway/hosts/mode4a/deck_file.h"
#include "gateway/log/log.h"
#include "gateway/log/work.h"
#include "gateway/net/timer.h"
#include "protocols/mode4a/deck.h"

enum { LOOK_INTERVAL_MS = 500, DISPLAYED_MAX = 64 * 1024 };

enum state {
    EMPTY,
    LOADED,
    TAKEN,
    SENT, /* this and the next last until the file is moved or noted, so it is not read twice */
    REJECTED,
};

struct deck_folder {
    struct work work;
    char host[CONFIG_NAME_SIZE], site[CONFIG_NAME_SIZE];
    struct deck_place place;
    enum state state;
    struct buf displayed; /* and yet to be written */
    uint64_t next_look_ms;
    int logged_error;
    bool busy, abandoned;

    /* While `busy`, these are the work's. */
    enum mode4a_dialect dialect;
    enum state outcome;
    int error;
    const char *task; /* that failed, in words that the folder's path follows */
    struct deck_file file;
    struct buf cards, log;
    char fault[DECK_FAULT_SIZE];
    char moved[PATH_MAX]; /* where the last deck went, or its note */
};

static struct deck_folder *folder_of(struct work *work)
{
    return CONTAINER_OF(work, struct deck_folder, work);
}

static void fail(struct deck_folder *folder, const char *task)
{
    folder->error = errno;
    folder->task = task;
}

static void make(struct work *work)
{
    if (!deck_file_make_folder(folder_of(work)->place.folder))
        fail(folder_of(work), "read");
}

static void look(struct work *work)
{
    struct deck_folder *folder = folder_of(work);
    struct buf content = buf_with_cap(DECK_FILE_MAX);
    enum deck_find found = deck_file_take(&folder->place, &folder->file, &content);

    if (found == DECK_FOLDER_FAILED) {
        fail(folder, "read");
    } else if (found == DECK_STUCK) {
        fail(folder, "move a deck or note it in state_dir, so none is sent from");
    } else if (found == DECK_UNREADABLE) {
        snprintf(folder->fault, sizeof folder->fault, "%s",
                 errno == EFBIG ? "it is over 8 MB" : "the gateway may not read it");
        folder->outcome = REJECTED;
    } else if (found == DECK_FOUND) {
        bool good = deck_load(folder->dialect, buf_span(&content), &folder->cards, folder->fault);

        folder->outcome = good ? LOADED : REJECTED;
    }
    buf_clear(&content);
}

static void put_away(struct work *work)
{
    struct deck_folder *folder = folder_of(work);
    const char *subfolder = folder->outcome == SENT ? "done" : "rejected";

    if (!deck_file_put_away(folder->place.folder, &folder->file, subfolder, folder->moved)) {
        fail(folder, "move a deck out of");
        if (!deck_file_note(&folder->place, &folder->file, folder->moved))
            return;
    }
    folder->outcome = EMPTY;
}

static void write_log(struct work *work)
{
    struct deck_folder *folder = folder_of(work);

    if (folder->moved[0] && !deck_file_log(folder->moved, buf_span(&folder->log)))
        fail(folder, "keep the host's answer to a deck in");
    buf_clear(&folder->log);
}

static struct log_subject subject_of(const struct deck_folder *folder)
{
    return (struct log_subject){.host = folder->host, .terminal = folder->site};
}

static void on_done(struct work *work);

static void run(struct deck_folder *folder, work_step *step)
{
    buf_clear(&folder->cards);
    folder->busy = true;
    folder->outcome = folder->state;
    folder->error = 0;
    work_start(&folder->work, WORK_FILE, step, on_done);
}

/* The next deck may have been loaded by now, and is simply read again. */
static void flush_log(struct deck_folder *folder)
{
    if (folder->busy || folder->state > LOADED || buf_len(&folder->displayed) == 0)
        return;
    folder->log = folder->displayed;
    folder->displayed = buf_with_cap(DISPLAYED_MAX);
    folder->state = EMPTY;
    run(folder, write_log);
}

static void on_done(struct work *work)
{
    struct deck_folder *folder = folder_of(work);
    const struct log_subject subject = subject_of(folder);
    bool rejected = folder->state == EMPTY && folder->outcome == REJECTED;

    folder->busy = false;
    folder->state = folder->outcome;
    if (folder->error != 0 && folder->error != folder->logged_error)
        log_error("reader_failed", &subject, "cannot %s %s: %s", folder->task, folder->place.folder,
                  strerror(folder->error));
    folder->logged_error = folder->error;
    if (rejected) {
        log_warning("deck_rejected", &subject, "%s: %s", folder->file.name, folder->fault);
        run(folder, put_away);
    }
    flush_log(folder);
    if (folder->abandoned)
        deck_folder_free(folder);
}

struct deck_folder *deck_folder_new(const struct terminal *terminal, const char *path)
{
    struct deck_folder *folder = calloc(1, sizeof *folder);

    if (!folder)
        return NULL;
    folder->cards = buf_with_cap(DECK_FILE_MAX + 1);
    folder->displayed = buf_with_cap(DISPLAYED_MAX);
    snprintf(folder->host, sizeof folder->host, "%s", terminal->host->config->name);
    snprintf(folder->site, sizeof folder->site, "%s", terminal->label);
    snprintf(folder->place.folder, sizeof folder->place.folder, "%s", path);
    snprintf(folder->place.notes, sizeof folder->place.notes, "%s/unmoved-decks",
             terminal->host->whole->state_dir);
    run(folder, make);
    return folder;
}

void deck_folder_free(struct deck_folder *folder)
{
    if (folder && folder->busy) {
        folder->abandoned = true;
    } else if (folder) {
        buf_clear(&folder->cards);
        buf_clear(&folder->displayed);
        free(folder);
    }
}

const char *deck_folder_path(const struct deck_folder *folder)
{
    return folder->place.folder;
}

bool deck_folder_take(struct deck_folder *folder, enum mode4a_dialect dialect, struct span *cards)
{
    if (folder->state == LOADED) {
        folder->state = TAKEN;
        *cards = buf_span(&folder->cards);
        return true;
    }
    if (!folder->busy && timer_now_ms() >= folder->next_look_ms) {
        folder->next_look_ms = timer_now_ms() + LOOK_INTERVAL_MS;
        folder->dialect = dialect;
        run(folder, folder->state == EMPTY ? look : put_away);
    }
    return false;
}

void deck_folder_done(struct deck_folder *folder, bool sent)
{
    const struct log_subject subject = subject_of(folder);

    folder->state = sent ? SENT : EMPTY;
    if (!sent) {
        buf_clear(&folder->displayed);
        return;
    }
    log_info("deck_sent", &subject, "%s", folder->file.name);
    run(folder, put_away);
}

void deck_folder_log(struct deck_folder *folder, struct span text)
{
    buf_append(&folder->displayed, span_split(&text, buf_room(&folder->displayed)));
    flush_log(folder);
}
