// Checks that the importer follows an absolute path to a buffer, however this platform's exporters spell it.
//
//     paths FOLDER
//
// FOLDER is the absolute path of the working folder, in the platform's own form. A buffer is written there.

#include <pelage.h>

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { TEXT_BYTES = 4096 };

// A model of one triangle, with a gap for the start of its buffer's URI and another for the folder.
static const char *const gltf_format =
    "{\"asset\": {\"version\": \"2.0\"}, \"nodes\": [{\"mesh\": 0}],"
    " \"meshes\": [{\"primitives\": [{\"attributes\": {\"POSITION\": 0}}]}],"
    " \"accessors\": [{\"bufferView\": 0, \"componentType\": 5126, \"count\": 3, \"type\": \"VEC3\"}],"
    " \"bufferViews\": [{\"buffer\": 0, \"byteLength\": 36}],"
    " \"buffers\": [{\"uri\": \"%s%s/triangle.bin\", \"byteLength\": 36}]}";

// Writes a file, or ends the program.
static void write_file(const char *path, const void *data, size_t size) {
    FILE *file = fopen(path, "wb");
    if (file && fwrite(data, 1, size, file) == size && fclose(file) == 0) return;
    perror(path);
    exit(EXIT_FAILURE);
}

// Returns whether the model opens when its URI is `scheme` and then `folder`, given the import's `root`.
// The model is put in the folder `model`, which must exist, so that the buffer is not found beside it.
static bool opens(const char *scheme, const char *folder, const char *root) {
    char text[2 * TEXT_BYTES];
    snprintf(text, sizeof text, gltf_format, scheme, folder);
    write_file("model/triangle.gltf", text, strlen(text));

    PelageImportOptions options;
    if (pelage_import_options_init(&options, sizeof options) != PELAGE_SUCCESS) return false;
    options.root = root;
    PelageModel *model;
    const PelageResult result = pelage_model_open("model/triangle.gltf", &options, &model);
    pelage_model_destroy(model);
    return result == PELAGE_SUCCESS;
}

int main(int argc, char **argv) {
    if (argc != 2 || strlen(argv[1]) >= TEXT_BYTES) {
        fputs("usage: paths FOLDER\n", stderr);
        return EXIT_FAILURE;
    }
    const float corners[9] = {0, 0, 0, 1, 0, 0, 0, 1, 0};
    write_file("triangle.bin", corners, sizeof corners);

    // A backslash would need escaping in JSON.
    char folder[TEXT_BYTES];
    strcpy(folder, argv[1]);
    for (char *slash = folder; (slash = strchr(slash, '\\'));) *slash = '/';

    // The path of a file URI starts with a slash, even if a drive's letter comes next.
    const char *const schemes[] = {"", folder[0] == '/' ? "file://" : "file:///"};
    int status = EXIT_SUCCESS;
    for (size_t index = 0; index < sizeof schemes / sizeof *schemes; ++index) {
        if (!opens(schemes[index], folder, argv[1])) {
            fprintf(stderr, "a buffer under the root was refused: %s\n", pelage_last_error());
            status = EXIT_FAILURE;
        }
        if (opens(schemes[index], folder, NULL)) {
            fprintf(stderr, "a buffer in %s%s was read with no root\n", schemes[index], folder);
            status = EXIT_FAILURE;
        }
    }
    return status;
}
