#include <glob.h>
#include <stdio.h>
#include <unistd.h>

#include "protocols/ansi/translator.h"
#include "tests/unit/support.h"

static struct termtype *load(const char *path)
{
    static uint8_t entry[TERMTYPE_ENTRY_MAX];
    FILE *file = fopen(path, "rb");

    assert_non_null(file);
    size_t len = fread(entry, 1, sizeof entry, file);
    fclose(file);
    return termtype_parse(strrchr(path, '/') + 1, span_of(entry, len));
}

/* Debian 12 and 13 keep the common entries in different folders. */
static struct termtype *load_named(const char *name)
{
    char path[80];

    snprintf(path, sizeof path, "/lib/terminfo/%c/%s", name[0], name);
    if (access(path, R_OK) != 0)
        snprintf(path, sizeof path, "/usr/share/terminfo/%c/%s", name[0], name);
    return load(path);
}

static struct span translated(const struct termtype *type, unsigned baud, struct span text,
                              bool verbatim)
{
    static uint8_t storage[16 * TRANSLATOR_ROOM_MIN];
    static struct charset ascii;
    struct translator translator = {.type = type, .charset = &ascii, .padding = {.baud = baud}};
    struct buf out = buf_over(storage, sizeof storage);

    if (ascii.page.unicode['A'] == 0)
        charset_load(&ascii, CHARSET_ASCII);
    translate(&translator, &text, verbatim, &out);
    assert_true(text.len == 0 && !buf_failed(&out));
    return buf_span(&out);
}

TEST(every_entry_of_the_system_can_be_spoken)
{
    size_t known = 0;
    glob_t files;

    glob("/lib/terminfo/?/*", 0, NULL, &files);
    glob("/usr/share/terminfo/?/*", GLOB_APPEND, NULL, &files);
    for (size_t i = 0; i < files.gl_pathc; i++) {
        struct termtype *type = load(files.gl_pathv[i]);

        known += type != NULL;
        if (type) {
            struct span out = translated(
                type, 9600,
                BYTES("\033[H\033[J\033[24;70H\033[1;4;7;32;40m┌\033[3C\033[K\033[m\r\n#"), false);

            span_split(&out, out.len - 1);
            assert_span_equal(out, BYTES("#"));
        }
        termtype_free(type);
    }
    assert_true(known > 0 && known * 10 > files.gl_pathc * 9);
    globfree(&files);
}

TEST(a_vt52_gets_its_own_moves_and_a_host_s_sequences_as_they_are)
{
    struct termtype *vt52 = load_named("vt52");

    assert_span_equal(
        translated(vt52, 0, BYTES("\033[H\033[2J\033[3;2H\033[7mé─\b\033[K\033[?25h"), false),
        BYTES("\033H\033J\033Y\"!e\033Fp\033G\033D\033K"));
    assert_span_equal(translated(vt52, 0, BYTES("\033Y!!\b\033[mЖ"), true),
                      BYTES("\033Y!!\b\033[m?"));
    termtype_free(vt52);
}

TEST(padding_goes_by_the_line_s_speed)
{
    struct termtype *vt100 = load_named("vt100");

    assert_span_equal(translated(vt100, 9600, BYTES("\033[K"), false), BYTES("\033[K\0\0\0"));
    assert_span_equal(translated(vt100, 0, BYTES("\033[K"), false), BYTES("\033[K"));
    termtype_free(vt100);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_entry_of_the_system_can_be_spoken),
        cmocka_unit_test(a_vt52_gets_its_own_moves_and_a_host_s_sequences_as_they_are),
        cmocka_unit_test(padding_goes_by_the_line_s_speed),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
