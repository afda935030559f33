#include "protocols/mode4a/deck.h"

#include <stdio.h>
#include <strings.h>

#include "protocols/base/utf8.h"
#include "protocols/mode4a/text.h"

enum { CARDS_PER_BLOCK = 12 };

static bool is_word(struct span line, const char *word)
{
    return line.len == strlen(word) && strncasecmp((const char *)line.data, word, line.len) == 0;
}

/* 0 for any other card. */
static uint8_t separator_of(struct span line)
{
    if (is_word(line, "~eor") || is_word(line, "~"))
        return DECK_END_OF_RECORD;
    return is_word(line, "~eof") ? DECK_END_OF_FILE : 0;
}

/* DtCyber's own card reader wants it after a deck. Here the last block says as much. */
static bool is_end_of_information(struct span line)
{
    return is_word(line, "~eoi");
}

static struct span take_line(struct span *text)
{
    struct span line = span_split_at(text, '\n');

    span_split(text, 1);
    return line;
}

bool deck_check_card(enum mode4a_dialect dialect, struct span card, char *fault, size_t size)
{
    uint32_t code;

    if (separator_of(card) || is_end_of_information(card))
        return true;
    for (size_t column = 1; utf8_take(&card, &code); column++) {
        if (!mode4a_carried(dialect, code)) {
            snprintf(fault, size, "column %zu: the line cannot carry U+%04X", column,
                     (unsigned)code);
            return false;
        }
    }
    return true;
}

static bool check_cards(enum mode4a_dialect dialect, struct span cards, char *fault)
{
    char why[DECK_FAULT_SIZE / 2];
    bool empty = true;

    for (unsigned long number = 1; cards.len > 0; number++) {
        struct span card = take_line(&cards);

        if (!deck_check_card(dialect, card, why, sizeof why)) {
            snprintf(fault, DECK_FAULT_SIZE, "line %lu, %s", number, why);
            return false;
        }
        empty &= is_end_of_information(card);
    }
    snprintf(fault, DECK_FAULT_SIZE, "%s", empty ? "it has no cards" : "");
    return !empty;
}

bool deck_load(enum mode4a_dialect dialect, struct span file, struct buf *cards,
               char fault[static DECK_FAULT_SIZE])
{
    const struct text_rules rules = {.columns = MODE4A_COLUMNS, .upper = dialect == MODE4A_EI200};

    return text_read_whole(file, &rules, cards, fault) &&
           check_cards(dialect, buf_span(cards), fault);
}

static void put_blanks(enum mode4a_dialect dialect, size_t count, struct buf *data)
{
    for (; count > 0; count--)
        mode4a_encode_text(dialect, span_of_text(" "), data);
}

static void put_separator(enum mode4a_dialect dialect, uint8_t separator, struct buf *data)
{
    buf_append_u8(data, mode4a_escape(dialect));
    buf_append_u8(data, separator);
    put_blanks(dialect, MODE4A_COLUMNS - 1, data);
}

static bool take_card(struct span *cards, struct span *card)
{
    while (cards->len > 0) {
        *card = take_line(cards);
        if (!is_end_of_information(*card))
            return true;
    }
    return false;
}

uint8_t deck_take_block(enum mode4a_dialect dialect, struct span *cards, struct buf *data)
{
    struct span card;

    for (int i = 0; i < CARDS_PER_BLOCK; i++) {
        if (!take_card(cards, &card)) {
            put_separator(dialect, DECK_END_OF_FILE, data);
            return MODE4A_E2;
        }
        if (separator_of(card)) {
            put_separator(dialect, separator_of(card), data);
        } else {
            mode4a_encode_text(dialect, card, data);
            put_blanks(dialect, MODE4A_COLUMNS - card.len, data);
        }
    }
    return MODE4A_E3;
}
