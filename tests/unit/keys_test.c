#include "protocols/ansi/keys.h"

#include "protocols/ansi/binding.h"
#include "tests/unit/support.h"

/* Writes a key as the tests spell it: "S-F1", "C-c", "pasted:Enter". */
static void spell(struct buf *out, const struct key *key)
{
    static const char *const NAMES[] = {
        "",     "F",    "Enter", "Tab",    "Backspace", "Esc",    "Up",       "Down",  "Right",
        "Left", "Home", "End",   "Insert", "Delete",    "PageUp", "PageDown", "Click", "RightCtrl",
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

static void expect_of(struct key_decoder fresh, struct span input, const char *keys)
{
    for (size_t cut = 0; cut <= input.len; cut++) {
        struct key_decoder decoder = fresh;
        char text[512] = "";
        struct buf out = buf_over(text, sizeof text - 1);
        struct span rest = input;

        feed(&decoder, span_split(&rest, cut), &out);
        feed(&decoder, rest, &out);
        wait_out(&decoder, &out);
        assert_string_equal(text, keys);
    }
}

static void expect(const char *terminal, struct span input, const char *keys)
{
    expect_of((struct key_decoder){.dialect = key_dialect_of(terminal)}, input, keys);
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

TEST(shifted_keys_go_by_the_dialect)
{
    expect("linux", BYTES("\033\t"), "S-Tab");
    expect("rxvt-unicode", BYTES("\033[25~\033[23$\033[24$\033[a"), "S-F3 S-F11 S-F12 S-Up");
    expect("nsterm", BYTES("\033[25~\033[34~"), "S-F5 S-F12");
    assert_int_equal(key_dialect_of_client("xterm", "SSH-2.0-PuTTY_Release_0.78"), KEYS_PUTTY);
}

TEST(keys_by_their_codes_and_old_clicks_are_known)
{
    expect("xterm", BYTES("\033[13;2u\033[27;5;13~\033[57448u\033[97;5u\033[M *#\033[M#*#"),
           "S-Enter C-Enter RightCtrl C-a Click(2,9)");
}

TEST(a_terminal_s_own_sequences_come_first_and_the_rest_is_not_lost)
{
    static const struct key_sequence ITEMS[] = {
        {"\001@\r", 3, {.code = KEY_FUNCTION, .value = 1}},
        {"\033?t", 3, {.code = KEY_FUNCTION, .value = 5}},
        {"\n", 1, {.code = KEY_DOWN}},
    };
    struct key_decoder decoder = {.table = {ITEMS, COUNT_OF(ITEMS)}, .escape_digits = true};

    expect_of(decoder, BYTES("\001@\r\033?t\r\n\n\0334\033@\033[A"), "F1 F5 Enter Down F4 S-F2 Up");
    expect_of(decoder, BYTES("\001@x\001\001"), "C-a @ x C-a C-a");
    expect_of(decoder, BYTES("\033"), "Esc");
}

TEST(a_key_s_name_gives_what_the_decoder_gives)
{
    static const char *const PAIRS[][2] = {
        {"Ctrl+J", "\n"},
        {"Ctrl+H", "\b"},
        {"Alt+X", "\033x"},
        {"Alt+Shift+X", "\033X"},
        {"Ctrl+]", "\035"},
        {"Shift+F3", "\033[25;1~"},
        {"KeypadEnter", "\033OM"},
        {"Page Up", "\033[5~"},
        {"Ж", "Ж"},
        {"+", "+"},
        {"Ctrl+Alt+F2", "\033[1;7Q"},
    };

    for (size_t i = 0; i < COUNT_OF(PAIRS); i++) {
        struct key_decoder decoder = {.dialect = KEYS_PUTTY};
        struct span input = span_of_text(PAIRS[i][1]);
        struct key named, decoded;
        char name[KEY_NAME_SIZE];

        assert_true(key_from_name(span_of_text(PAIRS[i][0]), &named));
        assert_true(key_decode(&decoder, &input, &decoded) && key_is_same(&named, &decoded));
        assert_string_equal(key_to_name(&decoded, name), PAIRS[i][0]);
    }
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
        cmocka_unit_test(shifted_keys_go_by_the_dialect),
        cmocka_unit_test(keys_by_their_codes_and_old_clicks_are_known),
        cmocka_unit_test(a_terminal_s_own_sequences_come_first_and_the_rest_is_not_lost),
        cmocka_unit_test(a_key_s_name_gives_what_the_decoder_gives),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
