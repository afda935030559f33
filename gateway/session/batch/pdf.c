#include "gateway/session/batch/pdf.h"

#include <cairo-ft.h>
#include <cairo-pdf.h>
#include <pthread.h>
#include <stdlib.h>

#include "protocols/base/utf8.h"
#include "protocols/batch/paper.h"

/* In points. The paper is 14 7/8 by 11 inches, with 10 characters and 6 lines to the inch. */
static const double WIDTH = 1071, HEIGHT = 792, COLUMN = 7.2, ROW = 12;
static const double MARGIN = 36; /* the strip with the holes, and the distance between them */
static const double HOLE = 11.25, BAR = 3 * 12, BASELINE = 9.3;

/* DejaVu Sans Mono is 1233/2048 of its size wide. */
static const double FONT_SIZE = 7.2 * 2048 / 1233;

/* The font is part of the program, so that a listing looks the same everywhere. */
__asm__(".pushsection .rodata\n"
        "listing_font:\n"
        ".incbin \"" LISTING_FONT "\"\n"
        "listing_font_end:\n"
        ".popsection");
extern const FT_Byte listing_font[] __attribute__((visibility("hidden")));
extern const FT_Byte listing_font_end[] __attribute__((visibility("hidden")));

struct pdf {
    cairo_surface_t *surface;
    cairo_t *cairo;
    struct paper paper;
    unsigned sheet;
};

/* It is loaded for the first PDF, and kept. cairo locks it between threads. */
static FT_Library freetype;
static cairo_font_face_t *font;
static uint16_t glyphs[UINT16_MAX + 1]; /* by character; 0 for none */

static void load_font(void)
{
    FT_Long size = (FT_Long)((uintptr_t)listing_font_end - (uintptr_t)listing_font);
    FT_Face face;

    if (FT_Init_FreeType(&freetype) != 0 ||
        FT_New_Memory_Face(freetype, listing_font, size, 0, &face) != 0)
        return;
    for (FT_ULong code = 0; code < COUNT_OF(glyphs); code++)
        glyphs[code] = (uint16_t)FT_Get_Char_Index(face, code);
    font = cairo_ft_font_face_create_for_ft_face(face, FT_LOAD_NO_HINTING);
}

static void draw_bars(cairo_t *cairo)
{
    cairo_set_source_rgb(cairo, 0.84, 0.94, 0.85);
    for (int bar = 0; bar * BAR < HEIGHT; bar += 2)
        cairo_rectangle(cairo, MARGIN + COLUMN, bar * BAR, WIDTH - 2 * (MARGIN + COLUMN), BAR);
    cairo_fill(cairo);
}

static void stroke_both_edges(cairo_t *cairo, double inset, double top)
{
    cairo_move_to(cairo, inset, top);
    cairo_line_to(cairo, inset, HEIGHT);
    cairo_move_to(cairo, WIDTH - inset, top);
    cairo_line_to(cairo, WIDTH - inset, HEIGHT);
    cairo_stroke(cairo);
}

/* A row of holes is one line whose dashes are round and have no length: a few bytes a page. */
static void draw_holes(cairo_t *cairo, double diameter, double grey)
{
    cairo_set_source_rgb(cairo, grey, grey, grey);
    cairo_set_line_cap(cairo, CAIRO_LINE_CAP_ROUND);
    cairo_set_line_width(cairo, diameter);
    cairo_set_dash(cairo, (const double[]){0.01, MARGIN - 0.01}, 2, 0);
    stroke_both_edges(cairo, MARGIN / 2, MARGIN / 2);
}

static void draw_perforation(cairo_t *cairo)
{
    cairo_set_source_rgb(cairo, 0.7, 0.7, 0.7);
    cairo_set_line_width(cairo, 0.5);
    cairo_set_dash(cairo, (const double[]){2, 2}, 2, 0);
    stroke_both_edges(cairo, MARGIN, 0);
}

static void draw_paper(cairo_t *cairo)
{
    cairo_save(cairo);
    draw_bars(cairo);
    draw_perforation(cairo);
    draw_holes(cairo, HOLE + 1, 0.55);
    draw_holes(cairo, HOLE, 0.82);
    cairo_restore(cairo);
}

static unsigned long glyph_of(uint32_t code)
{
    return code < COUNT_OF(glyphs) && glyphs[code] != 0 ? glyphs[code]
                                                        : glyphs[UNICODE_REPLACEMENT];
}

static void draw_run(cairo_t *cairo, const struct paper_run *run)
{
    double left = (WIDTH - PAPER_COLUMNS * COLUMN) / 2, y = run->row * ROW + BASELINE;
    cairo_glyph_t line[PAPER_COLUMNS];
    struct span rest = run->text;
    unsigned count = 0;

    for (uint32_t code; count < PAPER_COLUMNS && utf8_take(&rest, &code); count++)
        line[count] = (cairo_glyph_t){glyph_of(code), left + (run->column + count) * COLUMN, y};
    cairo_show_glyphs(cairo, line, (int)count);
}

static cairo_status_t on_write(void *out, const unsigned char *data, unsigned len)
{
    return buf_append(out, span_of(data, len)) ? CAIRO_STATUS_SUCCESS : CAIRO_STATUS_WRITE_ERROR;
}

struct pdf *pdf_begin(const char *title, struct buf *out)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;

    pthread_once(&once, load_font);
    struct pdf *pdf = font ? calloc(1, sizeof *pdf) : NULL;

    if (!pdf)
        return NULL;
    pdf->surface = cairo_pdf_surface_create_for_stream(on_write, out, WIDTH, HEIGHT);
    cairo_pdf_surface_set_metadata(pdf->surface, CAIRO_PDF_METADATA_TITLE,
                                   title[0] ? title : "Listing");
    cairo_pdf_surface_set_metadata(pdf->surface, CAIRO_PDF_METADATA_CREATOR, "termgate");
    pdf->cairo = cairo_create(pdf->surface);
    cairo_set_font_face(pdf->cairo, font);
    cairo_set_font_size(pdf->cairo, FONT_SIZE);
    cairo_set_source_rgb(pdf->cairo, 0.1, 0.1, 0.14);
    draw_paper(pdf->cairo);
    return pdf;
}

void pdf_print(struct pdf *pdf, struct span text)
{
    for (struct paper_run run; paper_take_run(&pdf->paper, &text, &run);) {
        for (; pdf->sheet < run.sheet; pdf->sheet++) {
            cairo_show_page(pdf->cairo);
            draw_paper(pdf->cairo);
        }
        draw_run(pdf->cairo, &run);
    }
}

bool pdf_end(struct pdf *pdf)
{
    bool drawn = cairo_status(pdf->cairo) == CAIRO_STATUS_SUCCESS;

    cairo_surface_finish(pdf->surface);
    return drawn && cairo_surface_status(pdf->surface) == CAIRO_STATUS_SUCCESS;
}

void pdf_free(struct pdf *pdf)
{
    if (!pdf)
        return;
    cairo_destroy(pdf->cairo);
    cairo_surface_destroy(pdf->surface);
    free(pdf);
}
