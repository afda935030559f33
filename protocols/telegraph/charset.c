#include "protocols/telegraph/charset.h"

enum { ESC = 0x1B, DEL = 0x7F, SEVEN_BITS = 0x7F, PADDING = 0xFF, KOI7_CYRILLIC = 0x60 };
enum { IN_TEXT, AFTER_ESC, IN_CSI };

static void fill_seven_bits(struct charset *charset)
{
    struct span letters = span_of_text("ЮАБЦДЕФГХИЙКЛМНОПЯРСТУЖВЬЫЗШЭЩЧ");
    uint16_t *unicode = charset->page.unicode;
    uint32_t code;

    for (unsigned byte = 0; byte <= SEVEN_BITS; byte++) {
        bool cyrillic = charset->kind == CHARSET_KOI7 && byte >= KOI7_CYRILLIC;

        unicode[byte] = (uint16_t)(cyrillic && utf8_take(&letters, &code) ? code : byte);
        unicode[byte + SEVEN_BITS + 1] = unicode[byte];
    }
    unicode[PADDING] = 0;
    codepage_index(&charset->page);
}

bool charset_load(struct charset *charset, enum charset_kind kind)
{
    *charset = (struct charset){.kind = kind};
    if (kind == CHARSET_KOI8R || kind == CHARSET_CP866)
        return codepage_load(&charset->page, kind == CHARSET_KOI8R ? "KOI8-R" : "CP866");
    if (kind == CHARSET_DKOI)
        return codepage_load_ebcdic(&charset->page, "dkoi");
    fill_seven_bits(charset);
    return true;
}

uint32_t charset_take(const struct charset *charset, struct utf8_decoder *decoder,
                      struct span *bytes)
{
    uint8_t byte = bytes->data[0];

    if (charset->kind != CHARSET_UTF8 || byte == PADDING) {
        span_split(bytes, 1);
        /* FF is a letter in KOI8-R alone. */
        return byte == PADDING && charset->kind != CHARSET_KOI8R ? 0 : charset->page.unicode[byte];
    }
    enum utf8_step step = utf8_decode(decoder, byte);

    span_split(bytes, step != UTF8_CUT);
    return step == UTF8_DONE ? decoder->code : step == UTF8_MORE ? 0 : UNICODE_REPLACEMENT;
}

/* KOI-7 has no Ё, and Russian is commonly written without it. */
static uint32_t koi7_capital(uint32_t code)
{
    if (code == U'ё' || code == U'Ё')
        return U'Е';
    if (code >= U'а' && code <= U'я')
        return code - U'а' + U'А';
    return code >= 'a' && code <= 'z' ? code - 'a' + 'A' : code;
}

uint32_t charset_carried(const struct charset *charset, uint32_t code)
{
    uint8_t byte;

    if (charset->kind == CHARSET_KOI7)
        code = koi7_capital(code);
    if (charset->kind == CHARSET_UTF8 || charset->kind == CHARSET_BINARY)
        return code;
    return codepage_encode(&charset->page, code, &byte) ? code : 0;
}

bool charset_put(const struct charset *charset, uint32_t code, struct buf *out)
{
    uint32_t carried = charset_carried(charset, code);
    uint8_t byte = 0;

    if (carried == 0 && code != 0)
        return false;
    if (charset->kind == CHARSET_UTF8 || charset->kind == CHARSET_BINARY)
        return utf8_append(out, carried);
    if (code != 0)
        codepage_encode(&charset->page, carried, &byte);
    if (charset->kind == CHARSET_ASCII || charset->kind == CHARSET_KOI7)
        byte &= SEVEN_BITS;
    return buf_append_u8(out, byte);
}

bool charset_put_text(const struct charset *charset, const char *text, struct buf *out)
{
    struct span rest = span_of_text(text);
    bool all = true;

    for (uint32_t code; utf8_take(&rest, &code);)
        all &= charset_put(charset, code, out);
    return all;
}

bool charset_in_sequence(uint8_t *state, uint8_t byte)
{
    bool within = *state == IN_CSI && byte >= ' ' && byte < DEL;

    if (byte == '\0')
        return false;
    if (byte == ESC)
        *state = AFTER_ESC;
    else if ((*state == AFTER_ESC && byte == '[') || (within && byte < '@'))
        *state = IN_CSI;
    else
        *state = IN_TEXT;
    return within;
}
