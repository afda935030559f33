#include "protocols/ansi/painter.h"

#include <stdlib.h>

#include "protocols/base/utf8.h"
#include "tests/unit/support.h"

enum { ROWS = 5, COLUMNS = 80, OUTPUT_MAX = 32 * 1024 };

/* A window just the size of the grid. It fails on whatever terminals disagree about. */
struct terminal {
    struct glyph cells[ROWS][COLUMNS];
    unsigned row, column;
    uint16_t pen;
    struct painter_abilities can;
    bool dark;
};

struct bench {
    struct painter painter;
    struct terminal terminal;
    struct glyph grid[ROWS][COLUMNS];
    uint8_t output[OUTPUT_MAX];
};

static uint16_t with_rendition(unsigned pen, unsigned code)
{
    static const uint16_t flags[] = {
        [1] = STYLE_BOLD, [4] = STYLE_UNDERLINE, [5] = STYLE_BLINK, [7] = STYLE_REVERSE};
    unsigned shift = code / 10 == 4 || code / 10 == 10 ? STYLE_BACKGROUND_SHIFT : 0;
    unsigned ink = code % 10 == 9 ? 0 : INK_BLACK + code % 10 + (code >= 90 ? INK_BRIGHT : 0);

    if (code < COUNT_OF(flags))
        return (uint16_t)(code ? pen | flags[code] : 0);
    return (uint16_t)((pen & ~(STYLE_FOREGROUND << shift)) | ink << shift);
}

/* On a dark ground, white on black is what the painter calls plain. */
static uint16_t plain(const struct terminal *terminal, unsigned pen)
{
    if (!terminal->dark)
        return (uint16_t)pen;
    assert_true((pen & STYLE_FOREGROUND) && (pen & STYLE_BACKGROUND));
    if ((pen & STYLE_BACKGROUND) == INK_BLACK << STYLE_BACKGROUND_SHIFT)
        pen &= ~STYLE_BACKGROUND;
    return (uint16_t)((pen & STYLE_FOREGROUND) == INK_WHITE ? pen & ~STYLE_FOREGROUND : pen);
}

static void erase(struct terminal *terminal, unsigned count)
{
    assert_true(terminal->can.erases_line && (!terminal->dark || terminal->can.erases_in_colour));
    assert_false(plain(terminal, terminal->pen) & STYLE_SHOWS_ON_BLANK);
    memset(&terminal->cells[terminal->row][terminal->column], 0, count * sizeof(struct glyph));
}

static void obey_sequence(struct terminal *terminal, struct span *input)
{
    unsigned numbers[8] = {0}, last = 0;
    uint8_t byte = 0;

    assert_true(span_take_prefix(input, BYTES("[")));
    while (span_take_u8(input, &byte) && byte < '@') {
        if (byte == ';')
            last++;
        else
            numbers[last] = numbers[last] * 10 + byte - '0';
    }
    unsigned first = MAX_OF(numbers[0], 1);
    assert_true(byte == 'm' || byte == 'H' || terminal->column < COLUMNS);
    if (byte == 'm') {
        for (unsigned i = 0; i <= last; i++)
            terminal->pen = with_rendition(terminal->pen, numbers[i]);
    } else if (byte == 'H') {
        terminal->row = first - 1;
        terminal->column = MAX_OF(numbers[1], 1) - 1;
    } else if (byte == 'C') {
        assert_true(terminal->can.moves_forward);
        terminal->column += first;
    } else if (byte == 'J') {
        memset(terminal->cells, terminal->dark && !terminal->can.erases_in_colour ? '?' : 0,
               sizeof terminal->cells);
    } else {
        assert_true(byte == 'K');
        erase(terminal, COLUMNS - terminal->column);
    }
}

static void print(struct terminal *terminal, uint32_t code)
{
    assert_false(unicode_is_control(code));
    terminal->cells[terminal->row][terminal->column++] =
        glyph_of((uint16_t)code, plain(terminal, terminal->pen));
    if (terminal->column == COLUMNS && terminal->can.wraps_at_once) {
        terminal->column = 0;
        terminal->row++;
    }
}

