#include "protocols/ansi/termtype.h"

#include <stdio.h>
#include <stdlib.h>
#include <unibilium.h>

enum { FUNCTION_KEYS = 12, FUNCTION_KEYS_MAX = 24, KEYS_MAX = 48 };
enum { BITS_A_CHARACTER = 10, PADDING_MAX = 1000 };

const struct termtype termtype_ansi = {
    .name = "xterm",
    .strings = {[CAP_BEL] = "\a",
                [CAP_CUP] = "\033[%i%p1%d;%p2%dH",
                [CAP_SMCUP] = "\033[?1049h",
                [CAP_RMCUP] = "\033[?1049l",
                [CAP_SC] = "\0337",
                [CAP_RC] = "\0338"},
    .abilities = {.styles = STYLE_FLAGS,
                  .colours = 16,
                  .moves_forward = true,
                  .erases_line = true,
                  .erases_in_colour = true},
    .ecma = true,
    .emulator = true,
    .has_title = true,
    .has_paste = true,
    .has_mouse = true,
    .has_function_keys = true,
};

static const enum unibi_string STRINGS[CAP_COUNT] = {
    [CAP_BEL] = unibi_bell,
    [CAP_CR] = unibi_carriage_return,
    [CAP_IND] = unibi_scroll_forward,
    [CAP_CUB1] = unibi_cursor_left,
    [CAP_CUF1] = unibi_cursor_right,
    [CAP_CUU1] = unibi_cursor_up,
    [CAP_CUD1] = unibi_cursor_down,
    [CAP_CUF] = unibi_parm_right_cursor,
    [CAP_CUP] = unibi_cursor_address,
    [CAP_CSR] = unibi_change_scroll_region,
    [CAP_CLEAR] = unibi_clear_screen,
    [CAP_ED] = unibi_clr_eos,
    [CAP_EL] = unibi_clr_eol,
    [CAP_ICH1] = unibi_insert_character,
    [CAP_DCH1] = unibi_delete_character,
    [CAP_IL1] = unibi_insert_line,
    [CAP_DL1] = unibi_delete_line,
    [CAP_SGR0] = unibi_exit_attribute_mode,
    [CAP_BOLD] = unibi_enter_bold_mode,
    [CAP_SMUL] = unibi_enter_underline_mode,
    [CAP_RMUL] = unibi_exit_underline_mode,
    [CAP_BLINK] = unibi_enter_blink_mode,
    [CAP_REV] = unibi_enter_reverse_mode,
    [CAP_SMSO] = unibi_enter_standout_mode,
    [CAP_RMSO] = unibi_exit_standout_mode,
    [CAP_SETAF] = unibi_set_a_foreground,
    [CAP_SETAB] = unibi_set_a_background,
    [CAP_OP] = unibi_orig_pair,
    [CAP_ENACS] = unibi_ena_acs,
    [CAP_SMACS] = unibi_enter_alt_charset_mode,
    [CAP_RMACS] = unibi_exit_alt_charset_mode,
    [CAP_ACSC] = unibi_acs_chars,
    [CAP_SMCUP] = unibi_enter_ca_mode,
    [CAP_RMCUP] = unibi_exit_ca_mode,
    [CAP_SMKX] = unibi_keypad_xmit,
    [CAP_RMKX] = unibi_keypad_local,
    [CAP_SC] = unibi_save_cursor,
    [CAP_RC] = unibi_restore_cursor,
    [CAP_PAD] = unibi_pad_char,
};

/* Backspace comes first, since on many terminals it sends what the left arrow sends. */
static const struct {
    enum unibi_string string;
    struct key key;
} KEYS[] = {
    {unibi_key_backspace, {.code = KEY_BACKSPACE}},
    {unibi_key_up, {.code = KEY_UP}},
    {unibi_key_down, {.code = KEY_DOWN}},
    {unibi_key_left, {.code = KEY_LEFT}},
    {unibi_key_right, {.code = KEY_RIGHT}},
    {unibi_key_home, {.code = KEY_HOME}},
    {unibi_key_end, {.code = KEY_END}},
    {unibi_key_ic, {.code = KEY_INSERT}},
    {unibi_key_dc, {.code = KEY_DELETE}},
    {unibi_key_ppage, {.code = KEY_PAGE_UP}},
    {unibi_key_npage, {.code = KEY_PAGE_DOWN}},
    {unibi_key_btab, {.code = KEY_TAB, .modifiers = KEY_SHIFT}},
    {unibi_key_enter, {.code = KEY_ENTER, .value = ENTER_ON_KEYPAD}},
    {unibi_key_eol, {.code = KEY_CHARACTER, .value = 'k', .modifiers = KEY_CTRL}},
    {unibi_key_clear, {.code = KEY_CHARACTER, .value = 'c', .modifiers = KEY_CTRL}},
};

