/*
 * The 3270 data stream and keyboard. A turn that starts with "k" is strokes, and "b" a BIND,
 * "s" and "n" text in a dialogue, "e" a line to enter and "p" an answer to a panel. Any other is a
 * record. Whatever happens, the screen paints without a control character of the host's.
 */
#include "protocols/base/utf8.h"
#include "protocols/es7922/bind.h"
#include "protocols/es7922/describe.h"
#include "protocols/es7922/dialogue.h"
#include "protocols/es7922/keyboard.h"
#include "protocols/es7922/panel.h"
#include "protocols/es7922/render.h"
#include "tests/fuzz/fuzz.h"

static struct codepage page;
static struct font font;

static void check_rendering(const struct screen *screen)
{
    struct glyph glyphs[SCREEN_COLUMNS_MAX];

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
            if (station->dialogue == DIALOGUE_NONE)
                station_read_modified(station, reply);
            else
                dialogue_read(station, &page, reply);
        }
    }
}

/* Whatever a panel is given to print, a 3270 takes the result without a fault. */
static void use_panel(struct station *station, struct span bytes, struct buf *reply)
{
    struct panel_answer answer = panel_read(bytes);
    unsigned position = 0;
    char text[16];

    panel_field_text(&answer, PANEL_PRINT_INPUT, &page, text, sizeof text);
    while (bytes.len > 0) {
        uint8_t storage[PANEL_RECORD_MAX];
        struct buf record = buf_over(storage, sizeof storage);

        panel_print((struct panel){&record, &page}, &position, &bytes);
        panel_message((struct panel){&record, &page}, text);
        REQUIRE(!buf_failed(&record) && !station_receive(station, buf_span(&record), reply));
    }
}

static void play(struct station *station, struct span turn, struct buf *reply)
{
    struct span rest = turn;
    uint8_t kind = fuzz_take_setting(&rest);

    if (kind == 'k') {
        press(station, rest, reply);
    } else if (kind == 'b') {
        bind_apply(station, rest);
    } else if (kind == 's' || kind == 'n') {
        dialogue_begin(station, kind == 's' ? DIALOGUE_SSCP_LU : DIALOGUE_NVT);
        dialogue_write(station, &page, rest);
    } else if (kind == 'e') {
        keyboard_enter(station, rest);
    } else if (kind == 'p') {
        use_panel(station, rest, reply);
    } else {
        station_receive(station, turn, reply);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct span input = span_of(data, size), turn;
    struct station station;
    char words[512];

    if (page.number == 0) {
        REQUIRE(codepage_load_ebcdic(&page, "037"));
        font_init(&font, &page);
    }
    REQUIRE(station_init(&station, 2 + fuzz_take_setting(&input) % 4, 37));
    while (fuzz_take_turn(&input, &turn)) {
        struct buf reply = buf_with_cap(READ_REPLY_MAX), trace = buf_over(words, sizeof words);

        play(&station, turn, &reply);
        REQUIRE(!buf_failed(&reply) && station.screen.cursor < station.screen.size);
        describe_from_host(&trace, turn);
        describe_from_terminal(&trace, turn);
        buf_clear(&reply);
    }
    check_rendering(&station.screen);
    station_release(&station);
    return 0;
}
