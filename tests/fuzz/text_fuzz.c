/* Text files as people save them: what comes out is UTF-8, in lines that end in one LF. */
#include "protocols/base/text_reader.h"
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

static void check_records(struct span file, const struct text_rules *rules)
{
    struct buf lines = buf_with_cap(SIZE_MAX);
    char error[TEXT_ERROR_SIZE];
    size_t column = 0;
    uint32_t code, last = '\n';

    if (text_read_whole(file, rules, &lines, error))
        check_lines(buf_span(&lines));
    for (struct span rest = buf_span(&lines); utf8_take(&rest, &code); last = code) {
        column = code == '\n' ? 0 : column + 1;
        REQUIRE(code != '\t' && column <= rules->columns && !(code == '\n' && last == ' '));
    }
    buf_clear(&lines);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const char *const CHARSETS[] = {NULL, "KOI8-R"};
    struct span input = span_of(data, size), piece;
    struct buf out = buf_with_cap(SIZE_MAX);
    struct text_decoder decoder;
    bool good = true;
    const char *charset = CHARSETS[fuzz_take_setting(&input) % COUNT_OF(CHARSETS)];

    check_records(input, &(struct text_rules){.charset = charset, .columns = 20, .upper = true});
    REQUIRE(text_open(&decoder, charset));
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
