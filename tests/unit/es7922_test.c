/* What the end-to-end comparison with s3270 cannot show: faults, queries, pastes and the keymap. */
#include <stdlib.h>

#include "protocols/es7922/keymap.h"
#include "protocols/es7922/render.h"
#include "tests/unit/support.h"

/* Fields of four cells at the start of rows 0 and 1, each ended by a skip field. */
#define FORM                                                                                       \
    "\xF5\xC2\x1D\x40\x13\x11\x00\x05\x1D\xF0"                                                     \
    "\x11\x00\x50\x1D\x40\x11\x00\x55\x1D\xF0"

struct bench {
    struct station station;
    struct codepage page;
    struct font font;
    struct buf reply;
};

static int set_up(void **state)
{
    struct bench *bench = *state = calloc(1, sizeof *bench);

    bench->reply = buf_with_cap(READ_REPLY_MAX);
    assert_true(codepage_load_ebcdic(&bench->page, "037"));
    assert_true(station_init(&bench->station, 5, bench->page.number));
    font_init(&bench->font, &bench->page);
    assert_null(station_receive(&bench->station, BYTES(FORM), &bench->reply));
    return 0;
}

static int tear_down(void **state)
{
    struct bench *bench = *state;

    station_release(&bench->station);
    buf_clear(&bench->reply);
    free(bench);
    return 0;
}

static const char *receive(struct bench *bench, struct span record)
{
    buf_clear(&bench->reply);
    return station_receive(&bench->station, record, &bench->reply);
}

static bool press(struct bench *bench, struct key key)
{
    struct stroke stroke;

    assert_true(keymap_translate(&(struct keymap){0}, &key, &bench->page, &stroke));
    assert_false(keyboard_must_wait(&bench->station, stroke));
    return keyboard_press(&bench->station, stroke);
}

static void type(struct bench *bench, const char *text, bool pasted)
{
    for (; *text; text++) {
        struct key key = {.value = (uint8_t)*text, .pasted = pasted};

        key.code = *text == '\n' ? KEY_ENTER : KEY_CHARACTER;
        assert_false(press(bench, key));
    }
}

static void assert_row(const struct bench *bench, unsigned row, const char *start)
{
    struct renderer renderer = render_start(&bench->station.screen, &bench->font);
    struct glyph glyphs[SCREEN_COLUMNS_MAX];

    for (unsigned i = 0; i <= row; i++)
        render_row(&renderer, glyphs);
    for (size_t i = 0; start[i]; i++)
        assert_int_equal(glyphs[i].bits ? glyphs[i].bits & 0xFFFF : ' ', start[i]);
}

static void a_record_cut_inside_an_order_keeps_what_came_before(void **state)
{
    const struct span orders[] = {
        BYTES("\x11\x40\x40"),     BYTES("\x1D\x60"),     BYTES("\x29\x02\xC0\x60\x42\xF2"),
        BYTES("\x2C\x01\x41\xF2"), BYTES("\x28\x42\xF2"), BYTES("\x3C\x40\x50\x08\xA2"),
        BYTES("\x12\x40\x50"),     BYTES("\x08\xA2"),
    };
    struct bench *bench = *state;

    for (size_t i = 0; i < COUNT_OF(orders); i++) {
        for (size_t len = 1; len < orders[i].len; len++) {
            uint8_t record[16] = {COMMAND_EW, WCC_RESTORE, 0xC1};

            memcpy(record + 3, orders[i].data, len);
            bench->station.lock = LOCK_WAIT;
            assert_non_null(receive(bench, span_of(record, 3 + len)));
            assert_row(bench, 0, "A ");
            assert_int_equal(bench->station.lock, LOCK_NONE);
        }
    }
}

static void broken_commands_and_structured_fields_are_faults(void **state)
{
    const struct span records[] = {
        BYTES("\x99"),
        BYTES("\xF1\xC2\x11\x07\x80"),
        BYTES("\xF3\x00"),
        BYTES("\xF3\x00\x01"),
        BYTES("\xF3\x00\x02"),
        BYTES("\xF3\x00\x09\x03\x00"),
        BYTES("\xF3\x00\x03\x77"),
        BYTES("\xF3\x00\x05\x01\x00\x02"),
        BYTES("\xF3\x00\x05\x01\xFF\x03"),
        BYTES("\xF3\x00\x05\x09\x00\x03"),
        BYTES("\xF3\x00\x06\x40\x01\xF1\xC2"),
        BYTES("\xF3\x00\x05\x40\x00\xF3"),
        BYTES("\xF3\x00\x05\x01\x00\xF6\x00\x05\x01\x00\xF6"),
    };

    for (size_t i = 0; i < COUNT_OF(records); i++)
        assert_non_null(receive(*state, records[i]));
}

