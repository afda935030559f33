/* The configuration loader: it gives settings or says why not. */
#include <unistd.h>

#include "gateway/log/files.h"
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/host_types.h"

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
