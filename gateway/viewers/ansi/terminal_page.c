/* The wait for the terminal's terminfo entry, and the page on which the user names another. */
#include <stdio.h>

#include "gateway/viewers/ansi/pace.h"

/* Past this, a disk that hangs costs the client only its own type. */
enum { SEARCH_PATIENCE_MS = 2000 };

static enum page_name start(struct ansi_viewer *ansi)
{
    const struct termtype *found = ansi->terminal.found;

    terminal_abandon_search(ansi);
    terminal_adopt(ansi, found ? found : &termtype_ansi);
    return ansi->viewer.client->admitted ? PAGE_ARRIVAL : PAGE_LOGIN;
}

static enum page_name wait_for_type(struct ansi_viewer *ansi)
{
    if (!ansi->terminal.search)
        return start(ansi);
    viewer_wake(ansi, SEARCH_PATIENCE_MS);
    return PAGE_SAME;
}

const struct page start_page = {.enter = wait_for_type, .wake = start};

static void draw(struct ansi_viewer *ansi, struct buf *out)
{
    const struct termtype *type = console_type(&ansi->console);
    const char *const lines[] = {
        "Name a type, such as xterm, linux, vt100, vt52 or adm3a,",
        "or a character set: utf8, ascii, koi7, koi8r or cp866.",
        "",
        ansi->message,
        "Enter alone returns: ",
    };

    page_move(out, 1, 2);
    buf_printf(out, ANSI_BOLD "termgate" ANSI_PLAIN "  Your terminal is %s, in %s.",
               type == &termtype_ansi ? "plain ANSI" : type->name,
               terminal_charset_name(ansi->terminal.charset));
    for (size_t i = 0, row = 3; i < COUNT_OF(lines); i++)
        row = page_paragraph(out, ansi->viewer.window, row, 2, lines[i]);
}

/* The terminal is put back in its old language before it is spoken to in the new one. */
static enum page_name change_to(struct ansi_viewer *ansi, const struct termtype *type)
{
    console_restore(&ansi->console);
    terminal_adopt(ansi, type);
    return PAGE_TERMINAL;
}

static enum page_name on_search_over(struct ansi_viewer *ansi)
{
    const struct termtype *found = ansi->terminal.found;

    if (ansi->terminal.search || !ansi->selected)
        return PAGE_SAME;
    if (found) {
        ansi->input.decoder.dialect = key_dialect_of(found->name);
        return change_to(ansi, found);
    }
    snprintf(ansi->message, sizeof ansi->message, "No type is called %.32s.", ansi->prompt.text);
    return PAGE_TERMINAL;
}

/* `selected` is set while the prompt holds a name that is being searched for. */
static enum page_name on_answer(struct ansi_viewer *ansi)
{
    if (terminal_charset_of(span_of_text(ansi->prompt.text), &ansi->terminal.charset)) {
        ansi->terminal.charset_by_type = false;
        return change_to(ansi, console_type(&ansi->console));
    }
    if (pace_must_wait(ansi))
        return PAGE_BUSY;
    pace_count_step(ansi);
    ansi->selected = true;
    terminal_search(ansi, ansi->prompt.text);
    return on_search_over(ansi);
}

static enum page_name on_key(struct ansi_viewer *ansi, const struct key *key)
{
    if (key_goes_back(key))
        return PAGE_SESSION;
    if (key_is_ctrl(key, 'g'))
        return PAGE_ESCAPE;
    if (ansi->selected)
        return PAGE_BUSY;
    if (key->code == KEY_ENTER)
        return ansi->prompt.len > 0 ? on_answer(ansi) : PAGE_SESSION;
    prompt_edit(&ansi->prompt, key);
    return PAGE_SAME;
}

const struct page terminal_page = {
    .key = on_key, .wake = on_search_over, .draw = draw, .leave = terminal_abandon_search};
