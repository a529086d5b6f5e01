#include "picture.h"

#include <cairo-pdf.h>
#include <cairo-svg.h>
#include <math.h>

const char *const PICTURE_FORMATS[] = {"svg", "png", "pdf", NULL};

static const double MOST_PIXELS_PER_POINT = 2, MOST_PIXELS = 36e6;

static cairo_status_t write_bytes(void *file, const unsigned char *bytes, unsigned length) {
    return fwrite(bytes, 1, length, file) == length ? CAIRO_STATUS_SUCCESS
                                                    : CAIRO_STATUS_WRITE_ERROR;
}

static cairo_surface_t *surface_for(struct picture picture, enum picture_format format,
                                    FILE *file) {
    if (format == PICTURE_SVG)
        return cairo_svg_surface_create_for_stream(write_bytes, file, picture.width,
                                                   picture.height);
    if (format == PICTURE_PDF) {
        cairo_surface_t *surface =
            cairo_pdf_surface_create_for_stream(write_bytes, file, picture.width, picture.height);
        cairo_pdf_surface_set_metadata(surface, CAIRO_PDF_METADATA_CREATE_DATE,
                                       "2000-01-01T00:00:00Z");
        return surface;
    }
    double scale =
        fmin(MOST_PIXELS_PER_POINT, sqrt(MOST_PIXELS / (picture.width * picture.height)));
    cairo_surface_t *surface = cairo_image_surface_create(
        CAIRO_FORMAT_RGB24, (int)(picture.width * scale), (int)(picture.height * scale));
    cairo_surface_set_device_scale(surface, scale, scale);
    return surface;
}

static cairo_t *context_for(cairo_surface_t *surface) {
    cairo_t *cairo = cairo_create(surface);
    /* Without hinting, text has the same extent in every format. */
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
    cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_NONE);
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo_set_font_options(cairo, options);
    cairo_font_options_destroy(options);
    return cairo;
}

cairo_t *picture_scratch(void) {
    cairo_surface_t *surface = cairo_image_surface_create(CAIRO_FORMAT_RGB24, 1, 1);
    cairo_t *cairo = context_for(surface);
    cairo_surface_destroy(surface);
    return cairo;
}

const char *picture_write(struct picture picture, enum picture_format format, FILE *file) {
    cairo_surface_t *surface = surface_for(picture, format, file);
    cairo_t *cairo = context_for(surface);
    cairo_set_source_rgb(cairo, 1, 1, 1);
    cairo_paint(cairo);
    picture.draw(cairo, &picture);
    cairo_status_t status = cairo_status(cairo);
    cairo_destroy(cairo);
    if (!status && format == PICTURE_PNG)
        status = cairo_surface_write_to_png_stream(surface, write_bytes, file);
    cairo_surface_finish(surface);
    if (!status)
        status = cairo_surface_status(surface);
    cairo_surface_destroy(surface);
    return status ? cairo_status_to_string(status) : NULL;
}
