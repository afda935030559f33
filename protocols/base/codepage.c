#include "protocols/base/codepage.h"

#include <ctype.h>
#include <iconv.h>
#include <stdio.h>
#include <strings.h>

#include "protocols/base/utf8.h"

const char *const codepage_ebcdic_names[] = {
    "037",  "273",  "277",  "278",  "280",  "284",  "285",  "297",  "500",
    "871",  "880",  "1025", "1047", "1140", "1141", "1142", "1143", "1144",
    "1145", "1146", "1147", "1148", "1149", "dkoi", NULL,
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
    for (; isdigit((unsigned char)*name) && number < 10000; name++)
        number = number * 10 + (unsigned)(*name - '0');
    return *name == '\0' ? number : 0;
}

bool codepage_load_ebcdic(struct codepage *page, const char *name)
{
    unsigned number = number_of(name);
    const char *const *known = codepage_ebcdic_names;
    char iconv_name[16];

    while (*known && number_of(*known) != number)
        known++;
    snprintf(iconv_name, sizeof iconv_name, "IBM%03u", number);
    if (!*known || !codepage_load(page, iconv_name))
        return false;
    page->number = number;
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
