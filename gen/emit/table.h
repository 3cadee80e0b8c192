/* A scheme's schedule in doubles, as the data of <splitgen/table.h>. */
#ifndef SG_EMIT_TABLE_H
#define SG_EMIT_TABLE_H

#include "load/checked.h"

#include <splitgen/table.h>

/* As sg_control_features reads them. */
int sg_features_of(const sg_checked *scheme);

/* Gives NULL, or why no table can hold the scheme. */
const char *sg_obstacle_to_table(const sg_checked *scheme);

/* Every number is the one that the scheme's C header has. */
sg_table *sg_table_new(const sg_checked *scheme);
void sg_table_free(sg_table *table);

#endif
