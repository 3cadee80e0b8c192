/* The HTML page that gathers the figures. */
#include "paper/figures.h"
#include "support/file.h"

#include <stdlib.h>

void sg_page_section(sg_page *page, const char *heading, const char *introduction)
{
    sg_text_printf(&page->html, "<h2>%s</h2>\n<p>%s</p>\n", heading, introduction);
}

void sg_page_figure(sg_page *page, const char *name, const char *data, const char *caption)
{
    sg_text_printf(&page->html,
                   "<figure><img src=\"%s.svg\" alt=\"%s\">\n"
                   "<figcaption>%s <a href=\"%s.csv\">Data</a></figcaption></figure>\n",
                   name, name, caption, data);
}

char *sg_page_path(const sg_page *page, const char *name, const char *extension)
{
    return sg_format("%s/%s.%s", page->folder, name, extension);
}

int sg_page_save(const sg_page *page, const char *name, const char *extension, const sg_text *text)
{
    char *path = sg_page_path(page, name, extension);
    int status = sg_file_write(path, text);
    free(path);
    return status;
}

int sg_page_finish(sg_page *page)
{
    sg_text whole = {0};
    sg_text_printf(
        &whole,
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
        "<title>Splitting methods for Burgers' equation</title>\n"
        "<style>body{font:16px/1.5 sans-serif;max-width:1200px;margin:2em auto;padding:0 1em}"
        "figure{margin:2em 0}img{max-width:100%%}figcaption{color:#444}</style>\n"
        "<h1>Splitting methods for Burgers' equation</h1>\n"
        "<p>The comparison in Seydaoğlu, Erdoğan and Öziş, <i>Numerical solution of the Burgers' "
        "equation with high order splitting methods</i>, run by splitgen %s. Errors are in the max "
        "norm, against the exact solution. A curve that levels off has reached the error of the "
        "grid, or of rounding.</p>\n%s</html>\n",
        SG_VERSION, sg_text_string(&page->html));
    int status = sg_page_save(page, "index", "html", &whole);
    sg_text_free(&whole);
    return status;
}
