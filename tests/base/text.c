#include "support/support.h"

#include "base/input.h"

SUITE(text);

Test(text, control_codes_and_stray_bytes_become_visible) {
    cr_assert_str_eq(excerpt("a\033[31m\xc2\x9b\xff é").text, "a\\x1b[31m\\xc2\\x9b\\xff é");
}

Test(text, marks_of_direction_become_visible_and_letters_stay) {
    cr_assert_str_eq(excerpt("\xe2\x80\x8f שלום").text, "\\xe2\\x80\\x8f שלום");
}

Test(text, a_word_is_cut_between_characters) {
    enum { ROOM = sizeof(struct word) - 1 };
    for (int spaces = ROOM - 4; spaces <= ROOM; spaces++)
        cr_assert_eq((int)strlen(word_of("%*s𝄞 ", spaces, "").text),
                     spaces + 4 <= ROOM ? ROOM : spaces);
}

static void check_decoding(const char *bytes, size_t length, const char *expected) {
    struct text text = {0};
    struct error error = {0};
    text_add_bytes(&text, bytes, length);
    bool ok = input_decode(&text, &error);
    cr_assert(expected ? ok && strcmp(text_view(&text), expected) == 0
                       : !ok && error.kind == ERROR_INPUT,
              "%s", error.message);
    text_free(&text);
}

#define DECODES(literal, expected) check_decoding((literal), sizeof(literal) - 1, (expected))

Test(text, every_unicode_form_decodes_alike) {
    DECODES("\xef\xbb\xbf{\r\n\xc3\xa9", "{\né");
    DECODES("\xff\xfe{\0\r\0\n\0\xe9\0", "{\né");
    DECODES("\xfe\xff\0{\0\n\0\xe9", "{\né");
    DECODES("{\0\n\0\xe9\0", "{\né");
    DECODES("{\r\xc3\xa9", "{\né");
    DECODES("{\n\xe9", NULL);
    DECODES("\xff\xfe{\0\0\xd8", NULL);
}
