#include "protocols/es7922/keyboard.h"

#include "protocols/es7922/graphics.h"

struct stroke keyboard_character(uint32_t code, const struct codepage *page)
{
    uint8_t byte;

    if (graphics_find(page, code, &byte))
        return (struct stroke){.action = ACTION_CHARACTER, .value = byte};
    if (graphics_find_apl(code, &byte))
        return (struct stroke){.action = ACTION_CHARACTER, .value = STROKE_ESCAPED | byte};
    return (struct stroke){.action = ACTION_INVALID};
}

struct stroke keyboard_move(unsigned row, unsigned column)
{
    return (struct stroke){.action = ACTION_MOVE,
                           .value = MIN_OF(row, 0xFFFFU) << 16 | MIN_OF(column, 0xFFFFU)};
}

static void inhibit(struct station *station, enum lock reason)
{
    station->lock = reason;
    station->alarm = true;
}

/* Whether the cell at the cursor may be changed. If not, that is an operator error. */
static bool may_edit(struct station *station)
{
    if (screen_is_input(&station->screen, station->screen.cursor))
        return true;
    inhibit(station, LOCK_PROTECTED);
    return false;
}

static void mark_modified(struct screen *screen)
{
    struct cell *field = screen_field(screen, screen->cursor);

    if (!field)
        return;
    field->code |= FIELD_MODIFIED;
    field->typed = true;
}

/* The last cell that Insert and Delete shift: that of the field, or of an unformatted row. */
static unsigned last_to_shift(const struct screen *screen)
{
    unsigned address = screen->cursor;

    if (!screen_field(screen, address))
        return address - address % screen->columns + screen->columns - 1;
    while (!screen->cells[screen_next(screen, address)].is_field)
        address = screen_next(screen, address);
    return address;
}

/* Underscores pad a field only if they reach its end. */
static bool is_padding(const struct cell *cell, bool at_end)
{
    return cell->code == EBCDIC_BLANK || (at_end && cell->code == EBCDIC_UNDERSCORE);
}

/* Shifts the text at the cursor into the first null, or the padding before that or the end. */
static bool make_room(struct screen *screen)
{
    unsigned last = last_to_shift(screen), gap = screen->cursor;

    while (gap != last && screen->cells[gap].code != EBCDIC_NULL)
        gap = screen_next(screen, gap);
    bool at_end = screen->cells[gap].code != EBCDIC_NULL;
    if (at_end && !is_padding(&screen->cells[gap], at_end))
        return false;
    while (gap != screen->cursor &&
           is_padding(&screen->cells[screen_previous(screen, gap)], at_end))
        gap = screen_previous(screen, gap);
    for (; gap != screen->cursor; gap = screen_previous(screen, gap))
        screen->cells[gap] = screen->cells[screen_previous(screen, gap)];
    return true;
}

/* Whether the field holds only nulls from the start of the row up to `address`. */
static bool row_is_empty(const struct screen *screen, unsigned address)
{
    for (; !screen->cells[address].is_field; address--) {
        if (screen->cells[address].code != EBCDIC_NULL)
            return false;
        if (address % screen->columns == 0)
            break;
    }
    return true;
}

/* A read leaves out nulls, which would move typed text to the left. An empty row ends the fill. */
static void fill_with_blanks(struct screen *screen)
{
    if (!screen_field(screen, screen->cursor))
        return;
    for (unsigned at = screen->cursor; !screen->cells[at].is_field;
         at = screen_previous(screen, at)) {
        if (at % screen->columns == screen->columns - 1 && row_is_empty(screen, at))
            return;
        if (screen->cells[at].code == EBCDIC_NULL) {
            cell_erase(&screen->cells[at]);
            screen->cells[at].code = EBCDIC_BLANK;
        }
    }
}

