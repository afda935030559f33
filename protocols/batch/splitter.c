#include "protocols/batch/splitter.h"

#include <zlib.h>

enum { HEAD_MAX = PAGE_PIECE_MAX, HELD_MAX = 16 * 1024 * 1024 };

static const char NO_END[] = "its END separator never came";

static size_t bit_of(const struct job_id *job)
{
    uLong hash = crc32_z(job->number << 8 | (uint8_t)job->kind[0], (const uint8_t *)job->name,
                         strlen(job->name));

    return hash % SPLITTER_ENDED_BITS;
}

static bool has_ended(const struct splitter *splitter, const struct job_id *job)
{
    return splitter->ended_jobs[bit_of(job) / 8] & 1 << bit_of(job) % 8;
}

static bool is_separated(const struct splitter *splitter)
{
    return splitter->open && splitter->label.sign == KNOWN_BY_SEPARATOR;
}

static void add_to_head(struct splitter *splitter, struct span text)
{
    if (splitter->pages > LISTING_HEAD_PAGES)
        return;
    buf_append(&splitter->head, span_split(&text, buf_room(&splitter->head)));
    splitter->label.head = buf_span(&splitter->head);
}

/* Blank pages count only between others. */
static void add(struct splitter *splitter, const struct page *page)
{
    if (page_is_blank(page->text) && (!splitter->open || (page->on_top && page->complete))) {
        splitter->blank_pages += splitter->open;
        return;
    }
    size_t feeds = splitter->open ? splitter->blank_pages + page->on_top : 0;

    splitter->pages += splitter->open ? feeds : 1;
    splitter->blank_pages = 0;
    splitter->open = true;
    splitter->label.end = page->end;
    add_to_head(splitter, page->text);
    for (; feeds > 0; feeds--)
        splitter->events->text(splitter->owner, span_of_text("\f"));
    splitter->events->text(splitter->owner, page->text);
}

static void finish(struct splitter *splitter, const char *cut)
{
    struct listing_label *label = &splitter->label;

    if (!splitter->open)
        return;
    if (label->job.kind[0]) {
        splitter->ended_jobs[bit_of(&label->job) / 8] |= (uint8_t)(1 << bit_of(&label->job) % 8);
        splitter->last_job = label->job;
    }
    if (label->sign == KNOWN_BY_JOB_CARD)
        splitter->style = STYLE_JOB_CARDS;
    else if (label->sign == KNOWN_BY_SEPARATOR && !cut)
        splitter->style = STYLE_SEPARATORS;
    else if (label->sign == KNOWN_BY_WORDS && splitter->broken_off)
        label->sign = KNOWN_BY_NOTHING;
    splitter->broken_off = cut && !splitter->framed && label->sign != KNOWN_BY_SEPARATOR;
    label->cut = cut;
    splitter->events->ended(splitter->owner, label);
    *label = (struct listing_label){0};
    buf_clear(&splitter->head);
    splitter->open = splitter->doubted = splitter->after_end = false;
    splitter->pages = splitter->blank_pages = 0;
}

static void finish_without_end(struct splitter *splitter, const char *cut)
{
    if (splitter->doubted)
        splitter->label.sign = KNOWN_BY_NOTHING;
    finish(splitter, cut);
}

static void name_by_separator(struct splitter *splitter, const struct job_id *job)
{
    splitter->label.job = *job;
    splitter->label.sign = KNOWN_BY_SEPARATOR;
    splitter->among_separators = true;
}

/* A JOB card names a listing on its first page, or later if the pages before have that name. */
static void add_unseparated(struct splitter *splitter, const struct page *page)
{
    struct listing_label *label = &splitter->label;
    struct span rest = page->text;
    char name[JOB_NAME_SIZE] = "";

    if (splitter->among_separators) {
        label->sign = page_is_blank(rest) ? label->sign : KNOWN_BY_NOTHING;
    } else if (label->sign == KNOWN_BY_WORDS && splitter->pages < LISTING_HEAD_PAGES &&
               job_card_find(&rest, name) &&
               (!splitter->open || job_is_mentioned(label->head, name))) {
        memcpy(label->job.name, name, sizeof name);
        label->sign = KNOWN_BY_JOB_CARD;
    }
    add(splitter, page);
}

static bool starts_next_job(const struct splitter *splitter, const struct page *page)
{
    const struct listing_label *label = &splitter->label;
    char name[JOB_NAME_SIZE];

    if (splitter->among_separators || !job_card_leads(page->text, name))
        return false;
    return page->on_top && (label->sign != KNOWN_BY_WORDS || !job_is_mentioned(label->head, name));
}

/* After a pause among the END lines, the rest of them is no listing. */
static bool repeats_last_end(const struct splitter *splitter, const struct page *page)
{
    struct span rest = page->text;
    struct job_id job;

    return !splitter->open && separator_read_line(page_take_line(&rest), &job) == SEPARATOR_END &&
           job_id_equal(&job, &splitter->last_job);
}

static void take_unseparated(struct splitter *splitter, const struct page *page,
                             enum separator_type type, const struct job_id *job)
{
    bool believed = splitter->label.sign != KNOWN_BY_JOB_CARD;

    if (starts_next_job(splitter, page)) {
        finish(splitter, NULL);
        add_unseparated(splitter, page);
    } else if (type == SEPARATOR_START && believed) {
        finish(splitter, NULL);
        name_by_separator(splitter, job);
        add(splitter, page);
    } else if (type != SEPARATOR_END || !(believed || has_ended(splitter, job))) {
        add_unseparated(splitter, page);
    } else if (!repeats_last_end(splitter, page)) {
        name_by_separator(splitter, job);
        add(splitter, page);
        finish(splitter, "its START separator never came");
    }
}

