/* Text files as people save them: what comes out is UTF-8, in lines that end in one LF. */
#include "protocols/base/text.h"

#include "protocols/base/utf8.h"
#include "tests/fuzz/fuzz.h"

static void check_lines(struct span text)
{
    struct utf8_decoder decoder = {0};
    uint8_t byte = '\n';

    while (span_take_u8(&text, &byte))
        REQUIRE(byte != '\r' && utf8_decode(&decoder, byte) <= UTF8_DONE);
    REQUIRE(byte == '\n');
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const CHARSETS[] = {NULL, "KOI8-R"};
    struct span input = span_of(data, size), piece;
    struct buf out = buf_with_cap(SIZE_MAX);
    struct text_decoder decoder;
    bool good = true;

    REQUIRE(text_open(&decoder, CHARSETS[fuzz_take_setting(&input) % COUNT_OF(CHARSETS)]));
    while (good && fuzz_take_turn(&input, &piece))
        good = text_feed(&decoder, &piece, &out);
    if (good && text_finish(&decoder, &out))
        check_lines(buf_span(&out));
    else
        REQUIRE(decoder.error[0] != '\0');
    text_close(&decoder);
    buf_clear(&out);
    return 0;
}
