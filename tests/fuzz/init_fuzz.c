/* The readers of Hercules', SIMH's and DtCyber's files: whatever they read, their hosts load. */
#include "gateway/commands/account/whole_file.h"
#include "gateway/commands/command.h"
#include "gateway/commands/init/survey.h"
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/host_types.h"

/* Every file that is included has what follows the input's first "||". */
static struct span included;

static bool read_included(const char *path UNUSED, struct buf *text)
{
    return whole_file_decode(included, text);
}

static void require_printable(const struct buf *report)
{
    struct span text = buf_span(report);

    for (uint8_t byte; span_take_u8(&text, &byte);)
        REQUIRE(byte >= ' ' || byte == '\n');
}

static void require_loading(struct span text)
{
    struct buf errors = buf_with_cap(CONFIG_ERRORS_MAX);
    struct config *config = config_load_as("termgate.json", text, &errors);

    command_print_errors(&errors);
    REQUIRE(config != NULL);
    config_release(config);
}

static void try_reader(void (*read)(struct survey *, const char *, struct span), struct span text)
{
    struct draft draft = {.text = buf_with_cap(DOCUMENT_MAX)};
    struct survey survey;

    survey_open(&survey, &draft, "u", read_included);
    draft_open(&draft, "{\"listeners\": {\"protocol\": \"ssh\", \"address\": \"127.0.0.1:22\"}, "
                       "\"users\": {\"u\": {}}, \"hosts\": {");
    read(&survey, "conf/emulator.cnf", text);
    draft_more(&draft, "}}");
    if (survey.first_host[0])
        require_loading(buf_span(&draft.text));
    require_printable(&survey.notes);
    require_printable(&survey.open_ports);
    survey_close(&survey);
    buf_clear(&draft.text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buf text = buf_with_cap(SURVEY_TEXT_MAX);
    struct span outermost;

    included = span_of(data, size);
    if (fuzz_take_turn(&included, &outermost) && whole_file_decode(outermost, &text)) {
        if (hercules_count_signs(buf_span(&text)) > 0)
            try_reader(hercules_survey, buf_span(&text));
        if (simh_count_signs(buf_span(&text)) > 0)
            try_reader(simh_survey, buf_span(&text));
        if (dtcyber_count_signs(buf_span(&text)) > 0)
            try_reader(dtcyber_survey, buf_span(&text));
    }
    buf_clear(&text);
    return 0;
}