static bool hold(struct splitter *splitter, const struct page *page)
{
    uint8_t *room = buf_reserve(&splitter->held, sizeof *page + page->text.len);

    if (!room)
        return false;
    memcpy(room, page, sizeof *page);
    memcpy(room + sizeof *page, page->text.data, page->text.len);
    buf_commit(&splitter->held, sizeof *page + page->text.len);
    return true;
}

typedef void page_taker(struct splitter *splitter, const struct page *page);

static void release_held(struct splitter *splitter, page_taker *take)
{
    struct buf held = splitter->held;
    struct span rest = buf_span(&held), bytes;
    struct page page;

    splitter->held = buf_with_cap(HELD_MAX);
    splitter->replaying = true;
    while (span_take(&rest, sizeof page, &bytes)) {
        memcpy(&page, bytes.data, sizeof page);
        page.text = span_split(&rest, page.text.len);
        take(splitter, &page);
    }
    splitter->replaying = false;
    buf_clear(&held);
}

static void take_page(struct splitter *splitter, const struct page *page);

/* The listing's own END is not coming, so what was held back is other jobs'. */
static void give_up_on_end(struct splitter *splitter)
{
    finish_without_end(splitter, NO_END);
    release_held(splitter, take_page);
}

static void take_own_end(struct splitter *splitter, const struct page *page)
{
    if (splitter->doubted && buf_len(&splitter->held) > 0)
        splitter->label.sign = KNOWN_BY_NOTHING;
    release_held(splitter, add);
    add(splitter, page);
    finish(splitter, NULL);
    splitter->among_separators = true;
}

/* On a printer that has had no separators, a START may be a job's own, and its END never come. */
static bool disproves_start(const struct splitter *splitter, const struct page *page)
{
    char name[JOB_NAME_SIZE];

    return splitter->style == STYLE_JOB_CARDS && job_card_leads(page->text, name) &&
           strcmp(name, splitter->label.job.name) != 0;
}

/* False if the page is no part of the listing, which has then been ended. */
static bool take_separated(struct splitter *splitter, const struct page *page,
                           enum separator_type type, const struct job_id *job)
{
    bool own = type != SEPARATOR_NONE && job_id_equal(job, &splitter->label.job);

    if (type == SEPARATOR_END && own) {
        take_own_end(splitter, page);
        return true;
    }
    if (disproves_start(splitter, page)) {
        release_held(splitter, add);
        finish(splitter, NO_END);
        splitter->among_separators = false;
        return false;
    }
    splitter->doubted |= type == SEPARATOR_END && has_ended(splitter, job);
    if (!page_is_blank(page->text))
        splitter->after_end = type == SEPARATOR_END;
    if (buf_len(&splitter->held) == 0 && (type != SEPARATOR_START || own)) {
        add(splitter, page);
        return true;
    }
    if (!splitter->replaying && hold(splitter, page))
        return true;
    give_up_on_end(splitter);
    return false;
}

static void take_page(struct splitter *splitter, const struct page *page)
{
    struct job_id job;
    enum separator_type type = separator_read_page(page->text, &job);

    if (splitter->framed) {
        add(splitter, page);
        return;
    }
    while (is_separated(splitter))
        if (take_separated(splitter, page, type, &job))
            return;
    take_unseparated(splitter, page, type, &job);
}

static void flush(struct splitter *splitter, bool last)
{
    struct page page = pager_flush(&splitter->pager, last);

    if (page.text.len > 0)
        take_page(splitter, &page);
}

void splitter_init(struct splitter *splitter, bool framed, enum print_style style,
                   const struct splitter_events *events, void *owner)
{
    memset(splitter, 0, sizeof *splitter);
    splitter->events = events;
    splitter->owner = owner;
    splitter->framed = framed;
    splitter->style = style;
    splitter->among_separators = style == STYLE_SEPARATORS;
    splitter->head = buf_with_cap(HEAD_MAX);
    splitter->held = buf_with_cap(HELD_MAX);
}

void splitter_release(struct splitter *splitter)
{
    buf_clear(&splitter->head);
    buf_clear(&splitter->held);
}

void splitter_feed(struct splitter *splitter, struct span bytes)
{
    for (struct page page; pager_take(&splitter->pager, &bytes, &page);)
        take_page(splitter, &page);
}

void splitter_silence(struct splitter *splitter)
{
    struct job_id job;
    enum separator_type pending = separator_read_page(pager_pending(&splitter->pager), &job);

    if (splitter->framed)
        return;
    if (!is_separated(splitter))
        flush(splitter, pending != SEPARATOR_START);
    else if (pending == SEPARATOR_END || splitter->style == STYLE_JOB_CARDS)
        flush(splitter, false);
    if (splitter->after_end && (splitter->doubted || buf_len(&splitter->held) > 0))
        give_up_on_end(splitter);
    if (splitter->after_end && splitter->doubted)
        finish_without_end(splitter, NO_END);
    if (!is_separated(splitter)) {
        finish(splitter, NULL);
        splitter->among_separators = false;
    }
}

void splitter_end(struct splitter *splitter, const char *cut)
{
    if (!cut && !splitter->framed) {
        splitter_silence(splitter);
        return;
    }
    flush(splitter, true);
    if (buf_len(&splitter->held) > 0)
        give_up_on_end(splitter);
    finish_without_end(splitter, cut);
}
