#include "protocols/batch/scs.h"

#include "protocols/base/utf8.h"

enum {
    SCS_VCS = 0x04,
    SCS_HT = 0x05,
    SCS_GE = 0x08,
    SCS_VT = 0x0B,
    SCS_FF = 0x0C,
    SCS_CR = 0x0D,
    SCS_SO = 0x0E,
    SCS_SI = 0x0F,
    SCS_ENP = 0x14,
    SCS_NL = 0x15,
    SCS_BS = 0x16,
    SCS_IRS = 0x1E,
    SCS_INP = 0x24,
    SCS_LF = 0x25,
    SCS_SA = 0x28,
    SCS_SET = 0x2B,
    SCS_BEL = 0x2F,
    SCS_PP = 0x34,
    SCS_TRN = 0x35,
};

enum { SET_HORIZONTAL_FORMAT = 0xC1, SET_VERTICAL_FORMAT = 0xC2 };
enum { PP_TO_COLUMN = 0xC0, PP_TO_LINE = 0xC4, PP_RIGHT = 0xC8, PP_DOWN = 0x4C };
enum { DEFAULT_COLUMNS = 132 };

/* The parameters are the size, the two margins, and tab stops. Zero or none is the default. */
static void set_format(struct scs_format *format, struct span parameters, unsigned default_size)
{
    uint8_t size = 0, first = 0, last = 0;

    span_take_u8(&parameters, &size);
    span_take_u8(&parameters, &first);
    span_take_u8(&parameters, &last);
    *format = (struct scs_format){.size = size > 0 ? size : default_size};
    format->first = first > 0 && first < format->size ? first : 1;
    format->last = last >= format->first && last <= format->size ? last : format->size;
    for (uint8_t stop; span_take_u8(&parameters, &stop);)
        format->tabs[stop] = true;
}

void scs_reset(struct scs *scs)
{
    *scs = (struct scs){.line = 1};
    set_format(&scs->across, span_of(NULL, 0), DEFAULT_COLUMNS);
    set_format(&scs->down, span_of(NULL, 0), 0);
}

static void next_page(struct scs *scs, struct carriage *carriage)
{
    carriage_feed(carriage, '\f');
    for (scs->line = 1; scs->line < scs->down.first; scs->line++)
        carriage_feed(carriage, '\n');
}

/* Only when the next line is used, as a full page is often followed by the host's own FF. */
static void pass_bottom_margin(struct scs *scs, struct carriage *carriage)
{
    if (scs->line > scs->down.last && scs->down.size > 1)
        next_page(scs, carriage);
}

static void next_line(struct scs *scs, struct carriage *carriage)
{
    pass_bottom_margin(scs, carriage);
    carriage_feed(carriage, '\n');
    scs->line++;
}

static void go_to_line(struct scs *scs, struct carriage *carriage, unsigned line)
{
    if (line < scs->line)
        next_page(scs, carriage);
    for (; scs->line < line; scs->line++)
        carriage_feed(carriage, '\n');
}

/* 0 if there is none beyond `position`. */
static unsigned next_tab(const struct scs_format *format, unsigned position)
{
    for (unsigned stop = position + 1; stop < COUNT_OF(format->tabs) && stop <= format->size;
         stop++)
        if (format->tabs[stop])
            return stop;
    return 0;
}

static void strike(struct scs *scs, struct carriage *carriage, uint32_t code)
{
    if (carriage->column >= scs->across.size) {
        next_line(scs, carriage);
        carriage->column = scs->across.first - 1;
    }
    pass_bottom_margin(scs, carriage);
    carriage_strike(carriage, code);
}

static void tab_across(struct scs *scs, struct carriage *carriage)
{
    unsigned stop = next_tab(&scs->across, carriage->column + 1);

    if (stop > 0)
        carriage->column = stop - 1;
    else
        strike(scs, carriage, ' ');
}

static void tab_down(struct scs *scs, struct carriage *carriage)
{
    unsigned stop = next_tab(&scs->down, scs->line);

    if (stop > 0)
        go_to_line(scs, carriage, stop);
    else
        next_line(scs, carriage);
}

static void position(struct scs *scs, struct carriage *carriage, uint8_t how, uint8_t value)
{
    if (how == PP_TO_COLUMN && value > 0)
        carriage->column = value - 1U;
    else if (how == PP_RIGHT)
        carriage->column = MIN_OF(carriage->column + value, scs->across.size);
    else if (how == PP_TO_LINE && value > 0)
        go_to_line(scs, carriage, value);
    for (; how == PP_DOWN && value > 0; value--)
        next_line(scs, carriage);
}

static void set(struct scs *scs, uint8_t what, struct span parameters)
{
    if (what == SET_HORIZONTAL_FORMAT) {
        set_format(&scs->across, parameters, DEFAULT_COLUMNS);
    } else if (what == SET_VERTICAL_FORMAT) {
        set_format(&scs->down, parameters, 0);
        scs->line = 1;
    }
}

/* Transparent data is meant for the printer as it is, and hosts send ASCII that way. */
static void pass_through(struct scs *scs, struct carriage *carriage, struct span data)
{
    for (uint8_t byte; span_take_u8(&data, &byte);) {
        if (byte == '\n' || byte == '\f')
            carriage_feed(carriage, (char)byte);
        if (byte == '\n' || byte == '\f' || byte == '\r')
            carriage->column = 0;
        else if (!unicode_is_control(byte))
            strike(scs, carriage, byte);
    }
}

static void obey(struct scs *scs, struct carriage *carriage, const struct codepage *page)
{
    const uint8_t *control = scs->control;

    switch (control[0]) {
    case SCS_FF:
    case SCS_NL:
    case SCS_IRS:
        (control[0] == SCS_FF ? next_page : next_line)(scs, carriage);
        /* fall through */
    case SCS_CR:
        carriage->column = scs->across.first - 1;
        break;
    case SCS_LF:
    case SCS_VCS:
        next_line(scs, carriage);
        break;
    case SCS_BS:
        carriage->column -= carriage->column > 0;
        break;
    case SCS_HT:
        tab_across(scs, carriage);
        break;
    case SCS_VT:
        tab_down(scs, carriage);
        break;
    case SCS_PP:
        position(scs, carriage, control[1], control[2]);
        break;
    case SCS_SET:
        set(scs, control[1], span_of(&control[3], scs->held - 3));
        break;
    case SCS_TRN:
        pass_through(scs, carriage, span_of(&control[2], scs->held - 2));
        break;
    case SCS_GE:
        strike(scs, carriage, ' ');
        break;
    case SCS_SA:
    case SCS_SO:
    case SCS_SI:
    case SCS_ENP:
    case SCS_INP:
    case SCS_BEL:
        break;
    default:
        strike(scs, carriage, page->unicode[control[0]]);
    }
}

/* As far as the bytes at hand tell. The count of SCS_SET takes in itself, and that of TRN does not.
 */
static size_t length_of(const uint8_t *control, size_t held)
{
    switch (control[0]) {
    case SCS_GE:
    case SCS_VCS:
        return 2;
    case SCS_SA:
    case SCS_PP:
        return 3;
    case SCS_TRN:
        return held < 2 ? 2 : 2U + control[1];
    case SCS_SET:
        return held < 3 ? 3 : 2U + control[2];
    default:
        return 1;
    }
}

void scs_print(struct scs *scs, struct carriage *carriage, const struct codepage *page,
               struct span data)
{
    while (span_take_u8(&data, &scs->control[scs->held])) {
        scs->held++;
        if (scs->held < length_of(scs->control, scs->held))
            continue;
        obey(scs, carriage, page);
        scs->held = 0;
    }
}
