/* The figures that redraw and extend the paper's. Each writes NAME.svg and NAME.csv. */
#ifndef SG_PAPER_FIGURES_H
#define SG_PAPER_FIGURES_H

#include "problems/case.h"
#include "support/text.h"

typedef struct {
    const char *folder;
    sg_text html; /* the body of the page so far */
} sg_page;

/* page.c. Headings and captions are our own HTML. */
void sg_page_section(sg_page *page, const char *heading, const char *introduction);
void sg_page_figure(sg_page *page, const char *name, const char *data, const char *caption);
/* FOLDER/NAME.EXTENSION, for the caller to free. */
char *sg_page_path(const sg_page *page, const char *name, const char *extension);
int sg_page_save(const sg_page *page, const char *name, const char *extension, const sg_text *text);
int sg_page_finish(sg_page *page);

/* convergence.c */
enum { SG_PANELS = 4 };

typedef struct {
    const sg_benchmark *benchmark;
    sg_settings settings;
} sg_panel;

typedef struct {
    const char *name, *caption;
    sg_panel panels[SG_PANELS];
    const sg_scheme *const *schemes; /* those that a panel refuses are left out of it */
    size_t count;
    bool by_time; /* there is a second picture, NAME_time.svg */
} sg_figure;

/* These give an exit status. */
int sg_draw_convergence(sg_page *page, const sg_figure *figure);

/* solutions.c */
int sg_draw_solutions(sg_page *page);

#endif
