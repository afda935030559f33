#include "gateway/config/channel.h"
#include "gateway/config/config.h"
#include "tests/unit/channel_rig.h"
#include "tests/unit/support.h"

extern const struct host_syntax channel_syntax;

const struct host_type host_types[] = {{"channel", 2, &channel_syntax, NULL}, {0}};

enum { SELECTING = PRC_K | WBR_K | PWB_K };

/* The example in docs/channel.md: a write of the byte C2 to device C0. */
#define CHANNEL_SIDE                                                                               \
    "\x80\x03\xC0\x80\x33\xC0\x00\x31\x00\x00\x35\x01\x00\x31\x00\x00\x39\x00\x00\x31\x00"         \
    "\x00\x39\xC2\x00\x31\x00\x00\x35\x00\x00\x31\x00\x00\x39\x00\x00\x01\x00"
#define UNIT_SIDE                                                                                  \
    "\x00\x01\x00\x80\x03\xC0\x00\x01\x00\x80\x85\x00\x00\x81\x00\x00\x89\x00\x00\x81\x00"         \
    "\x00\x89\x00\x00\x01\x00\x80\x05\x0C\x00\x01\x00\x00\x00\x00"

static struct rig rig;

static void assert_sent(struct span frames)
{
    assert_span_equal(buf_span(&rig.sent), frames);
    buf_clear(&rig.sent);
}

TEST(a_write_gives_the_same_frames_however_it_is_split)
{
    for (size_t cut = 0; cut < sizeof CHANNEL_SIDE; cut++) {
        struct span rest = BYTES(CHANNEL_SIDE);

        rig_open(&rig, BYTES(""));
        unit_receive(&rig.unit, span_split(&rest, cut));
        assert_int_equal(unit_is_in_sequence(&rig.unit), cut != 0 && cut != 3 && rest.len > 0);
        unit_receive(&rig.unit, rest);
        assert_sent(BYTES(UNIT_SIDE));
        assert_span_equal(buf_span(&rig.record), BYTES("\x01\xC2"));
        assert_int_equal(rig.breaches, 0);
        rig_close(&rig);
    }
}

static void give_command(uint8_t address, uint8_t command)
{
    rig_drive(&rig, PRC_K | ADR_K, address);
    rig_drive(&rig, SELECTING | ADR_K, address);
    rig_drive(&rig, SELECTING, 0);
    rig_drive(&rig, SELECTING | STR_K, command);
    rig_drive(&rig, SELECTING, 0);
    rig_drive(&rig, SELECTING | INF_K, 0);
    rig_drive(&rig, SELECTING, 0);
    buf_clear(&rig.sent);
}

TEST(a_unit_that_was_reset_at_work_is_busy_until_the_work_ends)
{
    rig_open(&rig, BYTES("DATA"));
    give_command(RIG_TAPE, 0x02);
    rig_drive(&rig, 0, 0);
    assert_sent(BYTES("\0\0\0"));
    rig_drive(&rig, SELECTING | ADR_K, RIG_TAPE);
    assert_sent(BYTES("\x80\x04\x50"));
    rig_drive(&rig, PRC_K | ADR_K, RIG_TAPE);
    rig_drive(&rig, PRC_K, 0);
    rig_finish(&rig);
    assert_sent(BYTES("\0\0\0\0\x20\0"));
    rig_drive(&rig, SELECTING, 0);
    rig_drive(&rig, SELECTING | STR_K, 0);
    buf_clear(&rig.sent);
    rig_drive(&rig, SELECTING, 0);
    assert_sent(BYTES("\x00\x85\x20"));
    rig_close(&rig);
}

TEST(only_the_device_end_of_a_chain_gets_past_suppression)
{
    rig_open(&rig, BYTES(""));
    give_command(RIG_TAPE, 0x07);
    rig_drive(&rig, PRC_K | BLK_K, 0);
    rig_finish(&rig);
    assert_sent(BYTES("\0\x80\0\0\0\0"));
    rig_drive(&rig, PRC_K, 0);
    assert_sent(BYTES("\0\x20\0"));
    rig_close(&rig);

    rig_open(&rig, BYTES(""));
    rig_drive(&rig, PRC_K | BLK_K | ADR_K, RIG_TAPE);
    rig_drive(&rig, SELECTING | BLK_K | ADR_K, RIG_TAPE);
    rig_drive(&rig, PRC_K | BLK_K, 0);
    rig_drive(&rig, PRC_K | BLK_K | STR_K, 0x07);
    rig_drive(&rig, PRC_K | BLK_K, 0);
    rig_drive(&rig, PRC_K | BLK_K | INF_K, 0);
    rig_drive(&rig, PRC_K | BLK_K, 0);
    buf_clear(&rig.sent);
    rig_finish(&rig);
    assert_sent(BYTES("\0\x20\0"));
    rig_close(&rig);
}

