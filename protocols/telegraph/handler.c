#include "protocols/telegraph/handler.h"

static const struct key PERCENT = {.code = KEY_CHARACTER, .value = '%'};

void handler_init(struct handler *handler, struct editor *editor, struct buf *echo)
{
    *handler = (struct handler){.editor = editor,
                                .echo = echo,
                                .ahead = buf_with_cap(HANDLER_KEYS_AHEAD * sizeof(struct key))};
}

void handler_release(struct handler *handler)
{
    buf_clear(&handler->ahead);
}

void handler_reset(struct handler *handler)
{
    editor_hide(handler->editor, handler->echo);
    handler->editor->len = 0;
    handler->paused = false;
}

static bool ends_input(const struct key *key)
{
    return key->code == KEY_ENTER || key_is_ctrl(key, 'c');
}

static bool is_percent(const struct key *key)
{
    return key_is_text(key) && key->value == '%';
}

bool handler_pause(struct handler *handler, const struct key *key, bool output_under_way)
{
    if (!handler->paused && !output_under_way)
        return false;
    handler->paused = !handler->paused || !(ends_input(key) || key_is_ctrl(key, 'q'));
    return true;
}

/* Whether the key is the letter of one of `attentions`, in either case. */
static bool names_attention(struct handler *handler, const struct key *key, unsigned attentions)
{
    for (unsigned i = 0; i < ATTENTION_COUNT && key_is_text(key); i++) {
        uint32_t letter = (uint32_t)ATTENTION_LETTERS[i];

        if (attentions & 1U << i && (key->value == letter || key->value == letter - 'A' + 'a')) {
            handler->attention = i;
            return true;
        }
    }
    return false;
}

static void echo_attention(struct handler *handler)
{
    if (handler->editor->len == 0)
        editor_add(handler->editor, '%', handler->echo);
    editor_add(handler->editor, (uint32_t)ATTENTION_LETTERS[handler->attention], handler->echo);
    editor_finish(handler->editor, handler->echo);
}

static size_t size_of(const struct charset *charset, uint32_t code)
{
    if (charset->kind != CHARSET_UTF8)
        return 1;
    return 1 + (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
}

/* True if the count has been reached. */
static bool type_character(struct handler *handler, const struct handler_input *input,
                           uint32_t typed)
{
    uint32_t code = charset_carried(input->charset, typed);
    size_t size = size_of(input->charset, code);

    for (size_t i = 0; i < handler->editor->len; i++)
        size += size_of(input->charset, handler->editor->line[i]);
    if (code != 0 && !unicode_is_control(code) && size <= input->count)
        return editor_add(handler->editor, code, handler->echo) && size == input->count &&
               !input->needs_return;
    buf_append_u8(handler->echo, '\a');
    return false;
}

static void take_line(struct handler *handler, const struct charset *charset, struct buf *line)
{
    for (size_t i = 0; i < handler->editor->len; i++)
        charset_put(charset, handler->editor->line[i], line);
    handler->editor->len = 0;
}

enum handler_event handler_edit(struct handler *handler, const struct handler_input *input,
                                const struct key *key, struct buf *line)
{
    bool after_percent = handler->percent;

    handler->percent =
        !after_percent && input->attentions != 0 && handler->editor->len == 0 && is_percent(key);
    if (after_percent && names_attention(handler, key, input->attentions)) {
        echo_attention(handler);
        return HANDLER_ATTENTION;
    }
    if (after_percent && is_percent(key))
        return HANDLER_NOTHING;
    if (!ends_input(key) && !key_is_text(key)) {
        editor_command(handler->editor, key, handler->echo);
        return HANDLER_NOTHING;
    }
    if (key_is_text(key) && !type_character(handler, input, key->value))
        return HANDLER_NOTHING;
    take_line(handler, input->charset, line);
    if (ends_input(key))
        editor_finish(handler->editor, handler->echo);
    return HANDLER_LINE;
}

bool handler_can_keep(struct handler *handler)
{
    return buf_reserve(&handler->ahead, 2 * sizeof(struct key)) != NULL;
}

static void keep_percent(struct handler *handler)
{
    if (handler->percent)
        buf_append(&handler->ahead, span_of(&PERCENT, sizeof PERCENT));
    handler->percent = false;
}

void handler_keep(struct handler *handler, const struct key *key)
{
    keep_percent(handler);
    buf_append(&handler->ahead, span_of(key, sizeof *key));
}

enum handler_event handler_idle(struct handler *handler, const struct key *key)
{
    if (handler->percent && names_attention(handler, key, ~0U)) {
        handler->percent = false;
        echo_attention(handler);
        return HANDLER_ATTENTION;
    }
    keep_percent(handler);
    handler->percent = is_percent(key);
    if (!handler->percent)
        handler_keep(handler, key);
    return HANDLER_NOTHING;
}

bool handler_next_key(struct handler *handler, struct key *key)
{
    keep_percent(handler);
    struct span oldest = buf_span(&handler->ahead);

    if (oldest.len == 0)
        return false;
    memcpy(key, oldest.data, sizeof *key);
    buf_consume(&handler->ahead, sizeof *key);
    return true;
}

void handler_drop_keys(struct handler *handler)
{
    buf_clear(&handler->ahead);
    handler->percent = false;
}
