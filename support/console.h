/* What happens outside any scope. Programs get console.c; a library defines these two itself, and
 * so links nothing that prints or exits. */
#ifndef SG_SUPPORT_CONSOLE_H
#define SG_SUPPORT_CONSOLE_H

void sg_console_report(const char *line);
_Noreturn void sg_console_give_up(void);

#endif
