#include "protocols/batch/page.h"

#include <zlib.h>

enum {
    TAB_STOP = 8,
    BYTE_YIELD_MAX = 32, /* no byte adds more than this to the text */
    LINE_ROOM = 1024,    /* with less left, the next line starts a new piece */
};

void print_mark_advance(struct print_mark *mark, struct span bytes)
{
    if (bytes.len > 0)
        mark->crc = (uint32_t)crc32_z(mark->crc, bytes.data, bytes.len);
    mark->offset += bytes.len;
}

static void end_line(struct pager *pager, uint8_t how)
{
    pager->text[pager->len++] = how;
    pager->column = 0;
    pager->returned = false;
}

static void print(struct pager *pager, uint32_t code)
{
    if (pager->returned)
        end_line(pager, '\r');
    pager->column++;
    if (code < 0x80 || unicode_is_control(code)) {
        pager->text[pager->len++] = unicode_is_control(code) ? ' ' : (uint8_t)code;
        return;
    }
    struct buf room = buf_over(&pager->text[pager->len], sizeof pager->text - pager->len);

    utf8_append(&room, code);
    pager->len += buf_len(&room);
}

static void put(struct pager *pager, uint32_t code)
{
    if (code == '\n' || (code == '\f' && pager->column > 0)) {
        end_line(pager, '\n');
    } else if (code == '\r') {
        pager->returned = pager->column > 0;
    } else if (code == '\t') {
        do
            print(pager, ' ');
        while (pager->column % TAB_STOP != 0);
    } else if (code != '\f') {
        print(pager, code);
    }
}

static void give_up_decoding(struct pager *pager)
{
    for (size_t i = 0; i < pager->undecoded_len; i++)
        put(pager, pager->undecoded[i]);
    pager->undecoded_len = 0;
    pager->decoder = (struct utf8_decoder){0};
}

static void decode(struct pager *pager, uint8_t byte)
{
    if (byte < 0x80 && pager->undecoded_len == 0) {
        put(pager, byte);
        return;
    }
    if (pager->charset) {
        put(pager, pager->charset->unicode[byte]);
        return;
    }
    enum utf8_step step = utf8_decode(&pager->decoder, byte);

    if (step == UTF8_CUT) {
        give_up_decoding(pager);
        step = utf8_decode(&pager->decoder, byte);
    }
    pager->undecoded[pager->undecoded_len++] = byte;
    if (step == UTF8_INVALID) {
        give_up_decoding(pager);
    } else if (step == UTF8_DONE) {
        pager->undecoded_len = 0;
        put(pager, pager->decoder.code);
    }
}

static struct page hand_over(struct pager *pager, bool complete)
{
    struct page page = {pager_pending(pager), pager->on_top, complete, pager->mark};

    pager->len = 0;
    pager->on_top = complete || (page.on_top && page.text.len == 0);
    return page;
}

bool pager_take(struct pager *pager, struct span *bytes, struct page *page)
{
    size_t used = 0;
    uint8_t byte = 0;
    bool found = false;

    while (!found && used < bytes->len) {
        byte = bytes->data[used++];
        decode(pager, byte);
        found = byte == '\f' ||
                sizeof pager->text - pager->len < (byte == '\n' ? LINE_ROOM : 2 * BYTE_YIELD_MAX);
    }
    print_mark_advance(&pager->mark, span_split(bytes, used));
    if (found)
        *page = hand_over(pager, byte == '\f');
    return found;
}

struct span pager_pending(const struct pager *pager)
{
    return span_of(pager->text, pager->len);
}

struct page pager_flush(struct pager *pager, bool last)
{
    if (last) {
        give_up_decoding(pager);
        put(pager, '\f');
    }
    return hand_over(pager, last);
}

struct span page_take_line(struct span *text)
{
    size_t len = 0;

    while (len < text->len && text->data[len] != '\n' && text->data[len] != '\r' &&
           text->data[len] != '\f')
        len++;
    struct span line = span_split(text, len);

    span_split(text, 1);
    return line;
}

bool page_is_blank(struct span text)
{
    for (size_t i = 0; i < text.len; i++)
        if (text.data[i] > ' ')
            return false;
    return true;
}
