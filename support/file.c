/* Reading whole files, and writing them so that a failure leaves the earlier one intact. */
#include "support/file.h"

#include "support/diagnostic.h"
#include "support/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

static char *_Atomic unfinished[64];

/* With no mark, UTF-16 shows by the zero bytes of its ASCII characters. NULL for anything else. */
static const char *utf16_of(const sg_text *text)
{
    if (!strncmp(text->data, "\xFF\xFE", 2) || !strncmp(text->data, "\xFE\xFF", 2))
        return "UTF-16";
    size_t zeros[2] = {0, 0}, units = text->length / 2;
    for (size_t i = 0; i < text->length; i++)
        zeros[i % 2] += text->data[i] == '\0';
    if (text->length % 2 || (2 * zeros[0] > units) == (2 * zeros[1] > units))
        return NULL;
    return zeros[0] > zeros[1] ? "UTF-16BE" : "UTF-16LE";
}

static int convert_from(const char *encoding, sg_text *text)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return errno;
    size_t capacity = 2 * text->length + 1, in_left = text->length, out_left = capacity - 1;
    char *converted = sg_alloc(capacity, 1), *in = text->data, *out = converted;
    int error = iconv(converter, &in, &in_left, &out, &out_left) == (size_t)-1 ? EILSEQ : 0;
    iconv_close(converter);
    free(text->data);
    *text = (sg_text){converted, (size_t)(out - converted), capacity};
    return error;
}

static int normalise(sg_text *text)
{
    const char *utf16 = utf16_of(text);
    int error = utf16 ? convert_from(utf16, text) : 0;
    char *bytes = text->data;
    size_t kept = 0;
    for (size_t i = strncmp(bytes, "\xEF\xBB\xBF", 3) ? 0 : 3; i < text->length; i++)
        if (bytes[i] != '\r')
            bytes[kept++] = bytes[i];
        else if (bytes[i + 1] != '\n')
            bytes[kept++] = '\n';
    bytes[text->length = kept] = '\0';
    return error;
}

int sg_file_read_text(const char *path, size_t limit, sg_text *text)
{
    FILE *stream = fopen(path, "rb");
    if (!stream)
        return errno;
    char block[16384];
    size_t count;
    do {
        count = fread(block, 1, sizeof block, stream);
        sg_text_add_bytes(text, block, count);
    } while (count == sizeof block && text->length <= limit);
    int error = ferror(stream) ? errno : text->length > limit ? EFBIG : 0;
    fclose(stream);
    if (!error)
        error = normalise(text);
    if (error)
        sg_text_free(text);
    return error;
}

static void replace_unfinished(char *old, char *new)
{
    for (size_t i = 0; i < SG_COUNT(unfinished); i++)
        if (atomic_compare_exchange_strong(&unfinished[i], &(char *){old}, new))
            return;
}

void sg_outputs_remove_unfinished(void)
{
    for (size_t i = 0; i < SG_COUNT(unfinished); i++) {
        const char *path = unfinished[i];
        if (path)
            unlink(path);
    }
}

/* mkstemp would ignore the umask, and that can be read only by changing it for every thread. */
static int create_beside(const char *target, mode_t mode, char **name)
{
    static atomic_uint serial;
    for (;;) {
        char own[48];
        snprintf(own, sizeof own, ".splitgen-%ld-%u", (long)getpid(), serial++);
        *name = sg_path_beside(target, own);
        int descriptor = open(*name, O_RDWR | O_CREAT | O_EXCL, mode);
        if (descriptor >= 0 || errno != EEXIST)
            return descriptor;
        free(*name);
    }
}

/* The temporary file stands beside the target, since a rename is atomic only within one disk. */
static FILE *open_temporary(sg_output *output, const struct stat *earlier)
{
    char *resolved = realpath(output->path, NULL), *name;
    output->target = resolved ? resolved : sg_strdup(output->path);
    int descriptor = create_beside(output->target, earlier ? 0600 : 0666, &name);
    if (descriptor < 0) {
        free(name);
        return NULL;
    }
    replace_unfinished(NULL, output->temporary = name);
    if (earlier)
        fchmod(descriptor, earlier->st_mode & 0777);
    return fdopen(descriptor, "wb");
}