/* Stores a character at the cursor, which stays where it is. */
static bool store(struct station *station, uint32_t character)
{
    bool escaped = character & STROKE_ESCAPED;
    struct screen *screen = &station->screen;
    struct cell *cell = &screen->cells[screen->cursor];

    /* A dialogue has no orders, and so no Graphic Escape. */
    if (escaped && station->dialogue != DIALOGUE_NONE) {
        station->alarm = true;
        return false;
    }
    if (!may_edit(station))
        return false;
    if (station->insert && !make_room(screen)) {
        inhibit(station, LOCK_OVERFLOW);
        return false;
    }
    *cell = (struct cell){.code = (uint8_t)character,
                          .background = cell->background,
                          .escaped = escaped,
                          .typed = true};
    fill_with_blanks(screen);
    mark_modified(screen);
    return true;
}

static void type(struct station *station, uint32_t character)
{
    struct screen *screen = &station->screen;

    if (!store(station, character))
        return;
    unsigned at = screen_next(screen, screen->cursor);
    while (screen->cells[at].is_field) {
        bool skip = (screen->cells[at].code & FIELD_SKIP) == FIELD_SKIP;

        at = skip ? screen_next_input(screen, at) : screen_next(screen, at);
    }
    screen->cursor = at;
}

static void delete_character(struct station *station)
{
    struct screen *screen = &station->screen;

    if (!may_edit(station))
        return;
    unsigned last = last_to_shift(screen);
    for (unsigned at = screen->cursor; at != last; at = screen_next(screen, at))
        screen->cells[at] = screen->cells[screen_next(screen, at)];
    cell_erase(&screen->cells[last]);
    mark_modified(screen);
}

static void backspace(struct station *station)
{
    struct screen *screen = &station->screen;

    if (screen->cells[screen->cursor].is_field)
        inhibit(station, LOCK_PROTECTED);
    else if (screen->cursor > 0 && screen->cells[screen->cursor - 1].is_field)
        return;
    screen->cursor = screen_previous(screen, screen->cursor);
    delete_character(station);
}

static void erase_to_end_of_field(struct station *station)
{
    struct screen *screen = &station->screen;

    if (!may_edit(station))
        return;
    unsigned last = screen_field(screen, screen->cursor) ? last_to_shift(screen) : screen->size - 1;
    for (unsigned at = screen->cursor; at != last; at = screen_next(screen, at))
        cell_erase(&screen->cells[at]);
    cell_erase(&screen->cells[last]);
    mark_modified(screen);
}

static void edit(struct station *station, struct stroke stroke)
{
    switch (stroke.action) {
    case ACTION_CHARACTER:
        type(station, stroke.value);
        break;
    case ACTION_FIELD_MARK:
        type(station, EBCDIC_FM);
        break;
    case ACTION_DUP:
        if (store(station, EBCDIC_DUP))
            station->screen.cursor = screen_next_input(&station->screen, station->screen.cursor);
        break;
    case ACTION_DELETE:
        delete_character(station);
        break;
    case ACTION_BACKSPACE:
        backspace(station);
        break;
    case ACTION_ERASE_EOF:
        erase_to_end_of_field(station);
        break;
    case ACTION_ERASE_INPUT:
        screen_erase_input(&station->screen);
        break;
    default:
        station->alarm = true;
        break;
    }
}

static unsigned previous_input(const struct screen *screen)
{
    unsigned address = screen->cursor;

    for (unsigned left = screen->size; left > 0; left--) {
        address = screen_previous(screen, address);
        if (screen_starts_input(screen, address))
            return address;
    }
    return 0;
}

/* The cell after the field's text, or the field's last if it is full. */
static unsigned field_end(const struct screen *screen)
{
    if (!screen_field(screen, screen->cursor) || !screen_is_input(screen, screen->cursor))
        return screen->cursor;
    unsigned end = last_to_shift(screen);
    for (unsigned at = end; !screen->cells[at].is_field; at = screen_previous(screen, at)) {
        if (screen->cells[at].code != EBCDIC_NULL && screen->cells[at].code != EBCDIC_BLANK)
            break;
        end = at;
    }
    return end;
}

static unsigned new_line(const struct screen *screen)
{
    unsigned start = (screen->cursor / screen->columns + 1) % screen->rows * screen->columns;

    return screen_is_input(screen, start) ? start : screen_next_input(screen, start);
}

