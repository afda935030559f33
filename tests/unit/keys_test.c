#include "protocols/ansi/keys.h"

#include "tests/unit/support.h"

/* Writes a key as the tests spell it: "S-F1", "C-c", "pasted:Enter". */
static void spell(struct buf *out, const struct key *key)
{
    static const char *const NAMES[] = {
        "",     "F",    "Enter", "Tab",    "Backspace", "Esc",    "Up",       "Down",  "Right",
        "Left", "Home", "End",   "Insert", "Delete",    "PageUp", "PageDown", "Click",
    };

    buf_printf(out, "%s%s%s%s%s%s", buf_len(out) > 0 ? " " : "", key->pasted ? "pasted:" : "",
               key->modifiers & KEY_CTRL ? "C-" : "", key->modifiers & KEY_ALT ? "A-" : "",
               key->modifiers & KEY_SHIFT ? "S-" : "", NAMES[key->code]);
    if (key->code == KEY_CHARACTER)
        utf8_append(out, key->value);
    else if (key->code == KEY_FUNCTION)
        buf_printf(out, "%u", key->value);
    else if (key->code == KEY_CLICK)
        buf_printf(out, "(%u,%u)", key_click_row(key), key_click_column(key));
}

static void feed(struct key_decoder *decoder, struct span input, struct buf *out)
{
    struct key key;

    while (key_decode(decoder, &input, &key))
        spell(out, &key);
}

static void wait_out(struct key_decoder *decoder, struct buf *out)
{
    struct key key;

    if (key_decode_patience_ms(decoder) > 0 && key_decode_timeout(decoder, &key))
        spell(out, &key);
}

static void expect(const char *terminal, struct span input, const char *keys)
{
    for (size_t cut = 0; cut <= input.len; cut++) {
        struct key_decoder decoder = {.dialect = key_dialect_of(terminal)};
        char text[512] = "";
        struct buf out = buf_over(text, sizeof text - 1);
        struct span rest = input;

        feed(&decoder, span_split(&rest, cut), &out);
        feed(&decoder, rest, &out);
        wait_out(&decoder, &out);
        assert_string_equal(text, keys);
    }
}

TEST(every_line_end_is_one_enter)
{
    expect("xterm", BYTES("\r\r\n\r\0\n"), "Enter Enter Enter Enter");
}

TEST(text_and_controls_are_told_apart)
{
    expect("xterm", BYTES("aЖ\x03\b\x7f\t\0331"), "a Ж C-c Backspace Backspace Tab A-1");
    expect("xterm", BYTES("\xD0x\xFF\xC0\x80\xC2\x9By"), "x y");
}

TEST(xterm_and_tmux_keys_are_known)
{
    expect("xterm", BYTES("\033OP\033[15~\033[24~\033[1;2P\033[23;2~\033[1;7Q\033[21;3~"),
           "F1 F5 F12 S-F1 S-F11 C-A-F2 A-F10");
    expect("xterm", BYTES("\033[A\033OD\033[H\033OF\033[1~\033[4~\033[2~\033[3~\033[5~\033[Z"),
           "Up Left Home End Home End Insert Delete PageUp S-Tab");
}

TEST(putty_the_linux_console_and_macos_keys_are_known)
{
    expect("putty", BYTES("\033[11~\033\033[11~\033[23~\033[25~\033[34~\033OM\033Oq"),
           "F1 A-F1 F11 S-F3 S-F10 Enter 1");
    expect("linux", BYTES("\033[[A\033[[E\033[25~\033[34~"), "F1 F5 S-F1 S-F8");
    expect("xterm-256color", BYTES("\033[25~\033[34~"), "F13 F20");
}

TEST(unknown_sequences_type_nothing)
{
    expect("xterm", BYTES("\033[?1;2c\033[12;40R\033[99999999;1;2;3;4~\033[Ia"), "a");
    expect("xterm", BYTES("\033[1;\ra\033[2"), "Enter a");
}

TEST(a_lone_escape_is_a_key)
{
    expect("xterm", BYTES("\033"), "Esc");
    expect("xterm", BYTES("\033\r\033Ж"), "Esc Enter Esc Ж");
}

TEST(a_sequence_that_comes_long_after_its_escape_types_no_garbage)
{
    struct key_decoder decoder = {0};
    char text[64] = "";
    struct buf out = buf_over(text, sizeof text - 1);

    feed(&decoder, BYTES("\033"), &out);
    wait_out(&decoder, &out);
    feed(&decoder, BYTES("[15~\033"), &out);
    wait_out(&decoder, &out);
    feed(&decoder, BYTES("["), &out);
    assert_string_equal(text, "Esc F5 Esc [");
}

TEST(a_paste_holds_only_text)
{
    expect("xterm", BYTES("\033[200~a\r\n\t\x07\033[A\033[201~\x07"),
           "pasted:a pasted:Enter pasted:Tab C-g");
}

TEST(only_a_press_of_the_first_button_is_a_click)
{
    expect("xterm", BYTES("\033[<0;10;3M\033[<0;10;3m\033[<2;1;1M"), "Click(2,9)");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_line_end_is_one_enter),
        cmocka_unit_test(text_and_controls_are_told_apart),
        cmocka_unit_test(xterm_and_tmux_keys_are_known),
        cmocka_unit_test(putty_the_linux_console_and_macos_keys_are_known),
        cmocka_unit_test(unknown_sequences_type_nothing),
        cmocka_unit_test(a_lone_escape_is_a_key),
        cmocka_unit_test(a_sequence_that_comes_long_after_its_escape_types_no_garbage),
        cmocka_unit_test(a_paste_holds_only_text),
        cmocka_unit_test(only_a_press_of_the_first_button_is_a_click),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
