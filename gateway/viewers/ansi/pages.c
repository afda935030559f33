#include "gateway/viewers/ansi/pages.h"

#include "gateway/viewers/ansi/internal.h"

enum { PAGE_BYTES_MAX = 48 * 1024 };

/* A prompt that is longer may have wrapped, and Backspace does not climb a row. */
enum { SHORT_PROMPT = 32 };

static const struct page finished_page = {0};

static const struct page *const PAGES[PAGE_COUNT] = {
    [PAGE_START] = &start_page,
    [PAGE_LOGIN] = &login_page,
    [PAGE_PASSWORD] = &password_page,
    [PAGE_CHECKING] = &checking_page,
    [PAGE_ARRIVAL] = &arrival_page,
    [PAGE_GREETING] = &greeting_page,
    [PAGE_HOSTS] = &host_menu,
    [PAGE_WATCH] = &watch_page,
    [PAGE_ENTRY] = &entry_page,
    [PAGE_SESSION] = &session_page,
    [PAGE_INTERMISSION] = &intermission_page,
    [PAGE_ESCAPE] = &escape_menu,
    [PAGE_KEYS] = &key_list,
    [PAGE_HELP] = &key_help,
    [PAGE_SHARE] = &share_page,
    [PAGE_TERMINAL] = &terminal_page,
    [PAGE_AFTER_END] = &after_end_page,
    [PAGE_FINISHED] = &finished_page,
};

void pages_close(struct ansi_viewer *ansi)
{
    if (PAGES[ansi->page]->leave)
        PAGES[ansi->page]->leave(ansi);
    prompt_clear(&ansi->prompt);
    ansi->selected = 0;
    ansi->lines = NULL;
}

void pages_turn(struct ansi_viewer *ansi, enum page_name next)
{
    /* A client that is leaving has lost the session that a page may count on. */
    while (next > PAGE_BUSY && (!ansi->viewer.client->leaving || next == PAGE_FINISHED)) {
        pages_close(ansi);
        ansi->page = next;
        ansi->stale = true;
        ansi->drawn = 0;
        ansi->input.decoder.escape_digits = false;
        ansi->input.spent += INPUT_COST_OF_PAGE;
        next = PAGES[next]->enter ? PAGES[next]->enter(ansi) : PAGE_SAME;
    }
}

bool pages_go_on(struct ansi_viewer *ansi, const struct key *key)
{
    enum page_name then = PAGES[ansi->page]->then;

    pages_turn(ansi, then);
    return then != PAGE_SAME && (key->code == KEY_ENTER || key->code == KEY_ESCAPE ||
                                 key->code == KEY_CLICK || key_letter(key) == ' ');
}

bool pages_key(struct ansi_viewer *ansi, const struct key *key)
{
    const struct page *page = PAGES[ansi->page];

    ansi->message[0] = '\0';
    ansi->stale = true;
    enum page_name next = page->key ? page->key(ansi, key) : PAGE_SAME;

    pages_turn(ansi, next);
    return next != PAGE_BUSY;
}

void pages_wake(struct ansi_viewer *ansi)
{
    if (PAGES[ansi->page]->wake && !ansi->viewer.client->leaving)
        pages_turn(ansi, PAGES[ansi->page]->wake(ansi));
}

bool pages_is_drawn(const struct ansi_viewer *ansi)
{
    return PAGES[ansi->page]->draw != NULL;
}

/* If only the prompt has changed, only that is sent: a whole page takes seconds on a slow line. */
void pages_refresh(struct ansi_viewer *ansi)
{
    struct console *console = &ansi->console;

    if (!pages_is_drawn(ansi) || !ansi->stale || ansi->viewer.client->leaving ||
        console_busy(console))
        return;
    uint8_t storage[PAGE_BYTES_MAX];
    struct buf out = buf_over(storage, sizeof storage);

    buf_append_text(&out, ANSI_CLEAR);
    overlay_draw(ansi, &out);
    PAGES[ansi->page]->draw(ansi, &out);
    uint64_t hash = span_hash(buf_span(&out)) | 1; /* 0 is for nothing drawn */

    if (hash == ansi->drawn && MAX_OF(ansi->prompt.len, ansi->prompt.echoed) < SHORT_PROMPT)
        buf_truncate(&out, 0);
    else
        prompt_forget_echo(&ansi->prompt);
    prompt_echo(&ansi->prompt, &out);
    ansi->drawn = hash;
    ansi->stale = false;
    console_use_alternate(console);
    console_write(console, buf_span(&out));
}
