#include "gateway/hosts/mode4a/card_reader.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <uv.h>

#include "gateway/hosts/mode4a/deck_folder.h"
#include "gateway/log/log.h"
#include "gateway/net/timer.h"
#include "protocols/mode4a/deck.h"
#include "protocols/mode4a/text.h"

enum { LOOK_INTERVAL_MS = 500 };

enum state {
    EMPTY,
    LOADED,
    SENDING,
    LAST_BLOCK_SENT,
    SENT, /* this and the next last until the file has been moved, so it is never read twice */
    REJECTED,
};

struct card_reader {
    uv_work_t work;
    char host[CONFIG_NAME_SIZE], site[CONFIG_NAME_SIZE];
    enum state state;
    struct span unsent;
    uint64_t next_look_ms;
    int logged_error;
    bool busy, abandoned;

    /* While `busy`, these are the pool's. */
    enum mode4a_dialect dialect;
    enum state outcome;
    int error;
    struct deck_file file;
    struct buf cards;
    char fault[DECK_FAULT_SIZE];
    char folder[];
};

static void prepare(uv_work_t *work)
{
    struct card_reader *reader = work->data;

    reader->error = deck_folder_prepare(reader->folder) ? 0 : errno;
}

static void look(uv_work_t *work)
{
    struct card_reader *reader = work->data;
    struct buf content = buf_with_cap(DECK_FILE_MAX);
    enum deck_folder_find found = deck_folder_take(reader->folder, &reader->file, &content);

    reader->error = found == DECK_FOLDER_FAILED ? errno : 0;
    if (found == DECK_FOLDER_UNREADABLE) {
        snprintf(reader->fault, sizeof reader->fault, "%s",
                 errno == EFBIG ? "it is over 8 MB" : "the gateway may not read it");
        reader->outcome = REJECTED;
    } else if (found == DECK_FOLDER_FOUND) {
        bool good = deck_load(reader->dialect, buf_span(&content), &reader->cards, reader->fault);

        reader->outcome = good ? LOADED : REJECTED;
    }
    buf_clear(&content);
}

static void put_away(uv_work_t *work)
{
    struct card_reader *reader = work->data;
    const char *subfolder = reader->outcome == SENT ? "done" : "rejected";

    reader->error = deck_folder_put_away(reader->folder, &reader->file, subfolder) ? 0 : errno;
    if (reader->error == 0)
        reader->outcome = EMPTY;
}

static struct log_subject subject_of(const struct card_reader *reader)
{
    return (struct log_subject){.host = reader->host, .terminal = reader->site};
}

static void run(struct card_reader *reader, uv_work_cb work);

static void on_done(uv_work_t *work, int status UNUSED)
{
    struct card_reader *reader = work->data;
    const struct log_subject subject = subject_of(reader);
    bool rejected = reader->state == EMPTY && reader->outcome == REJECTED;

    reader->busy = false;
    reader->state = reader->outcome;
    if (reader->error != 0 && reader->error != reader->logged_error)
        log_error("reader_failed", &subject, "cannot %s %s: %s",
                  reader->state == EMPTY ? "read" : "move a deck out of", reader->folder,
                  strerror(reader->error));
    reader->logged_error = reader->error;
    if (reader->abandoned) {
        card_reader_free(reader);
    } else if (rejected) {
        log_warning("deck_rejected", &subject, "%s: %s", reader->file.name, reader->fault);
        run(reader, put_away);
    }
}

static void run(struct card_reader *reader, uv_work_cb work)
{
    buf_clear(&reader->cards);
    reader->busy = true;
    reader->outcome = reader->state;
    uv_queue_work(uv_default_loop(), &reader->work, work, on_done);
}

struct card_reader *card_reader_new(const struct terminal *terminal, const char *folder)
{
    struct card_reader *reader = calloc(1, sizeof *reader + strlen(folder) + 1);

    if (!reader)
        return NULL;
    reader->work.data = reader;
    reader->cards = buf_with_cap(DECK_FILE_MAX + 1);
    snprintf(reader->host, sizeof reader->host, "%s", terminal->host->config->name);
    snprintf(reader->site, sizeof reader->site, "%s", terminal->label);
    memcpy(reader->folder, folder, strlen(folder) + 1);
    run(reader, prepare);
    return reader;
}

void card_reader_free(struct card_reader *reader)
{
    if (reader && reader->busy) {
        reader->abandoned = true;
    } else if (reader) {
        buf_clear(&reader->cards);
        free(reader);
    }
}

const char *card_reader_folder(const struct card_reader *reader)
{
    return reader->folder;
}

bool card_reader_is_sending(const struct card_reader *reader)
{
    return reader->state == SENDING || reader->state == LAST_BLOCK_SENT;
}

uint8_t card_reader_poll(struct card_reader *reader, enum mode4a_dialect dialect, struct buf *data)
{
    if (reader->state == LOADED) {
        reader->state = SENDING;
        reader->unsent = buf_span(&reader->cards);
        mode4a_encode_line(dialect, span_of_text("READ"), data);
        return MODE4A_E1;
    }
    if (reader->state == SENDING) {
        uint8_t e_code = deck_take_block(dialect, &reader->unsent, data);

        reader->state = e_code == MODE4A_E2 ? LAST_BLOCK_SENT : SENDING;
        return e_code;
    }
    if (!reader->busy && timer_now_ms() >= reader->next_look_ms) {
        reader->next_look_ms = timer_now_ms() + LOOK_INTERVAL_MS;
        reader->dialect = dialect;
        run(reader, reader->state == EMPTY ? look : put_away);
    }
    return 0;
}

void card_reader_confirm(struct card_reader *reader)
{
    const struct log_subject subject = subject_of(reader);

    if (reader->state != LAST_BLOCK_SENT)
        return;
    log_info("deck_sent", &subject, "%s", reader->file.name);
    reader->state = SENT;
    run(reader, put_away);
}

void card_reader_rewind(struct card_reader *reader)
{
    if (reader->state == LOADED || card_reader_is_sending(reader))
        reader->state = EMPTY;
}