static bool starts_with(const char *text, const char *prefix)
{
    return text && strncmp(text, prefix, strlen(prefix)) == 0;
}

static bool has_extended_flag(const unibi_term *entry, const char *name)
{
    for (size_t i = 0; i < unibi_count_ext_bool(entry); i++)
        if (strcmp(unibi_get_ext_bool_name(entry, i), name) == 0)
            return unibi_get_ext_bool(entry, i) > 0;
    return false;
}

static unsigned number_of(const unibi_term *entry, enum unibi_numeric name)
{
    return (unsigned)MAX_OF(unibi_get_num(entry, name), 0);
}

/* terminfo has F10 between F1 and F2, and F11 far behind them. */
static const char *function_key(const unibi_term *entry, unsigned number)
{
    if (number == 1 || number == 10)
        return unibi_get_str(entry, number == 1 ? unibi_key_f1 : unibi_key_f10);
    return unibi_get_str(entry,
                         number < 10 ? unibi_key_f2 + (number - 2) : unibi_key_f11 + (number - 11));
}

/* No entry may take text, Enter, Tab or Ctrl+G from the user. */
static void add_key(struct key_table *table, struct key_sequence *items, const char *sent,
                    struct key key)
{
    size_t len = sent ? strlen(sent) : 0;

    if (len == 0 || len > KEY_SEQUENCE_MAX || (sent[0] >= ' ' && sent[0] < 0x7F) ||
        strchr("\r\t\a", sent[0]) || strcmp(sent, "\033") == 0)
        return;
    items[table->count] = (struct key_sequence){.len = (uint8_t)len, .key = key};
    memcpy(items[table->count++].bytes, sent, len);
}

static bool read_keys(struct termtype *type)
{
    struct key_sequence *items = calloc(KEYS_MAX, sizeof *items);

    _Static_assert(COUNT_OF(KEYS) + FUNCTION_KEYS_MAX + 1 <= KEYS_MAX, "room for every key");
    type->keys.items = items;
    for (size_t i = 0; items && i < COUNT_OF(KEYS); i++)
        add_key(&type->keys, items, unibi_get_str(type->entry, KEYS[i].string), KEYS[i].key);
    for (unsigned number = 1; items && number <= FUNCTION_KEYS_MAX; number++)
        add_key(&type->keys, items, function_key(type->entry, number),
                (struct key){.code = KEY_FUNCTION, .value = number});
    if (items && !function_key(type->entry, 10))
        add_key(&type->keys, items, unibi_get_str(type->entry, unibi_key_f0),
                (struct key){.code = KEY_FUNCTION, .value = 10});
    return items != NULL;
}

/* An attribute that takes up a cell would move the text, and one that cannot be ended would stay.
 */
static uint16_t styles_of(const struct termtype *type)
{
    const char *const *has = type->strings;

    if (number_of(type->entry, unibi_magic_cookie_glitch) > 0)
        return 0;
    if (!has[CAP_SGR0])
        return has[CAP_SMSO] && has[CAP_RMSO] ? STYLE_REVERSE : 0;
    return (has[CAP_BOLD] ? STYLE_BOLD : 0) | (has[CAP_SMUL] ? STYLE_UNDERLINE : 0) |
           (has[CAP_BLINK] ? STYLE_BLINK : 0) | (has[CAP_REV] || has[CAP_SMSO] ? STYLE_REVERSE : 0);
}

static uint8_t colours_of(const struct termtype *type)
{
    unsigned count = number_of(type->entry, unibi_max_colors);

    if (count < 8 || !type->strings[CAP_SETAF] || !type->strings[CAP_SETAB])
        return 0;
    return type->emulator && (count >= 16 || has_extended_flag(type->entry, "XT")) ? 16 : 8;
}

/* tmux erases in colour, though its entries do not say so. */
static struct painter_abilities abilities_of(const struct termtype *type)
{
    return (struct painter_abilities){
        .styles = styles_of(type),
        .colours = colours_of(type),
        .moves_forward = type->strings[CAP_CUF] != NULL,
        .erases_line = type->strings[CAP_EL] != NULL,
        .erases_in_colour = unibi_get_bool(type->entry, unibi_back_color_erase) > 0 ||
                            starts_with(type->name, "tmux"),
        .wraps_at_once = unibi_get_bool(type->entry, unibi_auto_right_margin) > 0 &&
                         unibi_get_bool(type->entry, unibi_eat_newline_glitch) <= 0,
    };
}

