#include "protocols/batch/paper.h"

static bool is_continuation(uint8_t byte)
{
    return (byte & 0xC0) == 0x80;
}

static void move(struct paper *paper, uint8_t control)
{
    paper->column = 0;
    if (control == '\n') {
        paper->row++;
    } else if (control == '\f') {
        paper->sheet++;
        paper->row = 0;
    }
}

bool paper_take_run(struct paper *paper, struct span *text, struct paper_run *run)
{
    size_t len = 0;

    for (; text->len > 0 && text->data[0] <= ' '; span_split(text, 1)) {
        if (text->data[0] == ' ')
            paper->column++;
        else
            move(paper, text->data[0]);
    }
    if (text->len == 0)
        return false;
    paper->row += paper->column / PAPER_COLUMNS;
    paper->column %= PAPER_COLUMNS;
    paper->sheet += paper->row / PAPER_ROWS;
    paper->row %= PAPER_ROWS;
    *run = (struct paper_run){.sheet = paper->sheet, .row = paper->row, .column = paper->column};
    for (; len < text->len && text->data[len] >= ' '; len++) {
        if (is_continuation(text->data[len]))
            continue;
        if (paper->column == PAPER_COLUMNS)
            break;
        paper->column++;
    }
    run->text = span_split(text, len);
    return true;
}

void paper_advance(struct paper *paper, struct span text)
{
    for (struct paper_run run; paper_take_run(paper, &text, &run);)
        continue;
}
