#include "protocols/es7922/graphics.h"

#include <unictype.h>
#include <uninorm.h>
#include <uniwidth.h>

#include "protocols/base/utf8.h"
#include "protocols/es7922/codes.h"

enum { SOFT_HYPHEN = 0xAD };
enum { NARROW_KANA_FIRST = 0xFF61, NARROW_KANA_LAST = 0xFF9F, VOICING_MARKS = 0x3099 };

/* Code page 310 from 70 up, without the underscored capitals below that, which Unicode lacks. */
enum { APL_FIRST = 0x70 };
static const uint_least16_t apl[] = u"◊∧¨⌻⍸⍷⊢⊣∨       "
                                    u"∼║═⎸⎹│    ↑↓≤⌈⌊→"
                                    u"⎕▌▐▀▄█    ⊃⊂¤○±←"
                                    u"¯°─∙ₙ     ∩∪⊥[≥∘"
                                    u"⍺∊⍳⍴⍵ ×\\÷ ∇∆⊤]≠∣"
                                    u"{⁽⁺■└┌├┴§ ⍲⍱⌷⌽⍂⍉"
                                    u"}⁾⁻┼┘┐┤┬¶ ⌶!⍒⍋⍞⍝"
                                    u"≡₁₂₃⍤⍥⍪€  ⌿⍀∵⊖⌹⍕"
                                    u"⁰¹²³⁴⁵⁶⁷⁸⁹ ⍫⍙⍟⍎ ";

/* iconv gives code page 290 the wide forms of its katakana. 0 for any other character. */
static uint32_t wide_kana(uint32_t narrow)
{
    ucs4_t parts[UC_DECOMPOSITION_MAX_LENGTH];
    int tag;

    if (narrow < NARROW_KANA_FIRST || narrow > NARROW_KANA_LAST ||
        uc_decomposition(narrow, &tag, parts) != 1)
        return 0;
    /* The two marks decompose to their combining forms, which the spacing ones follow. */
    return parts[0] == VOICING_MARKS || parts[0] == VOICING_MARKS + 1 ? parts[0] + 2 : parts[0];
}

/* A wide character would shift the rest of its row, and so would one that is not drawn. */
static uint16_t in_one_column(uint16_t code)
{
    if (code < 0x300 || uc_width(code, "UTF-8") == 1)
        return code;
    for (unsigned narrow = NARROW_KANA_FIRST; narrow <= NARROW_KANA_LAST; narrow++)
        if (wide_kana(narrow) == code)
            return (uint16_t)narrow;
    return uc_is_general_category(code, UC_MARK) ? code : ' ';
}

uint16_t graphics_shape(const struct codepage *page, uint8_t byte)
{
    uint16_t code = page->unicode[byte];

    switch (byte) {
    case EBCDIC_DUP:
        return '*';
    case EBCDIC_FM:
        return ';';
    case EBCDIC_SUB:
        return u'■';
    case EBCDIC_EO:
        return u'●';
    default:
        break;
    }
    if (byte < EBCDIC_BLANK || unicode_is_control(code) || code == UNICODE_REPLACEMENT)
        return ' ';
    /* Terminals disagree on the width of a soft hyphen. */
    return code == SOFT_HYPHEN ? '-' : in_one_column(code);
}

uint16_t graphics_apl_shape(uint8_t byte)
{
    static const char capitals[] = " ABCDEFGHI       JKLMNOPQR        STUVWXYZ      ";

    if (byte >= APL_FIRST)
        return apl[byte - APL_FIRST];
    return byte >= EBCDIC_BLANK ? (uint16_t)capitals[byte - EBCDIC_BLANK] : ' ';
}

bool graphics_find(const struct codepage *page, uint32_t code, uint8_t *byte)
{
    return codepage_encode(page, wide_kana(code) ? wide_kana(code) : code, byte) &&
           *byte >= EBCDIC_BLANK && *byte != EBCDIC_EO;
}

bool graphics_find_apl(uint32_t code, uint8_t *byte)
{
    for (unsigned candidate = APL_FIRST; code != ' ' && candidate < EBCDIC_EO; candidate++) {
        if (apl[candidate - APL_FIRST] == code) {
            *byte = (uint8_t)candidate;
            return true;
        }
    }
    return false;
}