static void erase_reset_and_outbound_3270ds_set_the_size(void **state)
{
    struct bench *bench = *state;

    assert_null(receive(bench, BYTES("\xF3\x00\x04\x03\x80\x00\x00\x40\x00\xF1\xC2\xC1")));
    assert_int_equal(bench->station.screen.columns, 132);
    assert_row(bench, 0, "A");
    assert_null(receive(bench, BYTES("\xF3\x00\x04\x03\x00")));
    assert_int_equal(bench->station.screen.columns, 80);
}

static void a_query_gets_the_replies_that_its_summary_lists(void **state)
{
    struct bench *bench = *state;
    struct span summary = BYTES("\x80\x81\x84\x85\x86\x87\x88\x95\xA6"), body = {0};
    uint16_t length = 0;

    assert_null(receive(bench, BYTES("\xF3\x00\x05\x01\xFF\x02")));
    struct span reply = buf_span(&bench->reply);
    assert_span_equal(span_split(&reply, 1), BYTES("\x88"));
    for (size_t i = 0; i < summary.len; i++) {
        assert_true(span_take_u16(&reply, &length) && span_take(&reply, length - 2U, &body));
        assert_true(span_take_prefix(&body, BYTES("\x81")));
        assert_true(span_take_prefix(&body, span_of(summary.data + i, 1)));
        if (i == 0)
            assert_span_equal(body, summary);
    }
    assert_int_equal(reply.len, 0);
}

static void a_query_list_gets_only_what_it_names(void **state)
{
    struct bench *bench = *state;

    assert_null(receive(bench, BYTES("\xF3\x00\x08\x01\xFF\x03\x00\xA6\x99")));
    assert_span_equal(buf_span(&bench->reply), BYTES("\x88\x00\x11\x81\xA6\x00\x00\x0B\x01\x00"
                                                     "\x00\x50\x00\x18\x00\x84\x00\x1B"));
    assert_null(receive(bench, BYTES("\xF3\x00\x07\x01\xFF\x03\x00\x99")));
    assert_span_equal(buf_span(&bench->reply), BYTES("\x88\x00\x04\x81\xFF"));
}

static void a_read_after_an_attention_key_gives_its_aid_until_the_keyboard_is_restored(void **state)
{
    struct bench *bench = *state;

    type(bench, "A", false);
    assert_true(press(bench, (struct key){.code = KEY_PAGE_DOWN}));
    assert_true(keyboard_must_wait(&bench->station, (struct stroke){.action = ACTION_TAB}));
    receive(bench, BYTES("\x06"));
    assert_span_equal(buf_span(&bench->reply), BYTES("\xF8\x40\xC2\x11\x40\xC1\xC1"));
    receive(bench, BYTES("\x01\xC3"));
    receive(bench, BYTES("\x06"));
    assert_span_equal(buf_span(&bench->reply), BYTES("\x60\x40\xC2"));
}

static void typing_on_a_protected_cell_inhibits_input_until_a_cursor_key(void **state)
{
    struct bench *bench = *state;

    press(bench, (struct key){.code = KEY_LEFT});
    type(bench, "xx", false);
    assert_int_equal(bench->station.lock, LOCK_PROTECTED);
    assert_true(bench->station.alarm);
    press(bench, (struct key){.code = KEY_RIGHT});
    type(bench, "y", false);
    assert_row(bench, 0, " y ");
}

static void an_insert_into_a_full_field_changes_nothing(void **state)
{
    struct bench *bench = *state;

    type(bench, "abcd", false);
    press(bench, (struct key){.code = KEY_HOME});
    press(bench, (struct key){.code = KEY_INSERT});
    type(bench, "x", false);
    assert_row(bench, 0, " abcd ");
    assert_int_equal(bench->station.lock, LOCK_OVERFLOW);
}

static void an_insert_takes_an_underscore_only_from_the_end_of_the_field(void **state)
{
    struct bench *bench = *state;

    type(bench, "ab_", false);
    press(bench, (struct key){.code = KEY_HOME});
    press(bench, (struct key){.code = KEY_INSERT});
    type(bench, "x", false);
    assert_row(bench, 0, " xab_ ");
    type(bench, "y", false);
    assert_row(bench, 0, " xyab ");
}