static unsigned pointed_at(const struct screen *screen, unsigned row, unsigned column)
{
    if (row >= screen->rows || column >= screen->columns)
        return screen->cursor;
    return row * screen->columns + column;
}

static unsigned destination(const struct screen *screen, struct stroke stroke)
{
    switch (stroke.action) {
    case ACTION_UP:
        return (screen->cursor + screen->size - screen->columns) % screen->size;
    case ACTION_DOWN:
        return (screen->cursor + screen->columns) % screen->size;
    case ACTION_LEFT:
        return screen_previous(screen, screen->cursor);
    case ACTION_RIGHT:
        return screen_next(screen, screen->cursor);
    case ACTION_TAB:
        return screen_next_input(screen, screen->cursor);
    case ACTION_BACK_TAB:
        return previous_input(screen);
    case ACTION_HOME:
        return screen_next_input(screen, screen->size - 1);
    case ACTION_FIELD_END:
        return field_end(screen);
    case ACTION_NEW_LINE:
        return new_line(screen);
    default:
        return pointed_at(screen, stroke.value >> 16, stroke.value & 0xFFFF);
    }
}

static bool moves_cursor(struct stroke stroke)
{
    return stroke.action >= ACTION_UP && stroke.action <= ACTION_MOVE;
}

/* Moves the cursor on to the first input cell that is not left of the margin. False if none is. */
static bool keep_margin(struct screen *screen, unsigned margin)
{
    unsigned at = screen->cursor;

    while (at % screen->columns < margin) {
        unsigned on_margin = at - at % screen->columns + margin;

        at = screen_is_input(screen, on_margin) ? on_margin : screen_next_input(screen, on_margin);
        if (at < on_margin)
            return false;
    }
    screen->cursor = at;
    return true;
}

/* A single line runs on in a field of several rows, since a gap would end up in the command. */
static void paste_character(struct station *station, struct stroke stroke)
{
    struct screen *screen = &station->screen;
    struct paste *paste = &station->paste;
    unsigned from = screen->cursor;

    edit(station, stroke);
    station->lock = LOCK_NONE; /* what does not fit is dropped, and the next line may fit */

    bool runs_on = screen->cursor == from + 1 && !paste->has_lines;
    if (screen->cursor < from ||
        (!runs_on && screen->cursor != from && !keep_margin(screen, paste->margin)))
        paste->state = PASTE_PAST_END;
    else if (screen->cursor / screen->columns != from / screen->columns)
        paste->state = PASTE_ON_NEW_LINE;
    else if (screen->cursor != from)
        paste->state = PASTE_IN_LINE;
}

static void paste_move(struct station *station, struct stroke stroke)
{
    struct screen *screen = &station->screen;
    unsigned from = screen->cursor;

    screen->cursor = destination(screen, stroke);
    if (screen->cursor > from && keep_margin(screen, station->paste.margin)) {
        station->paste.state = PASTE_IN_LINE;
    } else {
        station->paste.state = PASTE_PAST_END;
        screen->cursor = from;
    }
}

/*
 * A paste keeps to the right of the column where it began, as x3270's does. It never goes round the
 * end of the screen, where it would overwrite its own start. A line that fills its field has
 * already moved the cursor on, so its line end does not move it again.
 */
static void paste(struct station *station, struct stroke stroke)
{
    struct paste *paste = &station->paste;

    if (paste->state == PASTE_NONE)
        *paste =
            (struct paste){PASTE_IN_LINE, station->screen.cursor % station->screen.columns, false};
    paste->has_lines |= stroke.action == ACTION_NEW_LINE;
    if (paste->state == PASTE_PAST_END)
        station->alarm |= !moves_cursor(stroke);
    else if (stroke.action == ACTION_NEW_LINE && paste->state == PASTE_ON_NEW_LINE)
        paste->state =
            keep_margin(&station->screen, paste->margin) ? PASTE_IN_LINE : PASTE_PAST_END;
    else if (moves_cursor(stroke))
        paste_move(station, stroke);
    else
        paste_character(station, stroke);
}

