/* Whatever a host writes, a terminal of seven bits gets only such bytes, and all is taken. */
#include "protocols/ansi/translator.h"

#include "tests/fuzz/fuzz.h"

static const struct termtype TYPES[] = {
    {.strings = {[CAP_CR] = "\r", [CAP_IND] = "\n"}},
    {.strings = {[CAP_CUP] = "\033=%p1%d,%p2%d$<5>",
                 [CAP_CLEAR] = "\032",
                 [CAP_CUF1] = "\f$<2>",
                 [CAP_EL] = "\033T",
                 [CAP_SGR0] = "\033(",
                 [CAP_REV] = "\033)",
                 [CAP_ACSC] = "q:x6",
                 [CAP_SMACS] = "\016",
                 [CAP_RMACS] = "\017"},
     .abilities = {.styles = STYLE_REVERSE},
     .pads = true},
};

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static uint8_t storage[TRANSLATOR_ROOM_MIN];
    struct span input = span_of(data, size);
    unsigned setting = fuzz_take_setting(&input);
    struct charset charset;
    struct translator translator = {
        .type = &TYPES[setting & 1], .charset = &charset, .padding = {.baud = 9600}};

    charset_load(&charset, setting & 2 ? CHARSET_KOI7 : CHARSET_ASCII);
    while (input.len > 0) {
        struct buf out = buf_over(storage, sizeof storage);

        translate(&translator, &input, setting & 4, &out);
        REQUIRE(!buf_failed(&out));
        for (size_t i = 0; i < buf_len(&out); i++)
            REQUIRE(storage[i] < 0x80);
    }
    return 0;
}