static void feed(struct terminal *terminal, struct span input)
{
    uint32_t code;

    while (utf8_take(&input, &code)) {
        if (code == '\033') {
            obey_sequence(terminal, &input);
        } else if (code == '\r') {
            terminal->column = 0;
        } else if (code == '\n') {
            terminal->row++;
        } else {
            assert_true(terminal->column < COLUMNS);
            if (code == '\b')
                terminal->column--;
            else
                print(terminal, code);
        }
        assert_true(terminal->row < ROWS);
    }
}

static const struct painter_abilities XTERM = {.styles = STYLE_FLAGS,
                                               .colours = 16,
                                               .moves_forward = true,
                                               .erases_line = true,
                                               .erases_in_colour = true};

static void start(struct bench *bench, struct painter_abilities can, bool dark)
{
    struct painter_grid grid = {ROWS, COLUMNS, true, true, dark};
    struct buf out = buf_over(bench->output, OUTPUT_MAX);

    bench->terminal = (struct terminal){.can = can, .dark = dark};
    memset(bench->terminal.cells, '?', sizeof bench->terminal.cells);
    assert_true(painter_start(&bench->painter, can, grid, &out));
    feed(&bench->terminal, buf_span(&out));
}

static int set_up(void **state)
{
    *state = calloc(1, sizeof(struct bench));
    start(*state, XTERM, false);
    return 0;
}

static int tear_down(void **state)
{
    struct bench *bench = *state;

    painter_release(&bench->painter);
    free(bench);
    return 0;
}

static struct span paint(struct bench *bench, unsigned cursor_row, unsigned cursor_column)
{
    struct buf out = buf_over(bench->output, OUTPUT_MAX);

    for (unsigned row = 0; row < ROWS; row++)
        assert_true(painter_row(&bench->painter, row, bench->grid[row], &out));
    painter_place_cursor(&bench->painter, cursor_row, cursor_column, &out);
    feed(&bench->terminal, buf_span(&out));
    assert_memory_equal(bench->terminal.cells, bench->grid, sizeof bench->grid);
    assert_int_equal(bench->terminal.row, cursor_row);
    assert_int_equal(bench->terminal.column, cursor_column);
    return buf_span(&out);
}

static void put_text(struct bench *bench, unsigned column, const char *text)
{
    for (; *text; text++)
        bench->grid[0][column++] = glyph_of((uint8_t)*text, 0);
}

static void scribble(struct bench *bench, uint32_t *seed)
{
    static const uint16_t codes[] = {' ', ' ', 'a', 'b', 0xE9, 0x2500};
    struct glyph *row = bench->grid[random_below(seed, ROWS)];
    unsigned first = random_below(seed, COLUMNS), end = first + 1 + random_below(seed, 30);
    unsigned style = random_below(seed, 17);
    bool blank = random_below(seed, 3) == 0;

    if (random_below(seed, 2))
        style |= random_below(seed, 17) << STYLE_BACKGROUND_SHIFT | random_below(seed, 16) << 10;
    /* These are the dark ground's own. */
    if (bench->terminal.dark && (style & STYLE_FOREGROUND) == INK_WHITE)
        style &= ~STYLE_FOREGROUND;
    if (bench->terminal.dark && (style & STYLE_BACKGROUND) == INK_BLACK << STYLE_BACKGROUND_SHIFT)
        style &= ~STYLE_BACKGROUND;
    for (unsigned column = first; column < MIN_OF(end, COLUMNS); column++)
        row[column] = glyph_of(blank ? ' ' : codes[random_below(seed, 6)], (uint16_t)style);
}

/* Rows of ASCII in one style take a way of their own through the painter. */
static void make_plain(struct glyph *row, uint32_t *seed)
{
    static const uint16_t styles[] = {0, 0, INK_RED, STYLE_REVERSE};
    uint16_t style = styles[random_below(seed, COUNT_OF(styles))];

    for (unsigned column = 0; column < COLUMNS; column++)
        if (row[column].bits)
            row[column] = glyph_of((uint16_t)MIN_OF(row[column].bits & 0xFFFF, '~'), style);
}

