#include "gateway/clients/web/echo.h"

#include "protocols/base/utf8.h"
#include "protocols/es7922/render.h"
#include "protocols/es7922/station.h"

/* The keys that the page guesses at or sends in a special way, by the browser's names for them. */
static const struct {
    const char *name;
    struct key key;
} KEYS[] = {
    {"Backspace", {.code = KEY_BACKSPACE}},
    {"Delete", {.code = KEY_DELETE}},
    {"Tab", {.code = KEY_TAB}},
    {"Shift+Tab", {.code = KEY_TAB, .modifiers = KEY_SHIFT}},
    {"Home", {.code = KEY_HOME}},
    {"ArrowUp", {.code = KEY_UP}},
    {"ArrowDown", {.code = KEY_DOWN}},
    {"ArrowLeft", {.code = KEY_LEFT}},
    {"ArrowRight", {.code = KEY_RIGHT}},
};

/* Empties `note`. False if it was too long. */
static bool send_if_new(struct websocket *socket, struct buf *note, uint64_t *last)
{
    bool whole = !buf_failed(note);
    uint64_t digest = span_hash(buf_span(note));

    if (whole && digest != *last) {
        websocket_send(socket, MESSAGE_TEXT, buf_span(note));
        *last = digest;
    }
    buf_clear(note);
    return whole;
}

/* In the Cyrillic alphabet, a Latin keyboard's keys type other letters than their own. */
static void describe_letters(const struct ansi_viewer *ansi, const struct session_screen *shown,
                             struct buf *note)
{
    for (unsigned byte = EBCDIC_BLANK; byte < EBCDIC_EO; byte++) {
        const struct key key = {.code = KEY_CHARACTER, .value = shown->font->characters[byte]};

        if ((shown->cyrillic && key.value > ' ' && key.value < 0x80) ||
            ansi_viewer_binds(ansi, &key))
            continue;
        if (key.value == '"' || key.value == '\\')
            buf_append_u8(note, '\\');
        utf8_append(note, key.value);
    }
}

static void describe_keys(const struct ansi_viewer *ansi, const struct session_screen *shown,
                          struct buf *note)
{
    buf_append_text(note, "keys {\"letters\":\"");
    describe_letters(ansi, shown, note);
    buf_append_text(note, "\",\"bound\":[");
    for (size_t i = 0, count = 0; i < COUNT_OF(KEYS); i++)
        if (ansi_viewer_binds(ansi, &KEYS[i].key))
            buf_printf(note, "%s\"%s\"", count++ ? "," : "", KEYS[i].name);
    buf_append_text(note, "]}");
}

static void describe_form(const struct screen *screen, struct buf *note)
{
    buf_printf(note, "form {\"columns\":%u,\"rows\":%u,\"fields\":[", screen->columns,
               screen->rows);
    for (unsigned at = 0, count = 0; at < screen->size && !buf_failed(note); at++) {
        const struct cell *field = &screen->cells[at];

        if (!field->is_field)
            continue;
        unsigned style = field->code & FIELD_PROTECTED ? 0 : render_field_style(field);
        buf_printf(note, "%s[%u,%u,%u,%d]", count++ ? "," : "", at,
                   field->code & (FIELD_SKIP | FIELD_DISPLAY), style & STYLE_FOREGROUND,
                   (style & STYLE_BOLD) != 0);
    }
    buf_append_text(note, "]}");
}

/* A dialogue has no fields, and so none that hides a password. */
static bool takes_keys(const struct session_screen *shown)
{
    return shown->station->lock == LOCK_NONE && shown->station->dialogue == DIALOGUE_NONE &&
           !shown->held && !shown->keys_wait;
}

/* False if the form is too large to be told: such a screen has no local echo. */
static bool tell_screen(struct echo *echo, const struct ansi_viewer *ansi,
                        const struct session_screen *shown, struct websocket *socket)
{
    uint8_t storage[CODEC_MESSAGE_MAX];
    struct buf note = buf_over(storage, sizeof storage);
    uint64_t keys = echo->keys, form = echo->form;

    describe_keys(ansi, shown, &note);
    send_if_new(socket, &note, &echo->keys);
    describe_form(&shown->station->screen, &note);
    bool told = send_if_new(socket, &note, &echo->form);
    echo->asked |= keys != echo->keys || form != echo->form;
    return told;
}

/* A `station` is one at which the page may guess. */
static void tell_state(struct echo *echo, const struct station *station, struct websocket *socket)
{
    uint8_t storage[128];
    struct buf note = buf_over(storage, sizeof storage);

    buf_printf(&note, "state {\"taken\":%ju,\"paused\":%s", (uintmax_t)echo->taken,
               echo->paused ? "true" : "false");
    if (station)
        buf_printf(&note, ",\"cursor\":%u,\"insert\":%s", station->screen.cursor,
                   station->insert ? "true" : "false");
    buf_append_u8(&note, '}');
    if (echo->asked || (station && echo->written))
        echo->state = 0;
    send_if_new(socket, &note, &echo->state);
}

void echo_tell(struct echo *echo, const struct ansi_viewer *ansi, struct websocket *socket)
{
    const struct session_screen *shown =
        ansi_viewer_types_at_screen(ansi) ? ansi_viewer_session(ansi)->screen : NULL;

    echo->due = false;
    /* The keys before an Enter are painted with the host's answer. Their guesses stay until then.
     */
    if (shown && shown->station->lock == LOCK_WAIT && echo->shown != echo->taken && !echo->paused)
        return;
    bool open = shown && takes_keys(shown) && tell_screen(echo, ansi, shown, socket);
    tell_state(echo, open ? shown->station : NULL, socket);
    echo->asked = echo->written = false;
}

void echo_start_over(struct echo *echo)
{
    echo->keys = echo->form = echo->state = 0;
    echo->due = true;
}
