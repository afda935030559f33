#include "protocols/base/codepage.h"

#include <ctype.h>
#include <iconv.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "protocols/base/utf8.h"

const char *const codepage_ebcdic_names[] = {
    "037",  "038",  "256",  "273",   "274",   "275",     "277",  "278",  "280",  "281",  "284",
    "285",  "290",  "297",  "420",   "423",   "424",     "500",  "803",  "870",  "871",  "875",
    "880",  "905",  "918",  "1025",  "1026",  "1047",    "1097", "1112", "1122", "1123", "1130",
    "1132", "1137", "1140", "1141",  "1142",  "1143",    "1144", "1145", "1146", "1147", "1148",
    "1149", "1153", "1154", "1155",  "1156",  "1157",    "1158", "1160", "1164", "1166", "4517",
    "4899", "4971", "9030", "12712", "16804", "bracket", "dkoi", NULL,
};

void codepage_index(struct codepage *page)
{
    for (unsigned byte = 0; byte < 256; byte++) {
        unsigned at = byte;

        for (; at > 0 && page->unicode[page->by_unicode[at - 1]] > page->unicode[byte]; at--)
            page->by_unicode[at] = page->by_unicode[at - 1];
        page->by_unicode[at] = (uint8_t)byte;
    }
}

static uint16_t convert(iconv_t converter, uint8_t byte)
{
    uint8_t wide[2];
    char *in = (char *)&byte, *out = (char *)wide;
    size_t in_left = 1, out_left = sizeof wide;

    if (iconv(converter, &in, &in_left, &out, &out_left) == (size_t)-1 || out_left != 0)
        return UNICODE_REPLACEMENT;
    return (uint16_t)(wide[0] << 8 | wide[1]);
}

bool codepage_load(struct codepage *page, const char *iconv_name)
{
    iconv_t converter = iconv_open("UTF-16BE", iconv_name);

    if (converter == (iconv_t)-1)
        return false;
    page->number = 0;
    for (unsigned byte = 0; byte < 256; byte++)
        page->unicode[byte] = convert(converter, (uint8_t)byte);
    iconv_close(converter);
    codepage_index(page);
    return true;
}

/* The number that a name stands for, or 0. */
static unsigned number_of(const char *name)
{
    unsigned number = 0;

    if (strcasecmp(name, "dkoi") == 0)
        return 1025;
    if (strncasecmp(name, "cp", 2) == 0)
        name += 2;
    else if (strncasecmp(name, "ibm", 3) == 0)
        name += 3;
    if (*name == '-' || *name == '_' || *name == ' ')
        name++;
    for (; isdigit((unsigned char)*name) && number < 100000; name++)
        number = number * 10 + (unsigned)(*name - '0');
    return *name == '\0' ? number : 0;
}

/* A page with double bytes takes Shift Out for itself. */
static bool load_single_byte_ebcdic(struct codepage *page, const char *iconv_name)
{
    enum { SHIFT_OUT = 0x0E, BLANK = 0x40, ZERO = 0xF0 };

    return !strchr(iconv_name, '/') && codepage_load(page, iconv_name) &&
           page->unicode[SHIFT_OUT] == SHIFT_OUT && page->unicode[BLANK] == ' ' &&
           page->unicode[ZERO] == '0';
}

static bool load_numbered(struct codepage *page, unsigned number)
{
    char iconv_name[16];

    snprintf(iconv_name, sizeof iconv_name, "IBM%03u", number);
    if (!load_single_byte_ebcdic(page, iconv_name))
        return false;
    page->number = number;
    return true;
}

/* For a page that was named in words, such as EBCDIC-CP-US. */
static void find_number(struct codepage *page)
{
    struct codepage other;

    for (const char *const *name = codepage_ebcdic_names; *name && !page->number; name++)
        if (load_numbered(&other, number_of(*name)) &&
            memcmp(other.unicode, page->unicode, sizeof other.unicode) == 0)
            page->number = other.number;
}

/* x3270's page: 037, with the brackets where C compilers and code page 1047 have them. */
static bool load_bracket(struct codepage *page)
{
    if (!load_numbered(page, 37))
        return false;
    page->unicode[0xBA] = page->unicode[0xAD];
    page->unicode[0xBB] = page->unicode[0xBD];
    page->unicode[0xAD] = '[';
    page->unicode[0xBD] = ']';
    codepage_index(page);
    return true;
}

bool codepage_load_ebcdic(struct codepage *page, const char *name)
{
    if (strcasecmp(name, "bracket") == 0)
        return load_bracket(page);
    if (load_numbered(page, number_of(name)))
        return true;
    if (!load_single_byte_ebcdic(page, name))
        return false;
    find_number(page);
    return true;
}

bool codepage_encode(const struct codepage *page, uint32_t code, uint8_t *byte)
{
    unsigned low = 0, high = 255;

    while (low < high) {
        unsigned middle = (low + high) / 2;

        if (page->unicode[page->by_unicode[middle]] < code)
            low = middle + 1;
        else
            high = middle;
    }
    if (code == UNICODE_REPLACEMENT || page->unicode[page->by_unicode[low]] != code)
        return false;
    *byte = page->by_unicode[low];
    return true;
}
