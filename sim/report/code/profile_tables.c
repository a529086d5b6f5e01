#include "profile_tables.h"
#include "profile_sentence.h"
#include "profile_words.h"

#include "report/text/print.h"

#include <inttypes.h>

enum { MOST_ROWS = 6, MOST_COLUMNS = 7, TABLES = 3 };

/* Its first row is its head. */
struct profile_table {
    struct word cells[(MOST_ROWS + 1) * MOST_COLUMNS];
    int rows, columns;
};

static void add_row(struct profile_table *table, const struct word *cells) {
    for (int i = 0; i < table->columns; i++)
        table->cells[table->rows * table->columns + i] = cells[i];
    table->rows++;
}

static struct word or_dash(const char *name) {
    return profile_name(*name ? name : "-");
}

/* A load or an update at which the time goes into spinning is a spin to the reader. */
static struct word access_text(const struct profile_site *site) {
    bool is_spin = site->kind <= SITE_RMW && profile_is_spin(site->times);
    return word_of("%s%s", SITE_KIND_NAMES[site->kind], is_spin ? ", spin" : "");
}

static struct profile_table sites_table(const struct profile *profile) {
    struct profile_table table = {.columns = 7};
    add_row(&table, (struct word[]){{"waiting"},
                                    {"source line"},
                                    {"function"},
                                    {"access"},
                                    {"misses"},
                                    {"failures"},
                                    {"within"}});
    for (const struct profile_site *site = profile->sites;
         site < profile->sites + smaller(profile->site_count, MOST_ROWS) &&
         site->wait_share >= NEGLIGIBLE_SHARE;
         site++)
        add_row(&table, (struct word[]){profile_percent(site->wait_share),
                                        profile_place(&site->place), or_dash(site->place.function),
                                        access_text(site), profile_rate_text(profile, site->misses),
                                        profile_rate_text(profile, site->failures),
                                        or_dash(site->place.within)});
    return table;
}

static struct profile_table lines_table(const struct profile *profile) {
    struct profile_table table = {.columns = 4};
    add_row(&table, (struct word[]){{"waiting"}, {"cache line"}, {"transfers"}, {""}});
    for (const struct profile_line *line = profile->lines;
         line < profile->lines + smaller(profile->line_count, MOST_ROWS) &&
         line->wait_share >= NEGLIGIBLE_SHARE;
         line++) {
        struct word name = profile_line_name(line);
        if (line->lines > 1)
            name = word_of("%s (%" PRId64 " lines)", profile_line_name(line).text, line->lines);
        add_row(&table, (struct word[]){profile_percent(line->wait_share), name,
                                        profile_rate_text(profile, line->transfers),
                                        word_of("%s", line->false_sharing ? "false sharing" : "")});
    }
    return table;
}

static struct profile_table cures_table(const struct profile *profile) {
    struct profile_table table = {.columns = 3};
    add_row(&table, (struct word[]){{"speed"}, {"if this were"}, {"cache line"}});
    for (const struct cure *cure = profile->cures;
         cure - profile->cures < smaller(profile->cure_count, MOST_ROWS); cure++)
        add_row(&table,
                (struct word[]){word_of("%.*fx", cure->gain < 9.995 ? 2 : 1, cure->gain),
                                word_of("%s", cure->kind == CURE_PAD ? "padded" : "uncontended"),
                                profile_line_name(cure->line)});
    return table;
}

static struct profile_table table_of(const struct profile *profile, int index) {
    return index == 0   ? sites_table(profile)
           : index == 1 ? lines_table(profile)
                        : cures_table(profile);
}

bool profile_has_tables(const struct profile *profile) {
    return profile_waiting_at_sites(profile) >= NEGLIGIBLE_SHARE && profile->site_count > 0 &&
           profile->sites->wait_share >= NEGLIGIBLE_SHARE;
}

static struct text footnote(const struct profile *profile) {
    struct text text = {0};
    text_add(&text, "Misses, failures and transfers are %s.",
             profile->operations > 0 ? "for each operation" : "totals");
    for (int i = 0; i < smaller(profile->site_count, MOST_ROWS); i++) {
        const struct profile_site *site = &profile->sites[i];
        if (site->place.lacks_lines && site->wait_share >= NEGLIGIBLE_SHARE) {
            text_add(&text,
                     " For source lines, build %s with -g (in Cargo, debug = true) and do not "
                     "strip it, or install its debugging package.",
                     profile_place(&site->place).text);
            break;
        }
    }
    return text;
}

static const char PADDING_ADVICE[] =
    "False sharing: threads take a cache line from each other to use different bytes of it. Give "
    "each thread's data a line of its own, with alignas(64) or padding.";

void profile_print_tables(FILE *file, const struct profile *profile) {
    if (!profile_has_tables(profile))
        return;
    for (int i = 0; i < TABLES; i++) {
        struct profile_table table = table_of(profile, i);
        if (table.rows == 1)
            continue;
        fputc('\n', file);
        print_table(file, table.cells, table.rows, table.columns);
    }
    struct text note = footnote(profile);
    fputc('\n', file);
    print_paragraph(file, text_view(&note), fprintf(file, "  "), 2);
    text_free(&note);
    if (profile_false_sharing(profile))
        print_paragraph(file, PADDING_ADVICE, fprintf(file, "  "), 2);
}

void profile_add_html_lines(struct html_page page, const struct profile *profile) {
    struct profile_table table = lines_table(profile);
    struct text note = footnote(profile);
    if (table.rows > 1) {
        html_add(page, PAGE_SUBHEADING, "By cache line");
        html_table(page, table.cells, table.rows, table.columns);
    }
    html_add(page, PAGE_FOOTNOTE, text_view(&note));
    text_free(&note);
}

void profile_add_html_cures(struct html_page page, const struct profile *profile) {
    struct profile_table table = cures_table(profile);
    html_table(page, table.cells, table.rows, table.columns);
    if (profile_false_sharing(profile))
        html_add(page, PAGE_WARNING, PADDING_ADVICE);
}

struct word profile_time_text(const struct profile *profile) {
    struct text text = {0};
    for (unsigned listed = 0;;) {
        enum time_kind next = TIME_KINDS;
        for (enum time_kind kind = 0; kind < TIME_KINDS; kind++)
            if (!(listed >> kind & 1) && profile_time_share(profile, kind) >= NEGLIGIBLE_SHARE &&
                (next == TIME_KINDS || profile->counts.times[kind] > profile->counts.times[next]))
                next = kind;
        if (next == TIME_KINDS)
            break;
        text_add(&text, "%s%s %s", listed ? ", " : "",
                 profile_percent(profile_time_share(profile, next)).text, TIME_KIND_NAMES[next]);
        listed |= 1U << next;
    }
    struct word word = word_of("%s", text_view(&text));
    text_free(&text);
    return word;
}
