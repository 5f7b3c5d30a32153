// A small `cabletrench solve` on the C interface: solve SITE [NAME=VALUE ...] -- [NAME=VALUE ...].
// The first options are for reading. It prints the JSON result, and then what the structs hold.

#include <cabletrench.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void must(cabletrench_code code) {
    fputs(cabletrench_warnings(), stderr);
    if (code != CABLETRENCH_OK) {
        fprintf(stderr, "%s\n", cabletrench_error_message());
        exit((int)code);
    }
}

static void print_trench(const cabletrench_result *result, size_t index) {
    const cabletrench_trench *trench;
    const double *xy;
    size_t corners;
    must(cabletrench_result_trench(result, index, &trench));
    must(cabletrench_result_route(result, index, &xy, &corners));
    printf("%s\t%s\t%llu\t%.17g\t%.17g\t%u\t%u\t%d", trench->from, trench->to, (unsigned long long)trench->cables,
           trench->length, trench->cable_length, trench->soft_crossings, trench->size, trench->existing);
    for (size_t at = 0; at < 2 * corners; at++) {
        printf("\t%.17g", xy[at]);
    }
    printf("\n");
}

int main(int count, char **arguments) {
    cabletrench_options *reading, *solving;
    must(cabletrench_options_new(&reading));
    must(cabletrench_options_new(&solving));
    cabletrench_options *options = reading;
    for (int index = 2; index < count; index++) {
        char *equals = strchr(arguments[index], '=');
        if (equals == NULL) {
            options = solving;
        } else {
            *equals = '\0';
            must(cabletrench_options_set(options, arguments[index], equals + 1));
        }
    }

    cabletrench_site *site;
    cabletrench_result *result;
    must(cabletrench_site_read(arguments[1], reading, &site));
    must(cabletrench_solve(site, solving, &result));
    cabletrench_site_free(site);
    cabletrench_options_free(reading);
    cabletrench_options_free(solving);

    char *json;
    const cabletrench_summary *summary;
    must(cabletrench_result_render(result, "json", &json));
    must(cabletrench_result_summary(result, &summary));
    printf("%s%s\t%.17g\t%.17g\t%.17g\t%.17g\t%.17g\t%llu\n", json, summary->status, summary->cost, summary->lower_bound,
           summary->gap, summary->cable_length, summary->trench_length, (unsigned long long)summary->nodes);
    for (size_t index = 0; index < summary->trench_count; index++) {
        print_trench(result, index);
    }
    cabletrench_text_free(json);
    cabletrench_result_free(result);
    return 0;
}
