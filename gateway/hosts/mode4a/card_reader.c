#include "gateway/hosts/mode4a/card_reader.h"

#include <ctype.h>
#include <stdio.h>

#include "gateway/config/mode4a.h"
#include "gateway/hosts/mode4a/deck_folder.h"
#include "gateway/session/batch/device.h"
#include "protocols/mode4a/deck.h"

/* The job card is looked for in the cards as the host will get them. */
static bool punch(void *owner, struct span line, struct buf *cards,
                  char fault[static CARD_FAULT_SIZE])
{
    const struct card_reader *reader = owner;

    if (!deck_check_card(reader->dialect, line, fault, CARD_FAULT_SIZE))
        return false;
    for (uint8_t byte; span_take_u8(&line, &byte);)
        buf_append_u8(cards, reader->dialect == MODE4A_EI200 ? (uint8_t)toupper(byte) : byte);
    return true;
}

static void configure_submitted(struct card_reader *reader, const struct terminal *terminal)
{
    static const struct batch_reader_ops OPS = {.punch = punch};

    if (!terminal || terminal->row->user_count == 0) {
        batch_reader_free(reader->submitted);
        reader->submitted = NULL;
    } else if (!reader->submitted) {
        struct batch_place place = {.site = terminal->number};

        snprintf(place.host, sizeof place.host, "%s", terminal->host->config->name);
        reader->submitted = batch_reader_new(&place, &OPS, reader);
    }
}

static void configure_folder(struct card_reader *reader, const struct terminal *terminal)
{
    const struct mode4a_row *row = terminal ? terminal->row->settings : NULL;
    const char *path = row ? row->reader : NULL;

    if (reader->folder && path && strcmp(path, deck_folder_path(reader->folder)) == 0)
        return;
    deck_folder_free(reader->folder);
    reader->folder = path ? deck_folder_new(terminal, path) : NULL;
}

void card_reader_configure(struct card_reader *reader, const struct terminal *terminal,
                           enum mode4a_dialect dialect)
{
    reader->dialect = dialect;
    if (!terminal)
        card_reader_abort(reader, "the site was closed");
    if (card_reader_is_sending(reader))
        return;
    terminal = terminal && !terminal->retired ? terminal : NULL;
    configure_submitted(reader, terminal);
    configure_folder(reader, terminal);
}

bool card_reader_is_sending(const struct card_reader *reader)
{
    return reader->state != READER_IDLE;
}

bool card_reader_awaits_answer(const struct card_reader *reader)
{
    return reader->unanswered && reader->dialect == MODE4A_EI200;
}

void card_reader_move_on(struct card_reader *reader)
{
    reader->unanswered = card_reader_is_sending(reader);
}

static bool take_deck(struct card_reader *reader)
{
    struct span *cards = &reader->unsent;

    if (reader->submitted && batch_reader_take(reader->submitted, cards)) {
        reader->from_folder = false;
        return true;
    }
    if (!reader->folder || !deck_folder_take(reader->folder, reader->dialect, cards))
        return false;
    if (reader->submitted && !batch_reader_admit(reader->submitted, *cards)) {
        deck_folder_done(reader->folder, false);
        return false;
    }
    reader->from_folder = true;
    return true;
}

uint8_t card_reader_poll(struct card_reader *reader, struct buf *data)
{
    if (reader->state == READER_SENDING) {
        uint8_t e_code = deck_take_block(reader->dialect, &reader->unsent, data);

        reader->state = e_code == MODE4A_E2 ? READER_SENT_LAST_BLOCK : READER_SENDING;
        return e_code;
    }
    if (!take_deck(reader))
        return 0;
    reader->state = READER_SENDING;
    reader->unanswered = true;
    mode4a_encode_line(reader->dialect, span_of_text("READ"), data);
    return MODE4A_E1;
}

static void finish(struct card_reader *reader, enum deck_outcome outcome, const char *why)
{
    reader->state = READER_IDLE;
    if (reader->from_folder)
        deck_folder_done(reader->folder, outcome == DECK_SENT);
    else
        batch_reader_done(reader->submitted, outcome, why);
}

void card_reader_confirm(struct card_reader *reader)
{
    if (reader->state == READER_SENT_LAST_BLOCK)
        finish(reader, DECK_SENT, NULL);
}

static void pass_on(struct card_reader *reader, struct span line)
{
    if (reader->from_folder && reader->folder) {
        deck_folder_log(reader->folder, line);
        deck_folder_log(reader->folder, span_of_text("\n"));
    } else if (!reader->from_folder && reader->submitted) {
        batch_reader_said(reader->submitted, line);
    }
}

void card_reader_hear(struct card_reader *reader, uint8_t e_code, struct span text)
{
    for (; reader->unanswered && text.len > 0; span_split(&text, 1)) {
        struct span line = span_split_at(&text, '\n');

        if (line.len > 0)
            pass_on(reader, line);
    }
    if (e_code == MODE4A_E1)
        card_reader_move_on(reader);
}

/* A host runs no job before it has the last block. */
void card_reader_abort(struct card_reader *reader, const char *why)
{
    if (card_reader_is_sending(reader))
        finish(reader, reader->state == READER_SENDING ? DECK_NOT_SENT : DECK_UNKNOWN, why);
    card_reader_move_on(reader);
}

void card_reader_stall(struct card_reader *reader, const char *why)
{
    if (reader->submitted)
        batch_reader_stalled(reader->submitted, why);
}