static void raise_attention(struct station *station, uint8_t aid)
{
    if (aid == AID_CLEAR)
        screen_erase(&station->screen, station->screen.alternate);
    station->aid = aid;
    station->lock = LOCK_WAIT;
    station->answer = ANSWER_NOTHING;
    station->insert = false;
}

bool keyboard_must_wait(const struct station *station, struct stroke stroke)
{
    bool host_has_it = station->lock == LOCK_CONNECTING || station->lock == LOCK_WAIT ||
                       station->lock == LOCK_SYSTEM;

    return host_has_it && stroke.action < ACTION_RESET;
}

/* A real 3270 wants Reset, but a newcomer knows only Enter, Clear and the PF keys. */
static bool ends_error(const struct station *station, struct stroke stroke)
{
    if (station->lock < LOCK_PROTECTED || stroke.pasted || stroke.action == ACTION_NEW_LINE)
        return false;
    return moves_cursor(stroke) || stroke.action == ACTION_ERASE_INPUT ||
           stroke.action == ACTION_AID || stroke.action == ACTION_ATTN;
}

bool keyboard_press(struct station *station, struct stroke stroke)
{
    if (!stroke.pasted)
        station->paste.state = PASTE_NONE;
    if (ends_error(station, stroke))
        station->lock = LOCK_NONE;

    if (stroke.action >= ACTION_RESET) {
        if (stroke.action == ACTION_RESET && station->lock != LOCK_CONNECTING)
            station_unlock(station);
    } else if (stroke.action == ACTION_INSERT) {
        station->insert = !station->insert;
    } else if (station->lock != LOCK_NONE) {
        station->alarm = true;
    } else if (stroke.pasted) {
        paste(station, stroke);
    } else if (moves_cursor(stroke)) {
        station->screen.cursor = destination(&station->screen, stroke);
    } else if (stroke.action == ACTION_AID) {
        raise_attention(station, (uint8_t)stroke.value);
        return true;
    } else {
        edit(station, stroke);
    }
    return false;
}

/* An unformatted screen has no fields to go by, so the text starts where the operator would. */
static unsigned start_of_input(const struct station *station)
{
    const struct screen *screen = &station->screen;
    const struct cell *field = screen_field(screen, screen->cursor);

    if (!field)
        return station->dialogue == DIALOGUE_NONE ? screen->cursor : station->line_start;
    if (!screen_is_input(screen, screen->cursor))
        return screen_next_input(screen, screen->cursor);
    return screen_next(screen, (unsigned)(field - screen->cells));
}

static size_t room_from(const struct screen *screen, unsigned start)
{
    size_t room = 0;

    if (!screen_field(screen, start))
        return screen->size - start;
    for (unsigned at = start; !screen->cells[at].is_field; at = screen_next(screen, at))
        room++;
    return screen_is_input(screen, start) ? room : 0;
}

static bool take_character(struct span *text, uint32_t *character)
{
    bool escaped = span_take_prefix(text, span_of(&(uint8_t){ORDER_GE}, 1));
    uint8_t code;

    if (!span_take_u8(text, &code))
        return false;
    *character = escaped ? STROKE_ESCAPED | code : code;
    return true;
}

bool keyboard_enter(struct station *station, struct span text)
{
    unsigned start = start_of_input(station);
    uint32_t character;
    size_t count = 0;

    for (struct span rest = text; take_character(&rest, &character);)
        count++;
    if (count > room_from(&station->screen, start))
        return false;
    station_unlock(station);
    if (text.len > 0) {
        station->screen.cursor = start;
        erase_to_end_of_field(station);
    }
    while (take_character(&text, &character))
        type(station, character);
    raise_attention(station, AID_ENTER);
    return true;
}

void keyboard_take_back(struct station *station)
{
    struct screen *screen = &station->screen;

    for (struct cell *cell = screen->cells; cell < screen->cells + screen->size; cell++) {
        if (cell->typed && cell->is_field)
            cell->code &= (uint8_t)~FIELD_MODIFIED;
        else if (cell->typed)
            cell_erase(cell);
    }
    if (station->dialogue == DIALOGUE_NONE)
        screen->cursor = screen->host_cursor;
}
