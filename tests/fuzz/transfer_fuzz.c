/*
 * The first turn is an ssh command. If that is a transfer, a turn that starts with "f" is a piece
 * of the local file, and any other is a record of the host's. A name adds no word to the command.
 */
#include "gateway/viewers/command/parser.h"
#include "protocols/es7922/transfer/transfer.h"
#include "tests/fuzz/fuzz.h"

static void check_command(const struct indfile *file)
{
    uint8_t storage[INDFILE_COMMAND_MAX];
    struct buf command = buf_over(storage, sizeof storage);

    REQUIRE(!strpbrk(file->name, file->system == INDFILE_VM ? "#@\"(;" : " ,;\"\\"));
    indfile_append_command(file, &command);
    for (size_t i = 0; i < buf_len(&command); i++)
        REQUIRE(storage[i] >= EBCDIC_BLANK);
}

static void take_received(struct transfer *transfer, struct lines *lines)
{
    for (struct span rest = buf_span(&transfer->queue); rest.len > 0 && !lines->error[0];) {
        struct buf out = buf_with_cap(2 * LINES_ROOM);

        lines_feed(lines, &rest, &out);
        REQUIRE(!buf_failed(&out));
        buf_clear(&out);
    }
    buf_clear(&transfer->queue);
}

static void play(struct station *station, struct transfer *transfer, struct lines *lines,
                 struct span turn)
{
    struct buf reply = buf_with_cap(READ_REPLY_MAX);

    if (!transfer->sending || !span_take_prefix(&turn, span_of_text("f")))
        station_receive(station, turn, &reply);
    else if (turn.len > 0)
        lines_feed(lines, &turn, &transfer->queue);
    else
        transfer->queue_ended = lines_finish(lines, &transfer->queue);
    buf_clear(&reply);
    if (transfer_step(transfer)) {
        station_read_modified(station, &reply);
        REQUIRE(buf_len(&reply) > 0 && !buf_failed(&reply));
    }
    if (!transfer->sending)
        take_received(transfer, lines);
    for (const char *sign = transfer->message; *sign; sign++)
        REQUIRE(*sign >= ' ' && *sign <= '~');
    buf_clear(&reply);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static struct instruction instruction;
    static struct codepage page;
    static struct transfer transfer;
    static struct lines lines;
    struct span input = span_of(data, size), turn = span_of("", 0);
    char line[INSTRUCTION_LINE_MAX + 1];
    struct station station;

    fuzz_take_turn(&input, &turn);
    snprintf(line, sizeof line, "%.*s", (int)turn.len, (const char *)turn.data);
    if (!instruction_parse(&instruction, line) || !instruction.file.name[0])
        return 0;
    check_command(&instruction.file);
    REQUIRE(page.number != 0 || codepage_load_ebcdic(&page, "880"));
    REQUIRE(station_init(&station, 2, page.number));
    transfer_init(&transfer, &station, instruction.file.sending);
    lines_open(&lines, &instruction.file, &instruction.lines, &page);
    while (fuzz_take_turn(&input, &turn))
        play(&station, &transfer, &lines, turn);
    lines_close(&lines);
    transfer_release(&transfer);
    station_release(&station);
    return 0;
}
