#include "protocols/telegraph/block.h"

struct span block_data(const struct block_reader *reader, struct span input)
{
    return span_split(&input, reader->data_left);
}

void block_take_data(struct block_reader *reader, struct span *input, size_t count)
{
    reader->data_left -= span_split(input, count).len;
}

bool block_read(struct block_reader *reader, struct span *input, struct block *block)
{
    const uint8_t *header = reader->header;

    block_take_data(reader, input, reader->data_left);
    while (reader->len < BLOCK_SIZE && span_take_u8(input, &reader->header[reader->len]))
        reader->len++;
    if (reader->len < BLOCK_SIZE)
        return false;
    *block = (struct block){header[0], header[1], (uint16_t)(header[2] << 8 | header[3])};
    reader->len = 0;
    reader->data_left = block_is_output(block) ? block->count : 0;
    return true;
}

enum block_status block_check(const struct block *block, unsigned lines)
{
    bool transfer = block_is_input(block) || block_is_output(block);
    bool for_all = block->command == BLOCK_HOLD_ALL;

    if (!transfer && !for_all && block->command != BLOCK_START && block->command != BLOCK_HOLD_LINE)
        return BLOCK_NO_COMMAND;
    if (block->line >= BLOCK_LINES || !(for_all || lines & 1U << block->line))
        return BLOCK_NO_LINE;
    return transfer && block->count == 0 ? BLOCK_ZERO_COUNT : BLOCK_DONE;
}

void block_reply(const struct block *block, uint8_t status, size_t count, struct buf *out)
{
    buf_append_u8(out, block->command);
    buf_append_u8(out, block->line);
    buf_append_u8(out, status);
    buf_append_u16(out, (uint16_t)count);
}

const char *block_name(uint8_t command)
{
    switch (command) {
    case BLOCK_ATTENTION:
        return "attention";
    case BLOCK_START:
        return "start";
    case BLOCK_INPUT_EBCDIC:
        return "input in EBCDIC";
    case BLOCK_INPUT:
        return "input";
    case BLOCK_OUTPUT_EBCDIC:
        return "output in EBCDIC";
    case BLOCK_OUTPUT:
        return "output";
    case BLOCK_HOLD_ALL:
        return "block all";
    case BLOCK_HOLD_LINE:
        return "block";
    default:
        return "unknown";
    }
}