TEST(the_monitor_knows_the_rules_that_bind_a_unit)
{
    static const struct {
        char rule;
        unsigned channel, before, after;
    } CASES[] = {
        {'b', SELECTING, PRC_A, PRC_A | STS_A | INF_A},
        {'c', SELECTING | INF_K, PRC_A, PRC_A | INF_A},
        {'d', SELECTING, PRC_A | STS_A, PRC_A},
        {'k', SELECTING, PRC_A, 0},
        {'l', 0, 0, PRC_A},
    };

    for (size_t i = 0; i < COUNT_OF(CASES); i++) {
        struct interlock interlock = {.channel = CASES[i].channel, .unit = CASES[i].before};

        assert_int_equal(interlock_unit(&interlock, CASES[i].after), INTERLOCK_RULE(CASES[i].rule));
    }
}

TEST(a_disconnect_that_crosses_the_fall_of_prc_a_is_no_breach)
{
    struct interlock interlock = {.channel = PRC_K | INF_K};

    assert_int_equal(interlock_channel(&interlock, PRC_K | INF_K | ADR_K), 0);
    assert_int_equal(interlock_channel(&interlock, PRC_K), 0);
}

TEST(no_channel_makes_the_unit_break_a_rule_or_keeps_it_from_recovering)
{
    static const unsigned FLIPS[] = {ADR_K, STR_K, STR_K,         INF_K,
                                     INF_K, INF_K, WBR_K | PWB_K, BLK_K};
    static const uint8_t BYTES_ON_BUS[] = {RIG_TAPE, RIG_DISPLAY, 0, 1, 2, 4, 7, 8};
    uint32_t seed = 3105;

    for (size_t round = 0; round < 300; round++) {
        unsigned tags = PRC_K;

        rig_open(&rig, BYTES("XYZ"));
        for (size_t step = 0; step < 500; step++) {
            uint32_t choice = random_below(&seed, 100);

            if (choice < 5)
                rig_finish(&rig);
            else if (choice < 7)
                unit_announce(&rig.unit, RIG_DISPLAY, STATUS_ATTENTION);
            else if (choice < 9 || !(tags & PRC_K))
                tags ^= random_below(&seed, LINES_K + 1);
            else if (choice < 60 && (tags & NAMING_K))
                tags &= ~NAMING_K;
            else
                tags ^= FLIPS[random_below(&seed, COUNT_OF(FLIPS))];
            buf_clear(&rig.sent);
            rig_drive(&rig, tags, BYTES_ON_BUS[random_below(&seed, tags & ADR_K ? 2 : 8)]);
            assert_true(buf_len(&rig.sent) <= (size_t)UNIT_ANSWERS_MAX * LINES_FRAME_SIZE);
        }
        assert_true(rig_recovers(&rig));
        assert_true(rig_unit_is_blameless(&rig));
        rig_close(&rig);
    }
}

TEST(a_sequence_may_stall_for_30_seconds_unless_the_file_says_otherwise)
{
    struct buf errors = buf_with_cap(CONFIG_ERRORS_MAX);
    struct config *config = config_from_url("channel://127.0.0.1:7922", &errors);

    assert_non_null(config);
    const struct channel_settings *settings = config->hosts[0].settings;
    assert_int_equal(settings->stall_seconds, 30);
    config_release(config);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_write_gives_the_same_frames_however_it_is_split),
        cmocka_unit_test(a_unit_that_was_reset_at_work_is_busy_until_the_work_ends),
        cmocka_unit_test(only_the_device_end_of_a_chain_gets_past_suppression),
        cmocka_unit_test(the_monitor_knows_the_rules_that_bind_a_unit),
        cmocka_unit_test(a_disconnect_that_crosses_the_fall_of_prc_a_is_no_breach),
        cmocka_unit_test(no_channel_makes_the_unit_break_a_rule_or_keeps_it_from_recovering),
        cmocka_unit_test(a_sequence_may_stall_for_30_seconds_unless_the_file_says_otherwise),
    };

    return cmocka_run_group_tests(tests, NULL, NULL);
}
