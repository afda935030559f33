#include "gateway/viewers/ansi/terminal.h"

#include <ctype.h>

#include "gateway/viewers/ansi/internal.h"
#include "gateway/viewers/ansi/terminfo.h"

static const struct {
    const char *name;
    enum charset_kind kind;
} CHARSETS[] = {
    {"utf8", CHARSET_UTF8},   {"ascii", CHARSET_ASCII}, {"koi7", CHARSET_KOI7},
    {"koi8r", CHARSET_KOI8R}, {"cp866", CHARSET_CP866}, {"ibm866", CHARSET_CP866},
};

bool terminal_charset_of(struct span name, enum charset_kind *kind)
{
    char plain[sizeof "ibm866" + 1] = "";
    size_t len = 0;

    for (uint8_t byte; len + 1 < sizeof plain && span_take_u8(&name, &byte);)
        if (isalnum(byte))
            plain[len++] = (char)tolower(byte);
    for (size_t i = 0; i < COUNT_OF(CHARSETS); i++) {
        if (strcmp(plain, CHARSETS[i].name) == 0) {
            *kind = CHARSETS[i].kind;
            return true;
        }
    }
    return false;
}

const char *terminal_charset_name(enum charset_kind kind)
{
    size_t i = 0;

    while (i + 1 < COUNT_OF(CHARSETS) && CHARSETS[i].kind != kind)
        i++;
    return CHARSETS[i].name;
}

/* A locale is LANGUAGE_TERRITORY.CODESET@MODIFIER. macOS sends the code set alone. */
static enum charset_kind charset_of_locale(const char *locale)
{
    const char *dot = strchr(locale, '.');
    struct span codeset = span_of_text(dot ? dot + 1 : locale);
    enum charset_kind kind = CHARSET_ASCII;

    terminal_charset_of(span_split_at(&codeset, '@'), &kind);
    return kind;
}

struct window terminal_sane_window(struct window window)
{
    if (window.columns == 0 || window.rows == 0)
        return (struct window){80, 24};
    return (struct window){MIN_OF(window.columns, (unsigned)PAINTER_COLUMNS_MAX),
                           MIN_OF(window.rows, (unsigned)PAINTER_COLUMNS_MAX)};
}

void terminal_adopt(struct ansi_viewer *ansi, const struct termtype *type)
{
    struct terminal_choice *choice = &ansi->terminal;
    struct translator *translator = &ansi->console.translator;

    if (choice->charset_by_type)
        choice->charset = type->emulator ? CHARSET_UTF8 : CHARSET_ASCII;
    if (choice->size_by_type)
        ansi->viewer.window = terminal_sane_window((struct window){type->columns, type->rows});
    *translator = (struct translator){
        .type = type, .charset = terminfo_charset(choice->charset), .padding = translator->padding};
    ansi->painted.type = type;
    ansi->input.decoder.table = type->keys;
    key_decoder_reset(&ansi->input.decoder);
}

static void on_found(void *owner, const struct termtype *type)
{
    struct ansi_viewer *ansi = owner;

    ansi->terminal.search = NULL;
    ansi->terminal.found = type;
    viewer_wake(ansi, 0);
}

void terminal_search(struct ansi_viewer *ansi, const char *name)
{
    ansi->terminal.found = terminfo_known(name);
    if (!ansi->terminal.found)
        ansi->terminal.search = terminfo_search(name, on_found, ansi);
}

void terminal_abandon_search(struct ansi_viewer *ansi)
{
    terminfo_abandon(ansi->terminal.search);
    ansi->terminal.search = NULL;
}

void terminal_begin(struct ansi_viewer *ansi, const struct console_traits *traits)
{
    const struct listener_config *listener = ansi->viewer.client->listener;
    const char *type = listener->term ? listener->term : traits->type ? traits->type : "";
    bool has_locale = traits->locale && traits->locale[0];

    ansi->terminal = (struct terminal_choice){
        .charset = listener->has_charset ? listener->charset
                   : has_locale          ? charset_of_locale(traits->locale)
                                         : CHARSET_UTF8,
        .charset_by_type = !listener->has_charset && !has_locale,
        .size_by_type = traits->window.columns == 0 || traits->window.rows == 0};
    ansi->console.translator = (struct translator){.type = &termtype_ansi,
                                                   .padding = {traits->baud, traits->flow_control}};
    ansi->input.decoder.dialect = key_dialect_of_client(type, traits->software);
    if (traits->kind != CONSOLE_BROWSER && (type[0] || ansi->terminal.charset != CHARSET_UTF8))
        terminal_search(ansi, type);
}