static bool give_up(sg_output *output, int error)
{
    sg_error("cannot write %s: %s", output->path, strerror(error ? error : EIO));
    sg_output_abandon(output);
    return false;
}

bool sg_output_open(sg_output *output, const char *path)
{
    *output = (sg_output){.path = sg_strdup(path)};
    struct stat earlier;
    if (stat(path, &earlier) != 0)
        output->stream = *path ? open_temporary(output, NULL) : NULL;
    else if (!S_ISREG(earlier.st_mode))
        output->stream = fopen(path, "wb");
    else if (access(path, W_OK) == 0)
        output->stream = open_temporary(output, &earlier);
    return output->stream || give_up(output, errno);
}

static void release(sg_output *output)
{
    if (output->temporary)
        replace_unfinished(output->temporary, NULL);
    free(output->temporary);
    free(output->target);
    free(output->path);
    *output = (sg_output){0};
}

/* Until then a crash can undo a rename. A folder that cannot be opened or synced is let be. */
static int sync_folder_of(const char *path)
{
    char *name = sg_path_folder(path);
    int folder = open(name, O_RDONLY | O_DIRECTORY), error = 0;
    free(name);
    if (folder < 0)
        return 0;
    if (fsync(folder) != 0 && errno != EINVAL && errno != ENOTSUP && errno != EBADF)
        error = errno;
    close(folder);
    return error;
}

bool sg_output_commit(sg_output *output)
{
    FILE *stream = output->stream;
    if (fflush(stream) != 0 || ferror(stream) || (output->temporary && fsync(fileno(stream)) != 0))
        return give_up(output, errno);
    output->stream = NULL;
    if (fclose(stream) != 0 || (output->temporary && rename(output->temporary, output->target)))
        return give_up(output, errno);
    int error = output->temporary ? sync_folder_of(output->target) : 0;
    if (error)
        return give_up(output, error);
    release(output);
    return true;
}

void sg_output_abandon(sg_output *output)
{
    if (output->stream)
        fclose(output->stream);
    if (output->temporary)
        unlink(output->temporary);
    release(output);
}

int sg_file_write(const char *path, const sg_text *text)
{
    sg_output output = {.stream = stdout};
    if (path && !sg_output_open(&output, path))
        return SG_EXIT_UNUSABLE;
    fwrite(sg_text_string(text), 1, text->length, output.stream);
    return !path || sg_output_commit(&output) ? SG_EXIT_DONE : SG_EXIT_FAILED;
}

const char *sg_scratch_folder(void)
{
    const char *folder = getenv("TMPDIR");
    return folder && *folder ? folder : "/tmp";
}

FILE *sg_scratch_file(void)
{
    char *name = sg_format("%s/.splitgen-XXXXXX", sg_scratch_folder());
    int descriptor = mkstemp(name);
    if (descriptor >= 0)
        unlink(name);
    free(name);
    return descriptor < 0 ? NULL : fdopen(descriptor, "w+b");
}

char *sg_path_folder(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? sg_format("%.*s", (int)(slash - path) + (slash == path), path) : sg_strdup(".");
}

char *sg_path_beside(const char *file, const char *name)
{
    const char *slash = name[0] == '/' ? NULL : strrchr(file, '/');
    return sg_format("%.*s%s", slash ? (int)(slash - file) + 1 : 0, file, name);
}

bool sg_path_has_extension(const char *path, const char *extension)
{
    size_t length = strlen(path), tail = strlen(extension);
    return length >= tail && strcasecmp(path + length - tail, extension) == 0;
}

bool sg_path_same(const char *a, const char *b)
{
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}