static bool is_emulator(const struct termtype *type)
{
    static const char *const KIN[] = {"xterm", "screen", "tmux", "rxvt", "linux", "putty"};
    bool kin =
        has_extended_flag(type->entry, "XT") || number_of(type->entry, unibi_max_colors) >= 256;

    for (size_t i = 0; i < COUNT_OF(KIN); i++)
        kin |= starts_with(type->name, KIN[i]);
    return kin && type->ecma;
}

static void read_traits(struct termtype *type)
{
    const unibi_term *entry = type->entry;

    type->columns = number_of(entry, unibi_columns);
    type->rows = number_of(entry, unibi_lines);
    type->ecma = starts_with(type->strings[CAP_CUP], "\033[%i%p1%d;%p2%d");
    type->emulator = is_emulator(type);
    type->has_title =
        type->emulator && (has_extended_flag(entry, "XT") || starts_with(type->name, "xterm") ||
                           starts_with(unibi_get_str(entry, unibi_to_status_line), "\033]"));
    type->has_paste = type->emulator && !starts_with(type->name, "linux");
    type->has_mouse = type->has_paste || (type->ecma && unibi_get_str(entry, unibi_key_mouse));
    type->has_function_keys = type->emulator || function_key(entry, FUNCTION_KEYS);
    type->moves_in_style = unibi_get_bool(entry, unibi_move_standout_mode) > 0;
    type->pads = unibi_get_bool(entry, unibi_no_pad_char) <= 0;
    type->padding_baud = number_of(entry, unibi_padding_baud_rate);
    type->abilities = abilities_of(type);
}

struct termtype *termtype_parse(const char *name, struct span entry)
{
    struct termtype *type = calloc(1, sizeof *type);

    if (type)
        type->entry = unibi_from_mem((const char *)entry.data, entry.len);
    if (!type || !type->entry || unibi_get_bool(type->entry, unibi_generic_type) > 0) {
        termtype_free(type);
        return NULL;
    }
    snprintf(type->name, sizeof type->name, "%s", name);
    for (size_t i = 0; i < CAP_COUNT; i++)
        type->strings[i] = unibi_get_str(type->entry, STRINGS[i]);
    /* Any other may scroll wherever the cursor is, and so cannot stand for a line feed. */
    if (!starts_with(type->strings[CAP_IND], "\n"))
        type->strings[CAP_IND] = NULL;
    read_traits(type);
    if (type->emulator || read_keys(type))
        return type;
    termtype_free(type);
    return NULL;
}

void termtype_free(struct termtype *type)
{
    if (type && type->entry)
        unibi_destroy(type->entry);
    if (type)
        free((void *)type->keys.items);
    free(type);
}

struct output {
    const struct termtype *type;
    struct padding padding;
    struct buf *out;
};

static void put_bytes(void *context, const char *bytes, size_t len)
{
    struct output *output = context;

    buf_append(output->out, span_of(bytes, len));
}

static void put_padding(void *context, size_t tenths_ms, int per_line UNUSED, int mandatory)
{
    const struct output *output = context;
    const char *pad = output->type->strings[CAP_PAD];
    uint64_t tenths_a_second = 10000, bits = (uint64_t)tenths_ms * output->padding.baud;
    uint64_t count =
        (bits + tenths_a_second * BITS_A_CHARACTER - 1) / (tenths_a_second * BITS_A_CHARACTER);

    if (output->type->pads && count > 0 &&
        (mandatory ||
         (!output->padding.flow_control && output->padding.baud >= output->type->padding_baud)))
        buf_fill(output->out, pad ? (uint8_t)pad[0] : 0, MIN_OF(count, (uint64_t)PADDING_MAX));
}

bool termtype_put(const struct termtype *type, enum capability capability,
                  const unsigned parameters[2], struct padding padding, struct buf *out)
{
    struct output output = {type, padding, out};
    unibi_var_t dynamics[26] = {0}, statics[26] = {0}, values[9] = {0};

    if (!type->strings[capability])
        return false;
    for (size_t i = 0; parameters && i < 2; i++)
        values[i] = unibi_var_from_num((int)parameters[i]);
    unibi_format(dynamics, statics, type->strings[capability], values, put_bytes, &output,
                 put_padding, &output);
    return true;
}