static void a_paste_stops_at_the_end_of_the_screen(void **state)
{
    struct bench *bench = *state;

    type(bench, "abcd\nefghijk\nl", true);
    assert_row(bench, 0, " abcd ");
    assert_row(bench, 1, " efgh ");
    assert_true(bench->station.alarm);
    type(bench, "z", false);
    assert_row(bench, 0, " zbcd ");
}

static void a_click_moves_the_cursor_only_within_the_screen(void **state)
{
    struct bench *bench = *state;

    press(bench, (struct key){.code = KEY_CLICK, .value = 2 << 16 | 7});
    press(bench, (struct key){.code = KEY_CLICK, .value = 256 << 16});
    assert_int_equal(bench->station.screen.cursor, 167);
}

static void no_typed_character_becomes_an_order(void **state)
{
    const struct bench *bench = *state;
    struct stroke stroke;

    for (uint32_t code = 0; code < 0x200; code++) {
        assert_true(keymap_translate(&(struct keymap){0}, &(struct key){.value = code},
                                     &bench->page, &stroke));
        assert_int_equal(stroke.action == ACTION_INVALID, unicode_is_control(code) || code > 0xFF);
    }
}

static void assert_no_control_is_shown(const struct bench *bench)
{
    const struct screen *screen = &bench->station.screen;
    struct renderer renderer = render_start(screen, &bench->font);
    struct glyph glyphs[SCREEN_COLUMNS_MAX];
    bool control = false;

    for (unsigned row = 0; row < screen->rows; row++) {
        render_row(&renderer, glyphs);
        for (unsigned i = 0; i < screen->columns; i++)
            control |= glyphs[i].bits && unicode_is_control(glyphs[i].bits & 0xFFFF);
    }
    assert_false(control);
}

static void random_records_and_keys_keep_the_station_sound(void **state)
{
    static const uint8_t commands[] = {0x01, 0x01, 0x01, 0x05, 0x0D, 0x0F, 0x02, 0x06, 0x11};
    static const uint8_t likely[] = {0, 0, 1, 5, 8, 0x11, 0x12, 0x13, 0x1D, 0x28, 0x29, 0x2C, 0x3C};
    struct bench *bench = *state;
    uint32_t seed = 1;

    for (unsigned round = 0; round < 3000; round++) {
        uint8_t record[40] = {commands[random_below(&seed, sizeof commands)], WCC_RESTORE};

        for (size_t i = 2; i < sizeof record; i++)
            record[i] = random_below(&seed, 2) ? likely[random_below(&seed, sizeof likely)]
                                               : (uint8_t)random_below(&seed, 256);
        receive(bench, span_of(record, 1 + random_below(&seed, sizeof record)));
        assert_false(buf_failed(&bench->reply));
        for (unsigned i = 0; i < 5; i++) {
            struct stroke stroke = {(uint8_t)random_below(&seed, ACTION_ATTN), i == 0, 0xC1};

            if (!keyboard_must_wait(&bench->station, stroke))
                keyboard_press(&bench->station, stroke);
        }
        assert_true(bench->station.screen.cursor < bench->station.screen.size);
        assert_no_control_is_shown(bench);
    }
}

#define BENCH_TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        BENCH_TEST(a_record_cut_inside_an_order_keeps_what_came_before),
        BENCH_TEST(broken_commands_and_structured_fields_are_faults),
        BENCH_TEST(erase_reset_and_outbound_3270ds_set_the_size),
        BENCH_TEST(a_query_gets_the_replies_that_its_summary_lists),
        BENCH_TEST(a_query_list_gets_only_what_it_names),
        BENCH_TEST(a_read_after_an_attention_key_gives_its_aid_until_the_keyboard_is_restored),
        BENCH_TEST(typing_on_a_protected_cell_inhibits_input_until_a_cursor_key),
        BENCH_TEST(an_insert_into_a_full_field_changes_nothing),
        BENCH_TEST(an_insert_takes_an_underscore_only_from_the_end_of_the_field),
        BENCH_TEST(a_paste_stops_at_the_end_of_the_screen),
        BENCH_TEST(a_click_moves_the_cursor_only_within_the_screen),
        BENCH_TEST(no_typed_character_becomes_an_order),
        BENCH_TEST(random_records_and_keys_keep_the_station_sound),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
