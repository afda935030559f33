#include "protocols/mode4a/deck.h"

#include <stdio.h>
#include <strings.h>

#include "protocols/base/text.h"
#include "protocols/base/utf8.h"
#include "protocols/mode4a/text.h"

enum { CARDS_PER_BLOCK = 12, NO_BREAK_SPACE = 0xA0 };

struct separator {
    uint8_t code; /* after ESC */
    size_t blanks;
};

static const struct separator END_OF_RECORD = {0x57, 78}, END_OF_FILE = {0x56, 79};

static bool is_word(struct span line, const char *word)
{
    return line.len == strlen(word) && strncasecmp((const char *)line.data, word, line.len) == 0;
}

static const struct separator *separator_of(struct span line)
{
    if (is_word(line, "~eor") || is_word(line, "~"))
        return &END_OF_RECORD;
    return is_word(line, "~eof") ? &END_OF_FILE : NULL;
}

static struct span take_line(struct span *text)
{
    struct span line = span_split_at(text, '\n');

    span_split(text, 1);
    return line;
}

static struct span without_trailing_blanks(struct span line)
{
    struct span rest = line;
    size_t len = 0;

    for (uint32_t code; utf8_take(&rest, &code);)
        if (code != ' ' && code != '\t' && code != NO_BREAK_SPACE)
            len = line.len - rest.len;
    return span_split(&line, len);
}

static bool punch(enum mode4a_dialect dialect, struct span line, unsigned long number,
                  struct buf *cards, char *fault)
{
    size_t column = 0;

    if (separator_of(line))
        return buf_append(cards, line);
    for (uint32_t code; utf8_take(&line, &code);) {
        char character = mode4a_carried(dialect, code == NO_BREAK_SPACE ? ' ' : code);

        if (++column > MODE4A_COLUMNS)
            snprintf(fault, DECK_FAULT_SIZE, "line %lu is over 80 columns long", number);
        else if (code == '\t')
            snprintf(fault, DECK_FAULT_SIZE, "line %lu, column %zu: a card has no tab; use blanks",
                     number, column);
        else if (!character)
            snprintf(fault, DECK_FAULT_SIZE, "line %lu, column %zu: the line cannot carry U+%04X",
                     number, column, (unsigned)code);
        if (fault[0] || !buf_append_u8(cards, (uint8_t)character))
            return false;
    }
    return true;
}

static bool decode(struct span file, struct buf *text, char *fault)
{
    struct text_decoder decoder;

    if (!text_open(&decoder, NULL))
        return false;
    bool decoded = text_feed(&decoder, &file, text) && file.len == 0 &&
                   buf_room(text) >= TEXT_ROOM && text_finish(&decoder, text);
    if (decoder.error[0])
        snprintf(fault, DECK_FAULT_SIZE, "line %lu: %s", decoder.line, decoder.error);
    text_close(&decoder);
    return decoded && !buf_failed(text);
}

bool deck_load(enum mode4a_dialect dialect, struct span file, struct buf *cards,
               char fault[static DECK_FAULT_SIZE])
{
    struct buf text = buf_with_cap(2 * file.len + 2 * TEXT_ROOM);
    unsigned long count = 0;

    fault[0] = '\0';
    bool good = decode(file, &text, fault);
    for (struct span rest = buf_span(&text); good && rest.len > 0;)
        good = punch(dialect, without_trailing_blanks(take_line(&rest)), ++count, cards, fault) &&
               buf_append_u8(cards, '\n');
    buf_clear(&text);
    if (!fault[0] && (!good || count == 0))
        snprintf(fault, DECK_FAULT_SIZE, good ? "it has no cards" : "there is no memory for it");
    return !fault[0];
}

static void put_blanks(enum mode4a_dialect dialect, size_t count, struct buf *data)
{
    for (; count > 0; count--)
        mode4a_encode_text(dialect, span_of_text(" "), data);
}

static void put_separator(enum mode4a_dialect dialect, const struct separator *separator,
                          struct buf *data)
{
    buf_append_u8(data, mode4a_escape(dialect));
    buf_append_u8(data, separator->code);
    put_blanks(dialect, separator->blanks, data);
}

uint8_t deck_take_block(enum mode4a_dialect dialect, struct span *cards, struct buf *data)
{
    for (int i = 0; i < CARDS_PER_BLOCK; i++) {
        if (cards->len == 0) {
            put_separator(dialect, &END_OF_FILE, data);
            return MODE4A_E2;
        }
        struct span card = take_line(cards);
        const struct separator *separator = separator_of(card);

        if (separator) {
            put_separator(dialect, separator, data);
        } else {
            mode4a_encode_text(dialect, card, data);
            put_blanks(dialect, MODE4A_COLUMNS - card.len, data);
        }
    }
    return MODE4A_E3;
}
