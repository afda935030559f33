/* Tape images and labels: reading gets ahead and stays inside, and what is added reads back. */
#include "protocols/tape/izot.h"
#include "protocols/tape/records.h"
#include "tests/fuzz/fuzz.h"
#include "tests/unit/memory_medium.h"

static struct memory_medium memory;
static struct image image;

static void check_label(struct span block)
{
    static struct codepage page;
    struct data_set set = {0};
    struct label label;

    REQUIRE(page.number != 0 || codepage_load_ebcdic(&page, "037"));
    if (!label_read(&label, block, &page))
        return;
    label_parse(&label, &set);
    REQUIRE(strlen(set.name) < LABEL_NAME_SIZE);
}

static void check_records(struct span whole)
{
    for (const char *kind = "FVUDS"; *kind; kind++) {
        const struct record_format format = {.kind = *kind, .lrecl = 7, .ascii = whole.len % 2};
        struct span block = whole, piece;
        enum record_step step = records_begin(&format, &block) ? RECORD_ENDED : RECORD_NONE;

        while (step == RECORD_ENDED || step == RECORD_GOES_ON) {
            size_t before = block.len;

            step = records_take(&format, &block, &piece);
            REQUIRE(piece.len <= before - block.len);
            REQUIRE(block.len < before || step == RECORD_NONE || step == RECORD_MALFORMED);
        }
    }
}

static void read_to_end(struct izot *izot)
{
    for (uint64_t before = 0;; before = image.position.offset) {
        bool stopped = izot_command(izot, izot_drive_bit(0) | IZOT_READ) & IZOT_SYNC_FAULT;

        REQUIRE(izot->block.len <= IMAGE_BLOCK_MAX);
        REQUIRE(!image.fault || image.fault_offset <= memory.medium.size);
        REQUIRE(stopped ? image.position.offset == before : image.position.offset > before);
        REQUIRE(image.position.offset <= memory.medium.size);
        if (stopped)
            return;
        check_label(izot->block);
        check_records(izot->block);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct span input = span_of(data, size), added = span_of_text("odd");
    enum image_format format = fuzz_take_setting(&input) % 2 ? IMAGE_TAP : IMAGE_AWS;
    struct izot izot = {.drives[0] = {.image = &image}};

    image_init(&image, memory_fill(&memory, input), format);
    read_to_end(&izot);
    if (image_write(&image, added)) {
        REQUIRE(image_back(&image) == IMAGE_BLOCK && image_read(&image) == IMAGE_BLOCK);
        REQUIRE(span_equal(image.block, added));
    }
    for (uint64_t before = image.position.offset; image_back(&image) <= IMAGE_MARK;
         before = image.position.offset)
        REQUIRE(image.position.offset < before);
    return 0;
}
