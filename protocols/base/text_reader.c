#include "protocols/base/text_reader.h"

#include <stdio.h>
#include <unicase.h>
#include <uninorm.h>

#include "protocols/base/utf8.h"

enum {
    TAB_WIDTH = 8,
    NO_BREAK_SPACE = 0xA0,
    FIRST_ACCENT = 0x300,
    FIGURE_SPACE = 0x2007,
    NARROW_NO_BREAK_SPACE = 0x202F,
};

bool text_reader_open(struct text_reader *reader, const struct text_rules *rules)
{
    *reader = (struct text_reader){.line = 1, .rules = *rules};
    reader->decoded = buf_over(reader->storage, sizeof reader->storage);
    if (rules->columns == 0)
        reader->rules.columns = SIZE_MAX;
    if (!text_open(&reader->decoder, rules->charset))
        reader->state = TEXT_UNDECODABLE;
    return reader->state == TEXT_READING;
}

void text_reader_close(struct text_reader *reader)
{
    text_close(&reader->decoder);
}

void text_reader_end(struct text_reader *reader)
{
    reader->input_ended = true;
}

/* Whether there is a decoded character to look at. */
static bool refill(struct text_reader *reader, struct span *input)
{
    while (reader->state == TEXT_READING && buf_len(&reader->decoded) == 0) {
        if (reader->decoder.error[0])
            reader->state = TEXT_UNDECODABLE;
        else if (reader->all_decoded)
            reader->state = TEXT_ENDED;
        else if (input->len > 0)
            text_feed(&reader->decoder, input, &reader->decoded);
        else if (reader->input_ended)
            reader->all_decoded = text_finish(&reader->decoder, &reader->decoded);
        else
            return false;
    }
    return reader->state == TEXT_READING;
}

static bool is_no_break_space(uint32_t code)
{
    return code == NO_BREAK_SPACE || code == FIGURE_SPACE || code == NARROW_NO_BREAK_SPACE;
}

uint32_t text_capital(uint32_t code)
{
    return code == u'µ' || code == u'ÿ' ? code : uc_toupper(code);
}

/* Holds back a character whose form or place depends on what follows. False if it is not one. */
static bool hold(struct text_reader *reader, uint32_t code)
{
    if (reader->letter) {
        uint32_t composed = code >= FIRST_ACCENT ? uc_composition(reader->letter, code) : 0;

        reader->letter = composed ? composed : reader->letter;
        return composed != 0;
    }
    if (code == '\t' && !reader->rules.keep_blanks)
        reader->blanks += TAB_WIDTH - (reader->column + reader->blanks) % TAB_WIDTH;
    else if (code == ' ' || (is_no_break_space(code) && !reader->rules.keep_blanks))
        reader->blanks++;
    else if (code != '\n')
        reader->letter = code;
    return code != '\n';
}

/* Gives one of the characters that were held back, or else the end of the line. */
static uint32_t release(struct text_reader *reader)
{
    const struct text_rules *rules = &reader->rules;
    uint32_t letter = reader->letter;

    if (reader->blanks > 0 && (letter || (rules->keep_blanks && reader->column < rules->columns))) {
        reader->blanks--;
        return ' ';
    }
    reader->blanks = reader->letter = 0;
    if (!letter)
        return '\n';
    return rules->upper ? text_capital(letter) : letter;
}

static bool end_line(struct text_reader *reader)
{
    if (reader->column > reader->rules.columns) {
        reader->state = TEXT_TOO_LONG;
        return false;
    }
    buf_consume(&reader->decoded, 1);
    reader->line_ended = true;
    return true;
}

bool text_reader_take(struct text_reader *reader, struct span *input, uint32_t *code)
{
    if (reader->line_ended) {
        reader->line_ended = false;
        reader->line++;
        reader->column = 0;
    }
    while (refill(reader, input)) {
        struct span rest = buf_span(&reader->decoded);

        utf8_take(&rest, code);
        if (hold(reader, *code)) {
            buf_consume(&reader->decoded, buf_len(&reader->decoded) - rest.len);
            continue;
        }
        *code = release(reader);
        if (*code == '\n')
            return end_line(reader);
        if (++reader->column <= reader->rules.columns)
            return true;
    }
    return false;
}

void text_reader_describe(const struct text_reader *reader, char error[static TEXT_ERROR_SIZE])
{
    if (reader->state == TEXT_TOO_LONG)
        snprintf(error, TEXT_ERROR_SIZE, "line %lu is over %zu columns long: it has %zu",
                 reader->line, reader->rules.columns, reader->column);
    else
        snprintf(error, TEXT_ERROR_SIZE, "line %lu: %s", reader->line, reader->decoder.error);
}

bool text_read_whole(struct span file, const struct text_rules *rules, struct buf *lines,
                     char error[static TEXT_ERROR_SIZE])
{
    struct text_reader reader;
    uint32_t code;

    text_reader_open(&reader, rules);
    text_reader_end(&reader);
    while (text_reader_take(&reader, &file, &code) && utf8_append(lines, code))
        continue;
    error[0] = '\0';
    if (reader.state == TEXT_READING)
        snprintf(error, TEXT_ERROR_SIZE, "line %lu: there is no room for more", reader.line);
    else if (reader.state != TEXT_ENDED)
        text_reader_describe(&reader, error);
    text_reader_close(&reader);
    return !error[0];
}
