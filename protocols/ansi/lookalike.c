#include "protocols/ansi/lookalike.h"

#include <uninorm.h>

#include "protocols/base/util.h"

static const struct lookalike {
    uint16_t code;
    char graphic, ascii;
} LOOKALIKES[] = {
    {u'┌', 'l', '+'}, {u'┐', 'k', '+'}, {u'└', 'm', '+'}, {u'┘', 'j', '+'}, {u'├', 't', '+'},
    {u'┤', 'u', '+'}, {u'┬', 'w', '+'}, {u'┴', 'v', '+'}, {u'┼', 'n', '+'}, {u'─', 'q', '-'},
    {u'│', 'x', '|'}, {u'═', 'q', '='}, {u'║', 'x', '|'}, {u'⎸', 'x', '|'}, {u'⎹', 'x', '|'},
    {u'∣', 'x', '|'}, {u'█', '0', '#'}, {u'▌', '0', '#'}, {u'▐', '0', '#'}, {u'▀', '0', '#'},
    {u'▄', '0', '#'}, {u'■', '0', '#'}, {u'▒', 'a', '#'}, {u'◊', '`', '+'}, {u'°', 'f', 'o'},
    {u'±', 'g', '#'}, {u'≤', 'y', '<'}, {u'≥', 'z', '>'}, {u'≠', '|', '#'}, {u'£', '}', 'L'},
    {u'·', '~', '.'}, {u'∙', '~', '.'}, {u'●', '~', 'o'}, {u'←', ',', '<'}, {u'→', '+', '>'},
    {u'↑', '-', '^'}, {u'↓', '.', 'v'}, {u'¬', 0, '^'},   {u'¦', 0, '|'},   {u'¢', 0, 'c'},
    {u'×', 0, 'x'},   {u'÷', 0, '/'},   {u'¯', 0, '-'},   {u'∼', 0, '~'},   {u'∧', 0, '^'},
    {u'∨', 0, 'v'},   {u'○', 0, 'o'},   {u'∘', 0, 'o'},   {u'«', 0, '<'},   {u'»', 0, '>'},
    {u'‘', 0, '\''},  {u'’', 0, '\''},  {u'“', 0, '"'},   {u'”', 0, '"'},   {u'–', 0, '-'},
    {u'—', 0, '-'},   {u'¡', 0, '!'},   {u'¿', 0, '?'},   {u'ß', 0, 's'},   {u'Ø', 0, 'O'},
    {u'ø', 0, 'o'},   {u'Æ', 0, 'A'},   {u'æ', 0, 'a'},   {u'€', 0, 'E'},   {u'¥', 0, 'Y'},
    {u'№', 0, 'N'},   {u'´', 0, '\''},  {u'¨', 0, '"'},   {u'µ', 0, 'u'},   {u'¹', 0, '1'},
    {u'²', 0, '2'},   {u'³', 0, '3'},   {0xA0, 0, ' '},
};

static const struct lookalike *find(uint32_t code)
{
    for (size_t i = 0; i < COUNT_OF(LOOKALIKES); i++)
        if (LOOKALIKES[i].code == code)
            return &LOOKALIKES[i];
    return NULL;
}

char lookalike_graphic(uint32_t code)
{
    const struct lookalike *found = find(code);

    return found ? found->graphic : 0;
}

uint32_t lookalike_ascii(uint32_t code)
{
    const struct lookalike *found = find(code);
    ucs4_t parts[UC_DECOMPOSITION_MAX_LENGTH];

    if (found)
        return (uint32_t)found->ascii;
    while (code >= 0x80 && uc_canonical_decomposition(code, parts) > 0)
        code = parts[0];
    return code < 0x80 ? code : '?';
}
