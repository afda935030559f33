/*
 * The list of hosts. A line keeps its number for as long as the menu is open: what a reload adds
 * goes to the end, and what it takes away leaves a gap.
 */
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "gateway/viewers/ansi/destination.h"
#include "gateway/viewers/ansi/pace.h"
#include "protocols/ansi/wrap.h"

enum { FIRST_ROW = 3, ROWS_AROUND = 7, ROWS_LEAST = 8 };
enum { NUMBER_WIDTH = 6, NAME_WIDTH_LEAST = 8, STATE_WIDTH = 9, ROOM_WIDTH = 11, WIDTH_MAX = 99 };

struct host_line {
    char name[2 * CONFIG_NAME_SIZE];
    uint64_t take_over; /* the number of that session, for a line that is only there for it */
};

/* The entry for watching comes after these. */
struct host_lines {
    size_t count;
    struct host_line items[];
};

/* What each line stands for at this moment: NULL if that has gone. */
struct listing {
    struct choices choices;
    const struct choice *at[CHOICES_MAX];
};

static struct host_line line_of(const struct choice *choice)
{
    const struct session *session = choice->session;
    char name[CLIENT_NAME_SIZE];
    struct host_line line = {.take_over = session && session_is_attached(session) && !choice->name
                                              ? session->subject.session
                                              : 0};

    snprintf(line.name, sizeof line.name, "%.65s", choice_name(choice, name));
    return line;
}

/* From `hint` on and round the end, since the order seldom changes. */
static size_t find_line(const struct host_lines *lines, const struct host_line *line, size_t hint)
{
    for (size_t i = 0; i < lines->count; i++) {
        size_t index = (hint + i) % lines->count;

        if (lines->items[index].take_over == line->take_over &&
            strcasecmp(lines->items[index].name, line->name) == 0)
            return index;
    }
    return lines->count;
}

static bool add_line(struct ansi_viewer *ansi, const struct host_line *line)
{
    size_t count = ansi->lines->count;
    struct host_lines *grown =
        count < CHOICES_MAX ? realloc(ansi->lines, sizeof *grown + (count + 1) * sizeof *line)
                            : NULL;

    if (!grown)
        return false;
    ansi->selected += count > 0 && ansi->selected == count;
    grown->items[grown->count++] = *line;
    ansi->lines = grown;
    return true;
}

static void list(struct ansi_viewer *ansi, struct listing *listing)
{
    size_t index = 0;

    access_list(ansi->viewer.client, &listing->choices);
    memset(listing->at, 0, sizeof listing->at);
    for (size_t i = 0; i < listing->choices.count; i++, index++) {
        struct host_line line = line_of(&listing->choices.items[i]);

        index = find_line(ansi->lines, &line, index);
        if (index < ansi->lines->count || add_line(ansi, &line))
            listing->at[index] = &listing->choices.items[i];
    }
}

/* With a blank row after it. More than any window has if a line of it is too long. */
static size_t rows_of_banner(const char *banner, struct window window)
{
    struct span rest = span_of_text(banner ? banner : "");
    size_t rows = rest.len > 0, columns = 0;

    for (uint32_t code; utf8_take(&rest, &code);) {
        columns = code == '\n' ? 0 : columns + 1;
        rows += code == '\n';
        if (columns + 3 > window.columns)
            return PAINTER_COLUMNS_MAX;
    }
    return rows;
}

static const char *banner_shown(const struct ansi_viewer *ansi)
{
    const char *banner = ansi->viewer.client->config->banner;
    struct window window = ansi->viewer.window;

    return rows_of_banner(banner, window) + ROWS_AROUND + ROWS_LEAST <= window.rows ? banner : NULL;
}

static size_t first_row(const struct ansi_viewer *ansi)
{
    return FIRST_ROW + rows_of_banner(banner_shown(ansi), ansi->viewer.window);
}

static size_t rows_for_lines(const struct ansi_viewer *ansi)
{
    size_t message_rows =
        wrap_count_lines(span_of_text(ansi->message), page_width(ansi->viewer.window, 1));
    size_t around = first_row(ansi) - FIRST_ROW + ROWS_AROUND - 1 + MAX_OF(message_rows, (size_t)1);

    return MAX_OF(ansi->viewer.window.rows, around + 1) - around;
}

