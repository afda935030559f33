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
            stroke.value = keyboard_move(value % 45U, value * 61U % 170).value;
        if (stroke.action == ACTION_CHARACTER && (action & 0x40))
            stroke.value |= STROKE_ESCAPED;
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

static void require_same_text(const struct screen *a, const struct screen *b)
{
    REQUIRE(a->size == b->size && a->cursor == b->cursor);
    for (unsigned at = 0; at < a->size; at++)
        REQUIRE(a->cells[at].is_field == b->cells[at].is_field &&
                (a->cells[at].code == b->cells[at].code || a->cells[at].code < EBCDIC_BLANK));
}

/* Another display of the same sizes gets the same screen from read_as_write(). */
static void check_copy(const struct station *station)
{
    struct buf record = buf_with_cap(READ_REPLY_MAX), no_reply = buf_with_cap(0);
    struct screen_size size = {station->screen.rows, station->screen.columns};
    struct station copy;

    REQUIRE(station_init_as(&copy, station->device));
    screen_set_sizes(&copy.screen, size, size);
    read_as_write(&station->screen, &record);
    REQUIRE(!buf_failed(&record) && !station_receive(&copy, buf_span(&record), &no_reply));
    require_same_text(&station->screen, &copy.screen);
    station_release(&copy);
    buf_clear(&record);
}

static void receive_in_turns(struct station *station, struct span record, struct buf *reply)
{
    struct reception reception = {.reply = reply};

    do
        reception.effort = 1;
    while (!station_receive_some(station, record, &reception));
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
        receive_in_turns(station, turn, reply);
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
    uint8_t setting = fuzz_take_setting(&input);
    struct screen_size largest =
        setting < 0xF0 ? screen_model_size(2 + setting % 4) : (struct screen_size){44, 160};

    REQUIRE(station_init_as(&station, (struct query_device){largest, 37, QUERY_TRANSFER_DEFAULT}));
    while (fuzz_take_turn(&input, &turn)) {
        struct buf reply = buf_with_cap(READ_REPLY_MAX), trace = buf_over(words, sizeof words);

        play(&station, turn, &reply);
        REQUIRE(!buf_failed(&reply) && station.screen.cursor < station.screen.size);
        describe_from_host(&trace, turn);
        describe_from_terminal(&trace, turn);
        query_find_size(turn, &largest);
        buf_clear(&reply);
    }
    check_copy(&station);
    check_rendering(&station.screen);
    station_release(&station);
    return 0;
}
