/*
 * The 3270 data stream and keyboard. A turn that starts with "k" is strokes, and any other is a
 * record. Whatever happens, the screen paints without a control character of the host's.
 */
#include "protocols/base/utf8.h"
#include "protocols/es7922/describe.h"
#include "protocols/es7922/keyboard.h"
#include "protocols/es7922/render.h"
#include "tests/fuzz/fuzz.h"

static void check_rendering(const struct screen *screen)
{
    static struct codepage page;
    static struct font font;
    struct glyph glyphs[SCREEN_COLUMNS_MAX];

    if (page.number == 0) {
        REQUIRE(codepage_load_ebcdic(&page, "037"));
        font_init(&font, &page);
    }
    struct renderer renderer = render_start(screen, &font);
    for (unsigned row = 0; row < screen->rows; row++) {
        render_row(&renderer, glyphs);
        for (unsigned column = 0; column < screen->columns; column++)
            REQUIRE(glyphs[column].bits == 0 || !unicode_is_control(glyphs[column].bits & 0xFFFF));
    }
}

static void press(struct station *station, struct span strokes, struct buf *reply)
{
    uint8_t action, value;

    while (span_take_u8(&strokes, &action) && span_take_u8(&strokes, &value)) {
        struct stroke stroke = {(uint8_t)((action & 0x1F) % ACTION_ATTN), (action & 0x80) != 0,
                                value};

        if (stroke.action == ACTION_MOVE)
            stroke.value = (uint16_t)(value * 61);
        if (!keyboard_must_wait(station, stroke) && keyboard_press(station, stroke)) {
            buf_clear(reply);
            station_read_modified(station, reply);
        }
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct span input = span_of(data, size), turn;
    struct station station;
    char words[512];

    REQUIRE(station_init(&station, 2 + fuzz_take_setting(&input) % 4, 37));
    while (fuzz_take_turn(&input, &turn)) {
        struct buf reply = buf_with_cap(READ_REPLY_MAX), trace = buf_over(words, sizeof words);

        if (span_take_prefix(&turn, span_of_text("k")))
            press(&station, turn, &reply);
        else
            station_receive(&station, turn, &reply);
        REQUIRE(!buf_failed(&reply) && station.screen.cursor < station.screen.size);
        describe_from_host(&trace, turn);
        describe_from_terminal(&trace, turn);
        buf_clear(&reply);
    }
    check_rendering(&station.screen);
    station_release(&station);
    return 0;
}