static size_t first_shown(const struct ansi_viewer *ansi)
{
    return ansi->selected - ansi->selected % rows_for_lines(ansi);
}

static size_t width_of_names(const struct host_lines *lines)
{
    size_t width = NAME_WIDTH_LEAST;

    for (size_t i = 0; i < lines->count; i++)
        width = MAX_OF(width, strlen(lines->items[i].name) + 2);
    return width;
}

static void draw_line(struct ansi_viewer *ansi, struct buf *out, const struct listing *listing,
                      size_t index, size_t name_width)
{
    size_t width = MIN_OF(ansi->viewer.window.columns - 1, (unsigned)WIDTH_MAX);
    size_t fixed = NUMBER_WIDTH + name_width + 2 + STATE_WIDTH + ROOM_WIDTH;
    bool is_watch = index == ansi->lines->count;
    const struct choice *choice = is_watch ? NULL : listing->at[index];
    char text[CLIENT_NAME_SIZE];

    buf_append_text(out, page_pointer(ansi, index == ansi->selected));
    if (is_watch)
        buf_append_text(out, "  w  ");
    else
        buf_printf(out, "%3zu  ", index + 1);
    page_column(out,
                is_watch ? "watch"
                : choice ? choice_name(choice, text)
                         : "-",
                MIN_OF(name_width, width - MIN_OF(width, (size_t)NUMBER_WIDTH)));
    if (width >= fixed && choice) {
        page_column(out, choice->host->config->description, width - fixed);
        page_column(out, "", 2);
        page_column(out, host_state_name(choice->host), STATE_WIDTH);
        page_column(out, choice_room(choice, text), ROOM_WIDTH);
    } else if (width >= fixed) {
        page_column(out, is_watch ? "Watch someone else's session" : "No longer there",
                    width - NUMBER_WIDTH - name_width);
    }
    buf_append_text(out, ANSI_PLAIN);
}

static void draw_heading(const struct ansi_viewer *ansi, struct buf *out)
{
    const struct user_config *user = ansi->viewer.client->user;
    const char *banner = banner_shown(ansi);
    size_t row = FIRST_ROW;

    page_move(out, 1, 2);
    buf_printf(out, ANSI_BOLD "termgate" ANSI_PLAIN "  Choose a host%s%s", user ? ", " : "",
               user ? user->name : "");
    for (struct span rest = span_of_text(banner ? banner : ""); rest.len > 0;
         span_split(&rest, 1)) {
        page_move(out, row++, 2);
        buf_append(out, span_split_at(&rest, '\n'));
    }
}

static void draw_prompt(const struct ansi_viewer *ansi, struct buf *out, size_t row)
{
    static const char HINT[] = "Arrows, a number or a name, then Enter. Ctrl+C leaves.";
    struct window window = ansi->viewer.window;

    buf_append_text(out, ANSI_BOLD);
    row = page_paragraph(out, window, row, 1, ansi->message);
    buf_append_text(out, ANSI_PLAIN);
    page_move(out, row, 1);
    buf_append_text(out, page_width(window, 1) >= strlen(HINT) ? HINT
                                                               : "A number, Enter. Ctrl+C leaves.");
    page_move(out, row + 1, 1);
    buf_append_text(out, "> ");
}

static void draw(struct ansi_viewer *ansi, struct buf *out)
{
    struct listing listing;

    list(ansi, &listing);
    size_t row = first_row(ansi), name_width = width_of_names(ansi->lines);
    size_t end = MIN_OF(ansi->lines->count + 1, first_shown(ansi) + rows_for_lines(ansi));

    draw_heading(ansi, out);
    for (size_t index = first_shown(ansi); index < end; index++) {
        page_move(out, row++, 0);
        draw_line(ansi, out, &listing, index, name_width);
    }
    page_move(out, row, 6);
    buf_append_text(out, end <= ansi->lines->count ? "more below" : "");
    draw_prompt(ansi, out, row + 1);
}

static enum page_name choose(struct ansi_viewer *ansi, size_t index)
{
    struct listing listing;

