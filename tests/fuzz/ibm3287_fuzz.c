/* Records for a 3287: what it prints is text. */
#include "protocols/base/utf8.h"
#include "protocols/batch/ibm3287.h"
#include "tests/fuzz/fuzz.h"

static void on_print(void *owner UNUSED, struct span text)
{
    for (uint32_t code; utf8_take(&text, &code);)
        REQUIRE(!unicode_is_control(code) || code == '\n' || code == '\r' || code == '\f');
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct ibm3287 printer;
    static struct codepage page;
    struct span input = span_of(data, size);

    REQUIRE(page.number != 0 || codepage_load_ebcdic(&page, "037"));
    ibm3287_init(&printer, &page, on_print, NULL);
    for (struct span record; fuzz_take_turn(&input, &record);) {
        uint8_t kind = fuzz_take_setting(&record) % 4, storage[IBM3287_REPLY_MAX];
        struct buf reply = buf_over(storage, sizeof storage);

        if (kind == 0)
            ibm3287_receive_scs(&printer, record);
        else if (kind == 1)
            ibm3287_end_job(&printer);
        else
            ibm3287_receive_3270(&printer, record, &reply);
        REQUIRE(!buf_failed(&reply));
    }
    ibm3287_unbind(&printer);
    return 0;
}
