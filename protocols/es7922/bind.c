#include "protocols/es7922/bind.h"

enum { BIND = 0x31 };
enum { AT_LU_TYPE = 14, AT_DEFAULT_SIZE = 20, AT_ALTERNATE_SIZE = 22, AT_SIZE_CODE = 24 };
enum { LU_DISPLAY = 2, LU_PRINTER = 3 };
enum {
    SIZE_UNDEFINED = 0x00,
    SIZE_MODEL_2 = 0x02,
    SIZE_BY_QUERY = 0x03,
    SIZE_DEFAULT_ONLY = 0x7E,
    SIZE_BOTH = 0x7F,
};

static struct screen_size size_at(struct span image, size_t at)
{
    return (struct screen_size){image.data[at], image.data[at + 1]};
}

static bool fits(struct screen_size size, struct screen_size most)
{
    struct screen_size least = screen_model_size(SCREEN_MODEL_MIN);

    return size.rows >= least.rows && size.rows <= most.rows && size.columns >= least.columns &&
           size.columns <= most.columns;
}

void bind_apply(struct station *station, struct span image)
{
    struct screen *screen = &station->screen;
    bool sized = image.len > AT_SIZE_CODE && image.data[0] == BIND;
    uint8_t code = sized ? image.data[AT_SIZE_CODE] : SIZE_BY_QUERY;
    struct screen_size usual = screen_model_size(SCREEN_MODEL_MIN);
    struct screen_size alternate = screen->largest;

    screen_set_sizes(screen, usual, alternate);
    if (code == SIZE_DEFAULT_ONLY || code == SIZE_BOTH)
        usual = size_at(image, AT_DEFAULT_SIZE);
    if (code == SIZE_BOTH)
        alternate = size_at(image, AT_ALTERNATE_SIZE);
    else if (code == SIZE_UNDEFINED || code == SIZE_MODEL_2 || code == SIZE_DEFAULT_ONLY)
        alternate = usual;
    if (fits(usual, screen->largest) && fits(alternate, screen->largest))
        screen_set_sizes(screen, usual, alternate);
    screen_erase(screen, false);
    station->dialogue = DIALOGUE_NONE;
    station->lock = LOCK_CONNECTING;
}

void bind_append(struct buf *out, bool printer)
{
    /* FM and TS profile 3, the usual brackets and chains, and units of 1,024 and 3,840 bytes. */
    uint8_t image[AT_SIZE_CODE + 3] = {BIND, 0x01, 0x03, 0x03, 0xB1, 0x90,
                                       0x30, 0x80, 0x00, 0x00, 0x87, 0xF8};
    static const char NAME_IN_EBCDIC[] = "\x08\xE3\xC5\xD9\xD4\xC7\xC1\xE3\xC5"; /* TERMGATE */

    image[AT_LU_TYPE] = printer ? LU_PRINTER : LU_DISPLAY;
    image[AT_LU_TYPE + 1] = 0x80; /* the device may be queried */
    image[AT_SIZE_CODE] = printer ? SIZE_UNDEFINED : SIZE_BY_QUERY;
    buf_append(out, span_of(image, sizeof image));
    buf_append(out, span_of(NAME_IN_EBCDIC, sizeof NAME_IN_EBCDIC)); /* with no user data */
}