    if (index == ansi->lines->count)
        return PAGE_WATCH;
    list(ansi, &listing);
    if (listing.at[index])
        return destination_enter(ansi, listing.at[index]);
    snprintf(ansi->message, sizeof ansi->message, "Number %zu is no longer there.", index + 1);
    ansi->input.spent += INPUT_COST_OF_PAGE;
    return PAGE_SAME;
}

/* The index of the line with the typed name or number, or SIZE_MAX. */
static size_t match(const struct host_lines *lines, const char *typed)
{
    char *end;
    unsigned long number = strtoul(typed, &end, 10);

    for (size_t i = 0; i < lines->count; i++)
        if (strcasecmp(lines->items[i].name, typed) == 0)
            return i;
    if (strcasecmp(typed, "w") == 0 || strcasecmp(typed, "watch") == 0)
        return lines->count;
    return *end == '\0' && number >= 1 && number <= lines->count ? number - 1 : SIZE_MAX;
}

static enum page_name obey(struct ansi_viewer *ansi, const char *typed)
{
    static const char WATCH[] = "watch ";
    size_t index = typed[0] ? match(ansi->lines, typed) : ansi->selected;

    if (index != SIZE_MAX)
        return choose(ansi, index);
    if (strncasecmp(typed, WATCH, strlen(WATCH)) == 0)
        return destination_watch(ansi, typed + strlen(WATCH));
    if (strcasecmp(typed, "q") != 0 && strcasecmp(typed, "quit") != 0)
        return destination_enter_named(ansi, typed);
    client_dismiss(ansi->viewer.client, false, "Goodbye.");
    return PAGE_SAME;
}

static enum page_name on_enter(struct ansi_viewer *ansi)
{
    enum page_name next = obey(ansi, ansi->prompt.text);

    prompt_erase(&ansi->prompt);
    return next;
}

static enum page_name on_click(struct ansi_viewer *ansi, size_t row)
{
    size_t offset = row - first_row(ansi), index = first_shown(ansi) + offset;

    return offset < rows_for_lines(ansi) && index <= ansi->lines->count ? choose(ansi, index)
                                                                        : PAGE_SAME;
}

/* Up from the first line leads to the last host. */
static void move(struct ansi_viewer *ansi, bool up)
{
    size_t count = ansi->lines->count;

    prompt_erase(&ansi->prompt);
    if (!up)
        ansi->selected = (ansi->selected + 1) % (count + 1);
    else if (count > 0)
        ansi->selected = (ansi->selected > 0 ? ansi->selected : count) - 1;
}

static enum page_name on_key(struct ansi_viewer *ansi, const struct key *key)
{
    if ((key->code == KEY_ENTER || key->code == KEY_CLICK) && pace_must_wait(ansi))
        return PAGE_BUSY;
    if (key->code == KEY_ENTER)
        return on_enter(ansi);
    if (key->code == KEY_CLICK)
        return on_click(ansi, key_click_row(key));
    if (key_is_ctrl(key, 'c') || key_is_ctrl(key, 'd'))
        client_dismiss(ansi->viewer.client, false, "Goodbye.");
    else if (key->code == KEY_DOWN || key->code == KEY_TAB || key->code == KEY_UP)
        move(ansi, key->code == KEY_UP);
    else if (prompt_edit(&ansi->prompt, key) && match(ansi->lines, ansi->prompt.text) != SIZE_MAX)
        ansi->selected = match(ansi->lines, ansi->prompt.text);
    return PAGE_SAME;
}

static enum page_name open_menu(struct ansi_viewer *ansi)
{
    struct listing listing;

    ansi->has_menu = true;
    if (!ansi->greeted && banner_shown(ansi) != ansi->viewer.client->config->banner)
        return PAGE_GREETING;
    ansi->greeted = true;
    ansi->lines = calloc(1, sizeof *ansi->lines);
    if (ansi->lines)
        list(ansi, &listing);
    else
        client_dismiss(ansi->viewer.client, true, OUT_OF_MEMORY);
    return PAGE_SAME;
}

static void close_menu(struct ansi_viewer *ansi)
{
    free(ansi->lines);
}

const struct page host_menu = {
    .enter = open_menu, .key = on_key, .draw = draw, .leave = close_menu};
