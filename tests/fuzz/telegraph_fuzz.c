/*
 * A telegraph line, with the host's and the user's turns in alternation. Output keeps within its
 * bounds, a VT-340's cursor on its screen, and an input within its count.
 */
#include "protocols/telegraph/block.h"
#include "protocols/telegraph/handler.h"
#include "protocols/telegraph/receiver.h"
#include "protocols/telegraph/transmitter.h"
#include "tests/fuzz/fuzz.h"

struct line {
    struct charset charset;
    struct block_reader reader;
    struct receiver receiver;
    struct vt340 screen;
    struct key_decoder keys;
    struct transmitter transmitter;
    struct editor editor;
    struct buf echo;
    struct handler handler;
    struct handler_input input;
};

static void show(struct line *line, struct span data)
{
    struct buf out = buf_with_cap(data.len * RECEIVER_GROWTH);

    receiver_show(&line->receiver, &line->charset, data, &out);
    REQUIRE(!buf_failed(&out));
    REQUIRE(line->screen.row < VT340_ROWS && line->screen.column < VT340_COLUMNS);
    editor_hide(&line->editor, &line->echo);
    editor_follow(&line->editor, buf_span(&out));
    editor_show(&line->editor, &line->echo);
    buf_clear(&line->echo);
    buf_clear(&out);
}

static void host_turn(struct line *line, struct span bytes)
{
    struct block block;

    while (bytes.len > 0) {
        show(line, block_data(&line->reader, bytes));
        if (block_read(&line->reader, &bytes, &block) && block_is_input(&block) &&
            block_check(&block, ~0U) == BLOCK_DONE) {
            handler_reset(&line->handler);
            buf_clear(&line->echo);
            line->input.count = block.count;
        }
    }
}

static void user_turn(struct line *line, struct span bytes)
{
    struct buf sent = buf_with_cap(bytes.len * TRANSMITTER_GROWTH + CHARSET_BYTES_MAX);
    struct key key;

    transmitter_type(&line->transmitter, bytes, &sent);
    REQUIRE(!buf_failed(&sent));
    buf_clear(&sent);
    while (key_decode(&line->keys, &bytes, &key)) {
        sent = buf_with_cap(MIN_OF(line->input.count, (size_t)HANDLER_LINE_MAX));
        handler_edit(&line->handler, &line->input, &key, &sent);
        REQUIRE(!buf_failed(&sent) && !buf_failed(&line->echo));
        buf_clear(&sent);
        buf_clear(&line->echo);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const enum charset_kind KINDS[] = {CHARSET_ASCII, CHARSET_UTF8, CHARSET_KOI7,
                                              CHARSET_DKOI};
    static struct charset charsets[COUNT_OF(KINDS)];
    struct span input = span_of(data, size), turn;
    uint8_t setting = fuzz_take_setting(&input), painting[VT340_PAINT_MAX];
    struct buf out = buf_over(painting, sizeof painting);
    struct line line = {.editor.columns = 1 + (setting >> 4),
                        .echo = buf_with_cap(EDITOR_ECHO_MAX)};

    if (charsets[COUNT_OF(KINDS) - 1].kind != CHARSET_DKOI)
        for (size_t i = 0; i < COUNT_OF(KINDS); i++)
            REQUIRE(charset_load(&charsets[i], KINDS[i]));
    line.charset = charsets[setting % COUNT_OF(KINDS)];
    line.receiver.vt340 = setting & 4 ? &line.screen : NULL;
    line.transmitter = (struct transmitter){.charset = &line.charset, .line_end = "\r\n"};
    line.input = (struct handler_input){&line.charset, SIZE_MAX, setting & 8 ? ~0U : 0, false};
    handler_init(&line.handler, &line.editor, &line.echo);

    for (bool host = true; fuzz_take_turn(&input, &turn); host = !host)
        (host ? host_turn : user_turn)(&line, turn);
    vt340_paint(&line.screen, &out);
    REQUIRE(!buf_failed(&out));
    handler_release(&line.handler);
    return 0;
}
