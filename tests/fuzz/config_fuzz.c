/* The configuration loader: it gives settings or says why not. */
#include <unistd.h>

#include "gateway/config/syntax.h"
#include "gateway/log/files.h"
#include "tests/fuzz/fuzz.h"

extern const struct host_syntax tn3270_syntax, mode4a_syntax, telegraph_syntax, channel_syntax;

/* The program's types, without their drivers. */
const struct host_type host_types[] = {
    {"tn3270", 4, &tn3270_syntax, NULL},
    {"mode4a", 2, &mode4a_syntax, NULL},
    {"telegraph", 0, &telegraph_syntax, NULL},
    {"channel", 2, &channel_syntax, NULL},
    {0},
};

static char path[] = "/tmp/termgate-fuzz-XXXXXX";

static void remove_file(void)
{
    unlink(path);
}

static void save(struct span content)
{
    static int fd = -1;

    if (fd < 0) {
        fd = mkstemp(path);
        atexit(remove_file);
    }
    REQUIRE(lseek(fd, 0, SEEK_SET) == 0 && file_write_all(fd, content) &&
            ftruncate(fd, (off_t)content.len) == 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct buf errors = buf_with_cap(CONFIG_ERRORS_MAX);

    save(span_of(data, size));
    struct config *config = config_load(path, &errors);
    REQUIRE(config || buf_len(&errors) > 0);

    char *state_dir = config_load_state_dir(path, &errors);
    REQUIRE(!config || (state_dir && strcmp(state_dir, config->state_dir) == 0));
    free(state_dir);
    config_release(config);
    buf_clear(&errors);
    return 0;
}