static void any_grid_after_any_other_is_shown_exactly(void **state)
{
    struct bench *bench = *state;
    uint32_t seed = 1;

    for (unsigned kind = 0; kind < 32; kind++) {
        struct painter_abilities can = {STYLE_FLAGS, 16, kind & 1, kind & 2, kind & 4, kind & 8};

        start(bench, can, kind & 16);
        memset(bench->grid, 0, sizeof bench->grid);
        for (unsigned round = 0; round < 300; round++) {
            for (unsigned count = random_below(&seed, 12); count > 0; count--)
                scribble(bench, &seed);
            for (unsigned row = 0; round % 20 < 10 && row < ROWS; row++)
                make_plain(bench->grid[row], &seed);
            if (can.wraps_at_once)
                bench->grid[ROWS - 1][COLUMNS - 1] = bench->terminal.cells[ROWS - 1][COLUMNS - 1];
            unsigned row = random_below(&seed, ROWS);
            paint(bench, row, random_below(&seed, COLUMNS));
        }
    }
}

static void the_last_cell_is_left_alone_where_it_would_scroll(void **state)
{
    struct bench *bench = *state;
    struct painter_abilities can = {.wraps_at_once = true};
    struct buf out = buf_over(bench->output, OUTPUT_MAX);

    start(bench, can, false);
    for (unsigned column = 0; column < COLUMNS; column++)
        bench->grid[0][column] = glyph_of('x', INK_RED | STYLE_BOLD);
    assert_true(painter_row(&bench->painter, ROWS - 1, bench->grid[0], &out));
    feed(&bench->terminal, buf_span(&out));
    assert_int_equal(bench->terminal.cells[ROWS - 1][COLUMNS - 2].bits, 'x');
    assert_int_equal(bench->terminal.cells[ROWS - 1][COLUMNS - 1].bits, 0);
}

static void only_changes_are_sent(void **state)
{
    put_text(*state, 0, "READY");
    assert_span_equal(paint(*state, 0, 5), BYTES("READY"));
    assert_span_equal(paint(*state, 0, 5), BYTES(""));
    put_text(*state, 5, "x");
    assert_span_equal(paint(*state, 0, 6), BYTES("x"));
}

static void runs_of_blanks_are_skipped_or_erased(void **state)
{
    put_text(*state, 0, "a b                  c");
    assert_span_equal(paint(*state, 0, 22), BYTES("a b\033[18Cc"));
    put_text(*state, 0, "0123456789012345678901234567890123456789");
    paint(*state, 0, 0);
    put_text(*state, 0, "x                   012345y             ");
    assert_span_equal(paint(*state, 0, 27), BYTES("\033[Kx\033[19C012345y"));
    put_text(*state, 0, " ABC    DEF    GHI    JKL        ");
    paint(*state, 0, 0);
    put_text(*state, 0, "      a      b      c            ");
    assert_span_equal(paint(*state, 0, 21), BYTES("\033[K\033[6Ca\033[6Cb\033[6Cc"));
}

static void a_combining_mark_keeps_its_column(void **state)
{
    struct bench *bench = *state;
    struct buf out = buf_over(bench->output, OUTPUT_MAX);

    put_text(bench, 0, "a b");
    bench->grid[0][1] = glyph_of(0x0301, 0);
    assert_true(painter_row(&bench->painter, 0, bench->grid[0], &out));
    assert_span_equal(buf_span(&out), BYTES("a \u0301\033[1;3Hb"));
}

static void a_row_that_may_not_fit_is_left_for_later(void **state)
{
    struct bench *bench = *state;
    struct buf small = buf_over(bench->output, 100);

    put_text(bench, 0, "later");
    assert_false(painter_row(&bench->painter, 0, bench->grid[0], &small));
    assert_int_equal(buf_len(&small), 0);
    assert_span_equal(paint(bench, 0, 5), BYTES("later"));
}

#define BENCH_TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        BENCH_TEST(any_grid_after_any_other_is_shown_exactly),
        BENCH_TEST(the_last_cell_is_left_alone_where_it_would_scroll),
        BENCH_TEST(only_changes_are_sent),
        BENCH_TEST(runs_of_blanks_are_skipped_or_erased),
        BENCH_TEST(a_combining_mark_keeps_its_column),
        BENCH_TEST(a_row_that_may_not_fit_is_left_for_later),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
